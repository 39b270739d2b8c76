using Delphi.Runtime.Attempts;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Runtime.Rounds;

/// <summary>
/// Rounds skip a run that somebody else holds, and so would never get one that signals or heartbeats keep queueing for. Once a
/// worker has missed a run, its next round queues too, briefly and for that one alone.
/// </summary>
internal sealed class Contention(TimeProvider clock)
{
    /// <summary>Work that stays due for this long while a worker has room is being skipped, and is not just new.</summary>
    public static readonly TimeSpan Overdue = TimeSpan.FromMilliseconds(25);

    // A holder that does not let go is frozen, and waiting for it again and again would hold up every other run.
    private static readonly TimeSpan PauseAfterTimeout = TimeSpan.FromSeconds(1);

    private bool _hasMissed;
    private Guid? _missedRun;
    private long? _timedOutAt;

    /// <summary>Whether the next round will queue for a run.</summary>
    public bool WillWait => _hasMissed && !IsPaused;

    private bool IsPaused => _timedOutAt is { } at && clock.GetElapsedTime(at) < PauseAfterTimeout;

    /// <param name="deferred">The attempts whose outcomes the round could not store.</param>
    /// <param name="skippedDueWork">Whether it left work that it had room for.</param>
    public void NoteRound(List<Attempt> deferred, bool skippedDueWork)
    {
        _missedRun = deferred.Count > 0 ? deferred[Random.Shared.Next(deferred.Count)].RunId : null;
        _hasMissed = skippedDueWork || _missedRun is not null;
    }

    /// <summary>What a round must run before it takes any other lock, so that its waiting cannot deadlock.</summary>
    public Statement[] Wait(string tenant, QueueScan scan) => !WillWait
        ? []
        : [QueueTable.AwaitRun(tenant, _missedRun, scan, inTime => _timedOutAt = inTime ? null : clock.GetTimestamp())];
}
