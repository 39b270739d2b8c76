using System.Globalization;
using Delphi.AspNetCore.Requests;
using Delphi.Features.RemoteWorkers;
using Delphi.Model.Payloads;
using Delphi.Store.Timing;

namespace Delphi.AspNetCore.RemoteWorkers;

/// <summary>Decides whether a worker's poll may wait, and otherwise tells the worker how long to pause before its next.</summary>
internal sealed class PollPacing(HttpApiOptions options)
{
    private TimeSpan? PausesAfter => options.LongestPollPause > TimeSpan.Zero ? options.LongestPollPause / 5 : null;

    public async Task<Polled> PollAsync(ApiCall call, WorkerDetails worker, Poll poll, Func<Poll, Task<Polled>> answer)
    {
        var idle = IdleTimeOf(call);
        var pause = idle is { } time ? PauseFor(time) : null;
        using var slot = pause is null && poll.WaitSeconds > 0 ? call.TryWait() : null;
        if (slot is not null || (pause is null && poll.WaitSeconds == 0))
        {
            return await answer(poll with { WaitSeconds = Math.Min(poll.WaitSeconds, (PausesAfter - idle)?.TotalSeconds ?? poll.WaitSeconds) });
        }

        var polled = await answer(poll with { WaitSeconds = 0 });
        if (polled.Tasks.Count > 0)
        {
            return polled;
        }

        if (idle is null)
        {
            // A worker that knows nothing of pauses would ask again at once. It does back off from an app that is away.
            WaitRefusal.SetRetryAfter(call.Context.Response);
            throw new BadHttpRequestException(
                "There is no task, and this instance has no room for one more poll to wait. Ask again shortly.",
                StatusCodes.Status503ServiceUnavailable);
        }

        await (pause is { } away ? WorkerRegistry.NotePauseAsync(call.Client, worker, away, call.Aborted) : Task.CompletedTask);
        return polled with { PauseSeconds = (pause ?? WaitRefusal.Pause()).TotalSeconds };
    }

    private static TimeSpan? IdleTimeOf(ApiCall call) => call.Header(Poll.IdleHeader) switch
    {
        null => null,
        var text when double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var seconds)
            && seconds is >= 0 and <= 1e10 => TimeSpan.FromSeconds(seconds),
        var text => throw new DelphiValidationException(
            $"The header {Poll.IdleHeader} is '{StorableText.Clean(text, 100)}'; it must be a number of seconds."),
    };

    // In proportion, so that a worker which often has work stays quick.
    private TimeSpan? PauseFor(TimeSpan idle) => idle >= PausesAfter ? Durations.Min(idle / 4, options.LongestPollPause) : null;
}
