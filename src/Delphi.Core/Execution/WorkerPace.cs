using System.Diagnostics;

namespace Delphi;

/// <summary>Decides when a worker next goes to the database, calls for help, or leaves.</summary>
internal sealed class WorkerPace(WorkerState worker, Shift shift)
{
    private static readonly TimeSpan HelpInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan OutageReportInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan QuarantineRecheck = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan EmptyHandedPatience = TimeSpan.FromSeconds(3);

    private TimeSpan _poll = worker.Tools.Options.PollInterval;
    private long _lastRound;
    private long _lastCallForHelp;
    private long _lastOutageReport;
    private long _lastStuckCheck = Stopwatch.GetTimestamp();
    private int _stalls;

    /// <summary>How long to wait for Postgres. A drain that holds nothing leaves a broken database to a later one.</summary>
    public TimeSpan? Patience => shift.Linger is not null && worker.Leases.Count == 0 ? EmptyHandedPatience : null;

    private LocalWorkerOptions Options => worker.Tools.Options;

    private bool HasRoom => worker.Leases.Count < worker.Slots;

    public TimeSpan UntilNextRound()
    {
        var sinceRound = Stopwatch.GetElapsedTime(_lastRound);

        // Nobody announces a lease, or its holder's death, so even a worker that hears announcements looks once a lease.
        var poll = (shift.PollsRarely() ? Least(Options.MaxPollInterval, Options.Lease) : _poll) - sinceRound;
        worker.Lanes.IsUnsure |= poll <= TimeSpan.Zero;
        var wait = worker.Lanes.IsUnsure ? TimeSpan.Zero : Least(poll, worker.Lanes.UntilSurvey);
        foreach (var lane in LaneWatch.Lanes)
        {
            if (worker.Lanes.Until(lane) is { } until)
            {
                // Work that it has no room for is the occasion to call for help again. Another tenant's worker may be the one to
                // empty the quarantine, and would not say so.
                var notBefore = lane > Lane.Timers && !HasRoom ? HelpInterval - sinceRound
                    : worker.Tools.Quarantine.Admits(lane) ? until
                    : QuarantineRecheck;
                wait = Least(wait, until > notBefore ? until : notBefore);
            }
        }

        return wait;
    }

    /// <summary>The pause after a round: none, unless what is due is locked by somebody else.</summary>
    public TimeSpan AfterRound(bool progressed)
    {
        var polled = Stopwatch.GetElapsedTime(_lastRound) >= _poll;
        _lastRound = Stopwatch.GetTimestamp();
        _poll = progressed ? Options.PollInterval : polled ? Least(_poll * 1.5, Options.MaxPollInterval) : _poll;
        _stalls = progressed ? 0 : Math.Min(_stalls + 1, 7);
        return TimeSpan.FromMilliseconds(progressed ? 0 : 1 << (_stalls - 1));
    }

    public bool HasBacklog() => !HasRoom && IsAnyStepDue();

    /// <summary>Whether something has been due for a while that it could have taken.</summary>
    public bool IsSkippingWork() => Array.Exists(
        LaneWatch.Lanes,
        lane => worker.Lanes.Until(lane) < -Contention.Overdue && (lane <= Lane.Timers || HasRoom) && worker.Tools.Quarantine.Admits(lane));

    /// <summary>Whether stopping now may leave work that is due.</summary>
    public bool LeavesWork() =>
        worker.Lanes.IsUnsure || Array.Exists(LaneWatch.Lanes, lane => worker.Lanes.Until(lane) <= (shift.Linger ?? TimeSpan.Zero));

    public bool ShouldCallForHelp(bool isSaturated, bool isClaiming) =>
        isClaiming ? isSaturated && Elapsed(ref _lastCallForHelp, HelpInterval) : IsAnyStepDue();

    public bool MayLeave() => shift.Linger is not null && !LeavesWork();

    /// <summary>Whether a standing worker leaves timers or retries that only it knows of. A drain leaves them to the wake index.</summary>
    public bool ShouldHandOver() => shift.Linger is null && KnowsOfWork();

    public bool KnowsOfWork() => Array.Exists(LaneWatch.Lanes, lane => worker.Lanes.Until(lane) is not null);

    public bool ShouldEndStuckSessions() => Elapsed(ref _lastStuckCheck, StuckSessions.Limit(Options.Lease));

    public bool ShouldReportOutage() => Elapsed(ref _lastOutageReport, OutageReportInterval);

    private static TimeSpan Least(TimeSpan first, TimeSpan? second) => second < first ? second.Value : first;

    private static bool Elapsed(ref long since, TimeSpan interval)
    {
        var hasElapsed = since == 0 || Stopwatch.GetElapsedTime(since) >= interval;
        since = hasElapsed ? Stopwatch.GetTimestamp() : since;
        return hasElapsed;
    }

    private bool IsAnyStepDue() => Array.Exists(LaneWatch.Lanes, lane => lane > Lane.Timers && worker.Lanes.IsDue(lane));
}
