using Delphi.Model.State;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Rounds;
using Delphi.Store.Runs;
using Delphi.Store.Tables;
using Delphi.Store.Timing;

namespace Delphi.Runtime.Workers;

/// <summary>Decides when a worker next goes to the database, announces work to other processes, or leaves.</summary>
internal sealed class WorkerPacer(
    LocalWorkerOptions options, WorkerLifetime lifetime, LaneTracker lanes, Quarantine quarantine, TenantActivity database, TimeProvider clock)
{
    private const double PollGrowth = 1.5;
    private const int MaxStalls = 7;

    // However many workers a database has, together they poll no more than this many would.
    private const int MaxPollers = 32;

    private static readonly TimeSpan AnnounceInterval = TimeSpan.FromSeconds(1);

    // Another tenant's worker may be the one to empty the quarantine, and would not say so.
    private static readonly TimeSpan QuarantineRecheck = TimeSpan.FromMilliseconds(200);

    private readonly Throttle _announcements = new(AnnounceInterval, clock);
    private readonly Throttle _stuckChecks = Throttle.Closed(StuckSessions.Limit(options.Lease), clock);
    private TimeSpan _pollInterval = options.PollInterval;
    private long _lastRound = clock.GetTimestamp();
    private int _stalls;
    private bool _hasScanned;
    private bool _awaitsStart = lifetime.FirstStart is not null;

    // Nobody announces a lease, or its holder's death, so even a worker that hears announcements polls once a lease.
    private TimeSpan RarePollInterval => Durations.Min(options.MaxPollInterval, options.Lease);

    // A drain that a start began has not seen the queue yet, so its first look is not put off.
    private TimeSpan PollInterval => lifetime.PollsRarely() ? RarePollInterval
        : _hasScanned ? Durations.Max(_pollInterval, Durations.Min(options.PollInterval * database.Workers / MaxPollers, RarePollInterval))
        : _pollInterval;

    public TimeSpan UntilNextRound(bool hasRoom)
    {
        // The start that began a drain may have waited long for a connection, which is no reason to poll.
        if (_awaitsStart)
        {
            (_lastRound, _awaitsStart) = (clock.GetTimestamp(), !lifetime.FirstStart!.IsCompleted);
        }

        var sinceRound = clock.GetElapsedTime(_lastRound);
        var untilPoll = PollInterval - sinceRound;
        lanes.IsStale |= untilPoll <= TimeSpan.Zero;
        var wait = lanes.IsStale ? TimeSpan.Zero : Durations.Min(untilPoll, lanes.UntilFullScan);
        foreach (var lane in LaneTracker.Lanes)
        {
            wait = Durations.Min(wait, UntilWorthServing(lane, hasRoom, sinceRound));
        }

        return wait;
    }

    /// <summary>Gives the pause after a scan: none if it made progress, and otherwise 1 to 64 ms, since what is due may be locked.</summary>
    public TimeSpan AfterRound(bool progressed)
    {
        var wasPoll = clock.GetElapsedTime(_lastRound) >= _pollInterval;
        (_lastRound, _hasScanned) = (clock.GetTimestamp(), true);
        if (progressed)
        {
            (_pollInterval, _stalls) = (options.PollInterval, 0);
            return TimeSpan.Zero;
        }

        if (wasPoll)
        {
            _pollInterval = Durations.Min(_pollInterval * PollGrowth, options.MaxPollInterval);
        }

        _stalls = Math.Min(_stalls + 1, MaxStalls);
        return TimeSpan.FromMilliseconds(1 << (_stalls - 1));
    }

    public bool IsAnyStepDue() => Array.Exists(LaneTracker.Lanes, lane => lane.HoldsSteps() && lanes.IsDue(lane));

    /// <summary>A step that has been given a place under a limit is among the timers.</summary>
    public bool MayAnyStepBeDue() => IsAnyStepDue() || lanes.IsDue(Lane.Timers);

    /// <summary>The first lane with steps that wait for a slot.</summary>
    public Lane? MostUrgentDue() =>
        Array.FindIndex(LaneTracker.Lanes, lane => lane.HoldsSteps() && lanes.IsDue(lane) && quarantine.Admits(lane)) is >= 0 and var index
            ? LaneTracker.Lanes[index]
            : null;

    /// <summary>Whether something has been due for a while that it could have taken.</summary>
    public bool IsSkippingWork(bool hasRoom) => Array.Exists(
        LaneTracker.Lanes, lane => lanes.Until(lane) < -Contention.Overdue && (hasRoom || !lane.HoldsSteps()) && quarantine.Admits(lane));

    /// <summary>Whether stopping now may leave work that is due.</summary>
    public bool LeavesWork() => lanes.IsStale || Array.Exists(LaneTracker.Lanes, lane => lanes.Until(lane) <= (lifetime.Linger ?? TimeSpan.Zero));

    public bool KnowsOfWork() => Array.Exists(LaneTracker.Lanes, lane => lanes.Until(lane) is not null);

    public bool MayLeave() => lifetime.IsDrain && !LeavesWork();

    /// <summary>Whether a standing worker leaves timers or retries that only it knows of. A drain leaves them to the wake index.</summary>
    public bool ShouldHandOver() => !lifetime.IsDrain && KnowsOfWork();

    public bool ShouldAnnounceBacklog() => _announcements.TryPass();

    public bool ShouldEndStuckSessions() => _stuckChecks.TryPass();

    private TimeSpan? UntilWorthServing(Lane lane, bool hasRoom, TimeSpan sinceRound)
    {
        if (lanes.Until(lane) is not { } untilDue)
        {
            return null;
        }

        // Work that it has no room for is only the occasion to announce it again.
        if (lane.HoldsSteps() && !hasRoom)
        {
            return Durations.Max(untilDue, AnnounceInterval - sinceRound);
        }

        return quarantine.Admits(lane) ? untilDue : Durations.Max(untilDue, QuarantineRecheck);
    }
}
