using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Store.Pool;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Delphi.Store.Timing;

namespace Delphi.Runtime.Leasing;

/// <summary>
/// Gives the holder of an overdue lease a last chance to renew it. If Postgres was away nobody could renew, and whoever is back first
/// cannot tell the living from the dead.
/// </summary>
internal sealed class LeaseGrace(TimeSpan lease, TimeProvider clock)
{
    // On a full server the holder may be alive and unable to connect. There is a limit, since a server may be full for good.
    private const int MaxExtensionsWhileFull = 100;

    private readonly TimeSpan _usual = 3 * LeaseRenewer.PeriodFor(lease);
    private long? _failingSince;
    private long? _outageEndedAt;

    /// <summary>How much longer no lease may expire. After an outage that is a whole lease, since others may be slow to reconnect.</summary>
    public TimeSpan AfterOutage
    {
        get
        {
            if (IsOutage)
            {
                return lease;
            }

            return _outageEndedAt is { } ended ? lease - clock.GetElapsedTime(ended) : TimeSpan.Zero;
        }
    }

    private bool IsOutage => _failingSince is { } since && clock.GetElapsedTime(since) >= _usual;

    public void NoteFailure(long roundBegan) => _failingSince ??= roundBegan;

    public void NoteSuccess()
    {
        if (IsOutage)
        {
            _outageEndedAt = clock.GetTimestamp();
        }

        _failingSince = null;
    }

    /// <summary>Extends overdue leases, and gives those that must not expire yet. A step's own timeout is not extended.</summary>
    public async Task<HashSet<Work>> ExtendAsync(RunTransaction transaction, IEnumerable<(Guid Run, Work Work)> overdue)
    {
        var (now, afterOutage, isFull) = (transaction.Now, AfterOutage, false);
        var leases = overdue.Where(each => !HasTimedOut(each.Work, now)).ToList();
        await transaction.ReadAsync(leases is [] ? [] : [FullServer.IsFull(() => isFull = true)]);
        var until = now + Durations.Max(_usual, afterOutage);
        HashSet<Work> extended = [];
        List<Statement> statements = [];
        foreach (var (run, work) in leases)
        {
            var end = Instants.Earliest(until, QueueRow.DeadlineOf(work))!.Value;
            statements.Add(isFull && afterOutage <= TimeSpan.Zero
                ? QueueTable.ExtendOverdueLeaseAgain(run, work.Id, now, end, MaxExtensionsWhileFull)
                : QueueTable.ExtendOverdueLease(run, work.Id, now, end, another: afterOutage > TimeSpan.Zero));
            statements.Add(QueueTable.LockRow(run, work.Id, now, isDue => _ = !isDue && extended.Add(work)));
        }

        await transaction.ReadAsync([.. statements]);
        return extended;
    }

    private static bool HasTimedOut(Work work, DateTime now) => Instants.Earliest(work.TimesOutAt, work.HeartbeatBy) <= now;
}
