using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Rounds;

/// <summary>The body of a round's transaction: it stores the outcomes that have come in, fires what is due, and claims what fits.</summary>
internal sealed class RoundRunner(RunLocker locker, StepClaimer claimer, AttemptSlots slots, LeaseGrace grace, LaneTracker lanes, ILogger logger)
{
    public async Task<Round> RunAsync(Round round, RunTransaction transaction)
    {
        Undo(round);
        round.Loaded.Clear();
        transaction.IsByWorker = true;
        var loaded = await LoadAsync(round, transaction);
        var extended = await grace.ExtendAsync(transaction, loaded.SelectMany(each => OthersLeases(each.Run, each.DueWork)));
        await transaction.LockBudgetsAsync();
        foreach (var (run, dueWork) in loaded)
        {
            try
            {
                // Outcomes go first, so that a step which ends as its lease does stays ended.
                ApplyOutcomes(run, round.EndedByRun[run.Id]);
                ApplyDueRows(run, dueWork, extended);
            }
            catch (Exception error) when (error.IsDataError())
            {
                Postpone(transaction, run.Id, error);
            }
        }

        if (round.MayClaim)
        {
            claimer.Claim(round, transaction);
        }

        var storedOutcome = round.Deferred.Count < round.Ended.Count;
        round.MadeProgress = round.FoundStranded || storedOutcome || transaction.Runs.Any(run => run.Transition.HasChanged);
        NoteDeadlines(transaction);
        if (round.EndsStuckSessions)
        {
            transaction.Write(StuckSessions.End(transaction.Context.Lease, () => logger.StuckSessionEnded(transaction.Tenant)));
        }

        transaction.Write(lanes.Refresh(transaction.Tenant, transaction.Now));
        return round;
    }

    /// <summary>Forgets a try that did not commit.</summary>
    public void Undo(Round round)
    {
        claimer.Undo(round);
        round.Deferred.Clear();
    }

    // The work's id may have passed to new work since its row was read.
    private static bool IsRowAsRead(LockedRun run, Work work) =>
        QueueRow.Of(work, run.Definition, run.State) is { } row
        && run.Transition.RowsBefore.TryGetValue(work.Id, out var read)
        && (read.Lane, read.Lease) == (row.Lane, row.Lease);

    private async Task<List<(LockedRun Run, int[] DueWork)>> LoadAsync(Round round, RunTransaction transaction)
    {
        List<(LockedRun, int[])> loaded = [];
        foreach (var (row, dueWork) in await locker.LockAsync(round, transaction))
        {
            if (round.WriteError is { } writeError)
            {
                Postpone(transaction, row.Id, writeError);
                continue;
            }

            try
            {
                round.Loaded.Add(row.Id);
                loaded.Add((await transaction.LoadLockedAsync(row), dueWork));
            }
            catch (Exception error) when (error.IsDataError())
            {
                Postpone(transaction, row.Id, error);
            }
        }

        return loaded;
    }

    private IEnumerable<(Guid Run, Work Work)> OthersLeases(LockedRun run, int[] ids) => ids.Length == 0 ? [] :
        from work in run.State.Work
        where work.IsLeased && ids.Contains(work.Id) && slots.Find(run.Id, work) is null
        select (run.Id, work);

    private void ApplyOutcomes(LockedRun run, IEnumerable<Attempt> ended)
    {
        foreach (var attempt in ended)
        {
            var verdict = run.Apply(attempt.Report(attempt.Outcome!));
            if (!verdict.IsAccepted && attempt.Outcome is Outcome.Completed)
            {
                logger.ResultDropped(run.Id);
            }
        }
    }

    private void ApplyDueRows(LockedRun run, int[] dueWork, HashSet<Work> extended)
    {
        foreach (var id in dueWork)
        {
            if (run.Transition.Find(id) is { } work && !extended.Contains(work) && IsRowAsRead(run, work))
            {
                run.Apply(new RunEvent.RowDue(id, HolderIsAlive: slots.Find(run.Id, work) is not null));
            }
        }
    }

    // This lane is seldom scanned. A lease without a deadline needs no note: it is renewed or given up by its holder.
    private void NoteDeadlines(RunTransaction transaction)
    {
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if ((work.Kind == WorkKind.RunDeadline ? work.DueAt : QueueRow.DeadlineOf(work)) is { } deadline)
                {
                    lanes.Note(Lane.Timeouts, deadline);
                }
            }
        }
    }

    // A run written by a newer release, or damaged, must not hold up the rest of the queue.
    private void Postpone(RunTransaction transaction, Guid run, Exception error)
    {
        logger.RunUnreadable(error, run);
        transaction.Abandon(run);
        transaction.Write(QueueTable.Postpone(run));
    }
}
