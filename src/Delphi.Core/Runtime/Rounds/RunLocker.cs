using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Store.Runs;
using Delphi.Store.Tables;

namespace Delphi.Runtime.Rounds;

/// <summary>Locks a round's runs: those whose attempts have ended, and those with due work that the worker has room for.</summary>
internal sealed class RunLocker(AttemptSlots slots, LaneTracker lanes, Quarantine quarantine, Contention contention)
{
    private const int MaxTimers = 500;

    /// <summary>Gives each run with the ids of its timers and timeouts that are due.</summary>
    public async Task<List<(RunRow Row, int[] DueWork)>> LockAsync(Round round, RunTransaction transaction)
    {
        var scan = lanes.ScanOf(Array.FindAll(LaneTracker.Lanes, lane => round.MayClaim && lanes.MayBeDue(lane) && quarantine.Admits(lane)));
        List<(RunRow, int[])> rows = [];
        var locking = QueueTable.LockRuns(
            transaction.Tenant,
            [.. round.EndedByRun.Select(run => run.Key)],
            scan,
            Array.ConvertAll(scan.Lanes, lane => LimitOf(lane, round.Ended)),
            onLocked: (row, dueWork) =>
            {
                if (round.OnlyRuns is null || round.OnlyRuns.Contains(row.Id))
                {
                    rows.Add((row, dueWork));
                }
            },
            onSkipped: run => round.Deferred.AddRange(round.EndedByRun[run]));
        await transaction.ReadAsync([.. contention.Wait(transaction.Tenant, scan), locking]);
        return rows;
    }

    // A finishing step's slot is kept for its successor, unless work of a higher priority wants it.
    private static bool FreesSlotFor(Lane lane, Attempt ended) => !ended.MayHaveSuccessor || QueueRow.LaneOf(ended.Claim.Run.State.Priority) > lane;

    private int LimitOf(Lane lane, List<Attempt> ended)
    {
        if (!lane.HoldsSteps())
        {
            return MaxTimers;
        }

        var room = slots.Free + ended.Count(attempt => FreesSlotFor(lane, attempt));
        return lane == Lane.Suspect ? Math.Min(room, 1) : room;
    }
}
