using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Runtime.Rounds;

/// <summary>Locks a round's runs: those with an outcome, unless they are assumed, and those with due work that there is room for.</summary>
internal sealed class RunLocker(AttemptSlots slots, LaneTracker lanes, Quarantine quarantine, Contention contention)
{
    private const int MaxTimers = 500;

    /// <param name="round">The round.</param>
    /// <param name="transaction">Its transaction.</param>
    /// <param name="rows">Gets each run, with the ids of its timers and timeouts that are due.</param>
    public Statement[] Lock(Round round, RunTransaction transaction, List<(RunRow Row, int[] DueWork)> rows)
    {
        var scan = lanes.ScanOf(
            Array.FindAll(LaneTracker.Lanes, lane => round is { MayClaim: true, Scans: true } && lanes.MayBeDue(lane) && quarantine.Admits(lane)));
        var most = transaction.Outer.IsShared ? TransactionPart.MaxSharedRuns : int.MaxValue;
        var locking = QueueTable.LockRuns(
            transaction.Tenant,
            [.. round.EndedByRun.Select(run => run.Key).Where(run => !round.Assumed.ContainsKey(run))],
            scan,
            Array.ConvertAll(scan.Lanes, lane => Math.Min(LimitOf(lane, round.Ended), most)),
            onLocked: (row, dueWork) =>
            {
                if (round.OnlyRuns is null || round.OnlyRuns.Contains(row.Id))
                {
                    rows.Add((row, dueWork));
                }
            },
            onSkipped: run => round.Deferred.AddRange(round.EndedByRun[run]));
        return [.. transaction.Outer.IsShared ? [] : contention.Wait(transaction.Tenant, scan), locking];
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
