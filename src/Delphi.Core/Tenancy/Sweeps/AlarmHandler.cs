using Delphi.Store.Timing;
using Delphi.Tenancy.Alarms;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Answers an alarm: it sweeps, stays for what is due soon, and sets the next.</summary>
internal sealed class AlarmHandler(
    Sweeper sweeper, LookAhead ahead, SweepDispatcher dispatcher, AlarmSetter alarms, AlarmPolicy policy, AlarmTable table, TimeProvider clock,
    ILogger<AlarmSetter> logger)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();

    // The alarms here whose last look is still to come, oldest first. The newest does the staying, and the last to leave sets the next.
    private readonly List<object> _answering = [];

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

            // Without the database nothing can be known or recorded, but the chain must not break.
            var successor = policy.After(policy.Lead / 2).And(timeUp.IsCancellationRequested ? AlarmNeed.Within(TimeSpan.Zero) : null);
            if (!await alarms.SetAsync(successor, LongestPause))
            {
                using var timeout = new CancellationTokenSource(Patience, clock);
                await queue.SendAsync(default(Alarm).Message, successor.RingIn, timeout.Token);
            }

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
            var staying = StayAsync(self, outlook, staysUntil, cancellation);

            // A sweep would only repeat the tenants that are in line already. They stay due, so another alarm follows.
            var sweeping = dispatcher.HasBacklog ? Task.CompletedTask : sweeper.SweepAllAsync(cancellation);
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
