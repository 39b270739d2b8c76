using Delphi.Store.Timing;
using Delphi.Tenancy.Alarms;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Answers an alarm: it sweeps, stays for what is due soon, and sets the next.</summary>
internal sealed class AlarmHandler(
    Sweeper sweeper, LookAhead ahead, AlarmSetter alarms, AlarmPolicy policy, AlarmTable table, TimeProvider clock, ILogger<AlarmSetter> logger)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromHours(1);

    private readonly Lock _lock = new();

    // The alarms here whose last look is still to come, oldest first. The newest does the staying, and the last to leave sets the next.
    private readonly List<object> _answering = [];
    private bool _isSweeping;

    /// <summary>It fails only if no next alarm could be set, so that the queue gives this one again.</summary>
    /// <param name="message">The alarm.</param>
    /// <param name="timeUp">Makes it leave the rest to another alarm.</param>
    public async Task HandleAsync(string message, CancellationToken timeUp)
    {
        var queue = alarms.Queue ?? throw new InvalidOperationException("An alarm has come, but this app has no queue for them.");
        AlarmNeed? next;
        try
        {
            next = await AnswerAsync(Alarm.StaysUntilOf(message), timeUp);
        }
        catch (Exception error)
        {
            if (!timeUp.IsCancellationRequested)
            {
                logger.AlarmFailed(error);
            }

            await HandOnAsync(queue, message, atOnce: timeUp.IsCancellationRequested);
            return;
        }

        if (!await alarms.SetAsync(next, Patience))
        {
            throw new DelphiUnavailableException($"The next alarm could not be put into {queue.Name}.");
        }

        await ((Task)table.RemoveAsync(queue.Name, TimeSpan.Zero, timeUp)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<AlarmNeed?> AnswerAsync(DateTime staysUntil, CancellationToken cancellation)
    {
        var (self, isLast) = (new object(), false);
        Outlook outlook;
        lock (_lock)
        {
            _answering.Add(self);
        }

        try
        {
            outlook = await ahead.LookAsync(previous: null, cancellation);

            // The clock may have been set back since, or the message may not be Delphi's.
            staysUntil = staysUntil < outlook.Now + policy.Lead ? staysUntil : outlook.Now + policy.Lead;
            var (staying, sweeping) = (StayAsync(self, outlook, staysUntil, cancellation), SweepAsync(cancellation));
            await Task.WhenAll(sweeping, staying);
            outlook = await staying;
        }
        finally
        {
            lock (_lock)
            {
                isLast = _answering.Remove(self) && _answering.Count == 0;
            }
        }

        outlook = isLast ? await ahead.LookAsync(outlook, cancellation) : outlook;
        await outlook.Dispatching;
        return isLast ? outlook.AlarmNeeded(policy) : null;
    }

    // A second sweep beside a long one would only send its tenants again. What it would find stays due, so another alarm follows.
    private async Task SweepAsync(CancellationToken cancellation)
    {
        if (!Interlocked.Exchange(ref _isSweeping, true))
        {
            try
            {
                await sweeper.SweepAllAsync(cancellation);
            }
            finally
            {
                Volatile.Write(ref _isSweeping, false);
            }
        }
    }

    // The platform's time may not be known here, so the successor must outlast this alarm by a margin.
    private async Task HandOnAsync(IAlarmQueue queue, string message, bool atOnce)
    {
        var left = Durations.Min(policy.Lead, Alarm.StaysUntilOf(message) - clock.GetUtcNow().UtcDateTime);
        var successor = policy.After(left > TimeSpan.Zero ? left + ShortestPause : left).And(atOnce ? AlarmNeed.Within(TimeSpan.Zero) : null);
        if (!await alarms.SetAsync(successor, LongestPause))
        {
            // Without the database nothing can be known or recorded. The chain must not break, nor keep an instance up through a long outage.
            var failures = Alarm.FailuresOf(message);
            using var timeout = new CancellationTokenSource(Patience, clock);
            await queue.SendAsync(Alarm.MessageAfter(failures + 1), Durations.Min(LongestRetry, successor.RingIn * (1 << failures)), timeout.Token);
        }
    }

    private async Task<Outlook> StayAsync(object self, Outlook outlook, DateTime until, CancellationToken cancellation)
    {
        while (true)
        {
            // If this instance dies, the queue keeps the message hidden for minutes.
            var isNear = outlook.Next <= policy.Horizon;
            await alarms.SetAsync(outlook.IsAnyDue || isNear ? policy.After(until - outlook.Now) : null, TimeSpan.Zero);
            if (outlook.Now > until && !(isNear && IsNewest(self)))
            {
                return outlook;
            }

            var pause = Durations.Min(Durations.Min(LongestPause, outlook.Next - ahead.Advance), outlook.Now <= until ? until - outlook.Now : null);
            await Task.Delay(Durations.Max(pause, ShortestPause), clock, cancellation);
            outlook = await ahead.LookAsync(outlook, cancellation);
        }
    }

    private bool IsNewest(object self)
    {
        lock (_lock)
        {
            return _answering[^1] == self;
        }
    }
}
