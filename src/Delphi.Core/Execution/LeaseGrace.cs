using System.Diagnostics;

namespace Delphi;

/// <summary>
/// Gives the holder of an overdue lease a last chance to renew it. If Postgres was away nobody could renew, and whoever is back first
/// cannot tell the living from the dead.
/// </summary>
internal sealed class LeaseGrace(TimeSpan lease)
{
    // A leased row needs no code, so that column is free to say which due time was a last chance. A renewal moves the time on.
    private const string Extend = """
        UPDATE delphi.queue SET due_at = $4, needs = (extract(epoch FROM $4) * 1000000)::bigint
        WHERE run_id = $1 AND work = $2 AND due_at <= $3 AND ($5 OR needs <> (extract(epoch FROM due_at) * 1000000)::bigint)
        """;

    private const string IsNotDue = "SELECT due_at > $3 FROM delphi.queue WHERE run_id = $1 AND work = $2 FOR UPDATE";

    private readonly TimeSpan _usual = 3 * LeaseKeeper.PeriodFor(lease);
    private long? _failingSince;
    private long? _outageEndedAt;

    /// <summary>After an outage that this worker has seen, no lease expires for a whole lease, since others may be slow to reconnect.</summary>
    private TimeSpan AfterOutage => HasBeenAway ? lease
        : _outageEndedAt is { } ended ? lease - Stopwatch.GetElapsedTime(ended)
        : TimeSpan.Zero;

    private bool HasBeenAway => _failingSince is { } since && Stopwatch.GetElapsedTime(since) >= _usual;

    public void NoteFailure(long roundBegan) => _failingSince ??= roundBegan;

    public void NoteSuccess() => (_outageEndedAt, _failingSince) = (HasBeenAway ? Stopwatch.GetTimestamp() : _outageEndedAt, null);

    /// <summary>Gives the leases that must not expire yet. A step's own timeout is not put off.</summary>
    public async Task<HashSet<Work>> SpareAsync(RunTransaction transaction, IEnumerable<(Guid Run, Work Work)> overdue)
    {
        var (now, afterOutage) = (transaction.Now, AfterOutage);
        var until = now + (afterOutage > _usual ? afterOutage : _usual);
        HashSet<Work> spared = [];
        await transaction.ReadAsync(
        [
            .. overdue.Where(each => !(Instants.Earliest(each.Work.TimesOutAt, each.Work.HeartbeatBy) <= now)).SelectMany(each => new[]
            {
                Statement.Command(
                    Extend, each.Run, each.Work.Id, now, Instants.Earliest(until, QueueRow.DeadlineOf(each.Work)), afterOutage > TimeSpan.Zero),
                Statement.Query(IsNotDue, [each.Run, each.Work.Id, now], row => _ = row.GetBoolean(0) && spared.Add(each.Work)),
            }),
        ]);
        return spared;
    }
}
