using Delphi.Hosting;
using Delphi.Store.Timing;
using Delphi.Tenancy;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace Delphi.Functions.Timers;

/// <summary>Runs a timer's, an alarm's or the listener's invocation, and keeps it open for the drains that it has begun in this process.</summary>
internal sealed class SweepInvocations(
    TimerTicks ticks, AlarmHandler alarms, HintListener listener, SweepDispatcher dispatcher, HintSender hints, Drainer drainer,
    DispatchOptions options, IConfiguration settings, ILogger<Sweeper> logger)
{
    private readonly TimeProvider _clock = EngineClock.Clock;
    private readonly TimerSchedule[] _schedules = Array.ConvertAll(Enum.GetValues<Sweep>(), sweep => TimerSchedule.Of(sweep, settings));
    private TaskCompletionSource? _laterAlarm;

    public async Task TickAsync(Sweep sweep, CancellationToken cancellation)
    {
        using var overdue = StartDeadline();
        using var ticking = new LinkedTimeout(options.Deadline / 2 ?? Timeout.InfiniteTimeSpan, _clock, cancellation);
        try
        {
            await TickOnceAsync(sweep, cancellation);

            // The host begins no tick while one is running, and one tenant's long step must not stop the others' timers.
            while (UntilNext(sweep) is { } next && !await EndsWithinAsync(dispatcher.WhenDrainedHereAsync(overdue.Token), next, ticking.Token))
            {
                await TickAgainAsync(sweep, cancellation);
            }
        }
        finally
        {
            await FinishAsync(overdue.Token, cancellation);
        }
    }

    public async Task AlarmAsync(string message, CancellationToken cancellation)
    {
        using var overdue = StartDeadline();
        using var timeUp = new LinkedTimeout(options.Budget, _clock, cancellation);
        try
        {
            await alarms.HandleAsync(message, timeUp.Token);
        }
        finally
        {
            // One alarm waits for all the drains, or a long step would gather alarms until the host took no more.
            var (drained, later) = (FinishAsync(overdue.Token, cancellation), new TaskCompletionSource());
            Interlocked.Exchange(ref _laterAlarm, later)?.SetResult();
            await Task.WhenAny(drained, later.Task);
        }
    }

    public async Task ListenAsync(TimeSpan? period, CancellationToken cancellation)
    {
        using var overdue = StartDeadline();
        using var listening = new LinkedTimeout(Durations.Min(options.Deadline / 2 ?? TimeSpan.FromHours(1), period), _clock, cancellation);
        await listener.ListenAsync(listening.Token);
        await FlushHintsAsync(overdue.Token, cancellation);
        await WhenDrainedAsync(overdue.Token);
    }

    private TimeSpan? UntilNext(Sweep sweep) => _schedules[(int)sweep].UntilNext(_clock.GetUtcNow().UtcDateTime);

    private CancellationTokenSource StartDeadline() => new(options.Deadline ?? Timeout.InfiniteTimeSpan, _clock);

    private async Task TickOnceAsync(Sweep sweep, CancellationToken cancellation)
    {
        // Tenants that a long tick does not reach stay due for the next.
        using var timeUp = new LinkedTimeout(options.Budget, _clock, cancellation);
        try
        {
            await ticks.TickAsync(sweep, UntilNext(sweep) ?? TimeSpan.MaxValue, timeUp.Token);
        }
        catch (OperationCanceledException) when (timeUp.IsCancellationRequested)
        {
        }
    }

    private async Task TickAgainAsync(Sweep sweep, CancellationToken cancellation)
    {
        try
        {
            await TickOnceAsync(sweep, cancellation);
        }
        catch (Exception error)
        {
            logger.SweepFailed(error, sweep);
        }
    }

    private async Task<bool> EndsWithinAsync(Task task, TimeSpan time, CancellationToken giveUp)
    {
        await task.WaitAsync(Durations.Min(time, TimeSpan.FromDays(1)), _clock, giveUp).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCompleted || giveUp.IsCancellationRequested;
    }

    private async Task FinishAsync(CancellationToken overdue, CancellationToken cancellation)
    {
        // Without an address, a hint that has not left yet begins a drain in this process.
        if (options.Url is null)
        {
            await FlushHintsAsync(overdue, cancellation);
        }

        await WhenDrainedAsync(overdue);
    }

    // These drains began after the invocation did, so its deadline comes before theirs.
    private Task WhenDrainedAsync(CancellationToken overdue) =>
        options.Url is null ? drainer.WhenDrainedAsync(overdue) : dispatcher.WhenDrainedHereAsync(overdue);

    private async Task FlushHintsAsync(CancellationToken overdue, CancellationToken cancellation)
    {
        using var flushing = CancellationTokenSource.CreateLinkedTokenSource(overdue, cancellation);
        await hints.FlushAsync(flushing.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
