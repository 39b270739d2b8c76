using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Runtime.Rounds;

/// <summary>What a worker knows of when each lane of the queue is next due.</summary>
/// <remarks>
/// While somebody holds an old transaction open, vacuum cannot remove finished rows, and a scan from the start of a lane must
/// step over every one. So scans start at a floor, below which the lane was last seen empty. A row can still commit below the
/// floor, so full scans go on, but take at most a fiftieth of the time.
/// </remarks>
internal sealed class LaneTracker(TimeSpan lease, MissingCode missing, TimeProvider clock)
{
    /// <summary>The lanes that workers serve. Each is at the index of its number.</summary>
    public static readonly Lane[] Lanes = [Lane.Timeouts, Lane.Timers, Lane.Suspect, Lane.Recovered, Lane.High, Lane.Normal, Lane.Low];

    private const int PausePerFullScan = 50;

    private static readonly Lane[] LanesWithoutTimeouts = Array.FindAll(Lanes, lane => lane != Lane.Timeouts);
    private static readonly TimeSpan CommitLag = TimeSpan.FromMilliseconds(250);
    private static readonly DateTime NoFloor = DateTime.UnixEpoch;

    private readonly DateTime?[] _next = new DateTime?[Lanes.Length];
    private readonly DateTime[] _floors = [.. Lanes.Select(_ => NoFloor)];
    private (DateTime Database, long Local) _lastReading = (NoFloor, clock.GetTimestamp());
    private (long At, TimeSpan Pause) _lastFullScan;
    private bool _lastScanWasPartial;

    /// <summary>Something may have been queued since the last scan.</summary>
    public bool IsStale { get; set; } = true;

    /// <summary>The time until a full scan should make up for the partial ones; null if the last was a full one.</summary>
    public TimeSpan? UntilFullScan => _lastScanWasPartial ? _lastFullScan.Pause - clock.GetElapsedTime(_lastFullScan.At) : null;

    public bool KnowsTime => _lastReading.Database != NoFloor;

    /// <summary>What its scans pass over.</summary>
    public long[] MissingCode => missing.Current();

    // An estimate, for deciding when to ask the database. It never judges whether something is due.
    private DateTime Now => _lastReading.Database + clock.GetElapsedTime(_lastReading.Local);

    public static QueueScan FullScan(long[] missingCode) => new(Lanes, Array.ConvertAll(Lanes, _ => NoFloor), missingCode);

    public TimeSpan? Until(Lane lane) => _next[(int)lane] - Now;

    public bool IsDue(Lane lane) => _next[(int)lane] <= Now;

    public bool MayBeDue(Lane lane) => IsDue(lane) || (IsStale && lane != Lane.Timeouts);

    public QueueScan ScanOf(Lane[] lanes) => new(lanes, Array.ConvertAll(lanes, lane => _floors[(int)lane]), MissingCode);

    public void RequireFullScan() => (_lastFullScan, IsStale) = (default, true);

    /// <summary>Notes a row that a round saw or wrote.</summary>
    public void Note(Lane lane, DateTime due)
    {
        _next[(int)lane] = Instants.Earliest(_next[(int)lane], due);
        _floors[(int)lane] = Instants.Earliest(_floors[(int)lane], due)!.Value;
    }

    /// <summary>Notes what a round that does not scan leaves in the queue.</summary>
    public void NoteQueued(RunTransaction transaction)
    {
        _lastReading = (transaction.Now, clock.GetTimestamp());
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if (!work.IsLeased && QueueRow.Of(work, run.Definition, run.State) is { Lane: <= Lane.Low } row)
                {
                    Note(row.Lane, row.DueAt);
                }
            }
        }
    }

    /// <summary>Their lane is seldom scanned.</summary>
    public void NoteDeadlines(IEnumerable<LockedRun> runs)
    {
        if (runs.Min(run => run.EarliestDeadline()) is { } deadline)
        {
            Note(Lane.Timeouts, deadline);
        }
    }

    /// <summary>Scans as a transaction's last statement, so that it sees the transaction's own changes.</summary>
    public Statement Refresh(TenantStore store, DateTime now)
    {
        var (scan, onResult) = PlanScan(now);
        return QueueTable.NextDue(store.Tenant, scan, result =>
        {
            onResult(result);
            if (!_lastScanWasPartial)
            {
                store.NoteFullScan(result.Took);
            }
        });
    }

    /// <summary>Chooses the next scan, and gives the way to note what it finds.</summary>
    /// <param name="now">The database's time.</param>
    public (QueueScan Scan, Action<QueueScanResult> OnResult) PlanScan(DateTime now)
    {
        var isFull = clock.GetElapsedTime(_lastFullScan.At) >= _lastFullScan.Pause;

        // Finished leases lie ahead of the floor, a whole lease's worth of them, so their lane is not scanned every time.
        var scan = isFull ? FullScan(MissingCode) : ScanOf(IsDue(Lane.Timeouts) ? Lanes : LanesWithoutTimeouts);
        var reading = (now, clock.GetTimestamp());
        return (scan, NoteResult);

        void NoteResult(QueueScanResult result)
        {
            (_lastReading, IsStale, _lastScanWasPartial) = (reading, false, !isFull);
            if (isFull)
            {
                _lastFullScan = (clock.GetTimestamp(), result.Took * PausePerFullScan);
            }

            foreach (var (lane, due) in scan.Lanes.Zip(result.Due))
            {
                _floors[(int)lane] = Instants.Earliest(due, now - CommitLag)!.Value;
                _next[(int)lane] = MayMissLeases(lane) ? Instants.Earliest(due, now + lease) : due;
            }
        }
    }

    // Between full scans, another worker's lease could go unnoticed for longer than it lasts.
    private bool MayMissLeases(Lane lane) => lane == Lane.Timeouts && _lastFullScan.Pause > lease;
}
