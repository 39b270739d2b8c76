using Delphi.Store.Connections;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Alarms;

/// <summary>Sets an alarm unless one will do that has been set already, here or elsewhere. Needs that come meanwhile go as one.</summary>
/// <remarks>An alarm is recorded only once it has been sent, so the worst that a crash or a race leaves is one too many.</remarks>
internal sealed class AlarmSetter(AlarmTable table, TimeProvider clock, ILogger<AlarmSetter> logger, IAlarmQueue? queue = null) : IDisposable
{
    private static readonly TimeSpan LongestTry = TimeSpan.FromSeconds(15);
    private static readonly Backoff RetryBackoff = Backoff.Exponential(TimeSpan.FromMilliseconds(250), maxDelay: TimeSpan.FromSeconds(15));

    private readonly Lock _lock = new();
    private readonly CancellationTokenSource _disposed = new();
    private readonly Throttle _warnings = new(TimeSpan.FromMinutes(1), clock);
    private readonly long _origin = clock.GetTimestamp();

    // These times count from the origin. The known alarm's err towards its ringing later, and being over sooner, than it is.
    private (TimeSpan RingsAt, TimeSpan StaysUntil) _known;
    private Request? _waiting;
    private volatile Task _lastMet = Task.CompletedTask;
    private TimeSpan? _tryingSince;

    public IAlarmQueue? Queue => queue;

    private TimeSpan Now => clock.GetElapsedTime(_origin);

    /// <summary>Call it once the write that makes the need has been committed. It never fails, and goes on trying after it has returned.</summary>
    /// <param name="need">When an alarm is needed; null if none is.</param>
    /// <param name="patience">It stops waiting once the queue has taken this long, so callers do not each wait for one that is away.</param>
    /// <returns>False if the need has not been met yet.</returns>
    public async ValueTask<bool> SetAsync(AlarmNeed? need, TimeSpan patience)
    {
        if (queue is null || need is not { } wanted)
        {
            return true;
        }

        Task met;
        lock (_lock)
        {
            var now = Now;
            if (IsMet(wanted, now))
            {
                return true;
            }

            if (_tryingSince is null)
            {
                _tryingSince = now;
                ThreadPool.UnsafeQueueUserWorkItem(static setter => _ = setter.ServeAsync(), this, preferLocal: false);
            }

            _waiting = new(wanted.And(_waiting?.NeedAt(now)), now, _waiting?.Met ?? new(TaskCreationOptions.RunContinuationsAsynchronously));
            met = _lastMet = _waiting.Met.Task;
        }

        await WaitAsync(met, patience);
        return met.IsCompleted;
    }

    /// <summary>Waits, with the same patience, for the needs that there have been so far.</summary>
    public Task WhenSetAsync(TimeSpan patience) => WaitAsync(_lastMet, patience);

    // The source has no timer, and a try that is under way may still read it.
    public void Dispose() => _disposed.Cancel();

    private async Task WaitAsync(Task met, TimeSpan patience)
    {
        lock (_lock)
        {
            patience -= Now - _tryingSince ?? TimeSpan.Zero;
        }

        await met.WaitAsync(Durations.Max(patience, TimeSpan.Zero), clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private bool IsMet(AlarmNeed need, TimeSpan now) => _known.StaysUntil > now + need.Outlasts && _known.RingsAt <= now + need.Latest;

    private async Task ServeAsync()
    {
        while (Take() is { } request)
        {
            for (var tries = 1; !await TryMeetAsync(request) && !_disposed.IsCancellationRequested; tries = Math.Min(tries + 1, 100))
            {
                await Task.Delay(RetryBackoff.Before(tries, Random.Shared.NextDouble()), clock, _disposed.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            request.Met.SetResult();
        }
    }

    private Request? Take()
    {
        lock (_lock)
        {
            (var taken, _waiting) = (_waiting, null);
            _tryingSince = taken is null ? null : Now;
            return taken;
        }
    }

    private async Task<bool> TryMeetAsync(Request request)
    {
        try
        {
            using var timeout = new LinkedTimeout(LongestTry, clock, _disposed.Token);
            var (deadline, before) = (new RetryDeadline(TimeSpan.Zero, clock, timeout.Token), Now);
            var (now, first) = await table.ReadAsync(queue!.Name, request.NeedAt(before).Outlasts, deadline);
            var (need, after) = (request.NeedAt(Now), Now);
            if (first is not { } alarm || alarm.RingsAt > now + need.Latest)
            {
                alarm = need.NewAlarm(now, queue.LongestDelay);
                await queue.SendAsync(alarm.Message, alarm.RingsAt - now, timeout.Token);

                // Without the record others only set one of their own.
                await table.AddAsync(queue.Name, alarm, deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            lock (_lock)
            {
                _known = (after + (alarm.RingsAt - now), before + (alarm.StaysUntil - now));
            }

            return true;
        }
        catch (Exception error)
        {
            if (!_disposed.IsCancellationRequested && _warnings.TryPass())
            {
                logger.AlarmNotSet(error, queue!.Name);
            }

            return false;
        }
    }

    private sealed record Request(AlarmNeed Need, TimeSpan MadeAt, TaskCompletionSource Met)
    {
        public AlarmNeed NeedAt(TimeSpan now) => Need.After(now - MadeAt);
    }
}
