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
    private readonly List<(RunRow Row, int[] DueWork)> _locked = [];

    /// <summary>Begins a try, and gives the statements that lock its runs.</summary>
    public Statement[] Begin(Round round, RunTransaction transaction)
    {
        round.Loaded.Clear();
        _locked.Clear();
        transaction.IsByWorker = true;
        return round.LocksNothing ? [] : locker.Lock(round, transaction, _locked);
    }

    public async Task DecideAsync(Round round, RunTransaction transaction)
    {
        await transaction.ReadAsync();
        var loaded = await LoadAsync(round, transaction);
        var extended = await grace.ExtendAsync(transaction, loaded.SelectMany(each => OthersLeases(each.Run, each.DueWork)));
        var places = await ReadPlacesAsync(transaction, loaded);
        await transaction.LockBudgetsAsync();
        foreach (var (run, dueWork) in loaded)
        {
            try
            {
                // Outcomes go first, so that a step which ends as its lease does stays ended.
                ApplyOutcomes(run, round.EndedByRun[run.Id]);
                ApplyDueRows(run, dueWork, extended, places);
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
        lanes.NoteDeadlines(transaction.Runs);
        if (round.EndsStuckSessions)
        {
            transaction.Write(StuckSessions.End(transaction.Context.Lease, () => logger.StuckSessionEnded(transaction.Tenant)));
        }

        if (round.LocksNothing)
        {
            lanes.NoteQueued(transaction);
        }
        else
        {
            transaction.Write(lanes.Refresh(transaction.Store, transaction.Now));
        }
    }

    /// <summary>Forgets a try that did not commit.</summary>
    public void Undo(Round round)
    {
        claimer.Undo(round);
        round.Deferred.Clear();
    }

    /// <inheritdoc cref="StepClaimer.Drop"/>
    public void DropClaims(Round round, List<Guid> runs) => claimer.Drop(round, runs);

    // The work's id may have passed to new work since its row was read.
    private static bool IsRowAsRead(LockedRun run, Work work) =>
        QueueRow.Of(work, run.Definition, run.State) is { } row
        && run.Transition.RowsBefore.TryGetValue(work.Id, out var read)
        && (read.Lane, read.Lease) == (row.Lane, row.Lease);

    /// <summary>Finds out why the rows of work that waits under a limit are due.</summary>
    private static async ValueTask<Dictionary<Work, RunEvent.PlaceRead>?> ReadPlacesAsync(
        RunTransaction transaction, List<(LockedRun Run, int[] DueWork)> loaded)
    {
        List<(Guid Run, Work Work)> woken =
        [
            .. from each in loaded
               where each.Run.Transition.PlacesBefore is not null
               from work in each.Run.State.Work
               where (work.IsParked || work.AwaitedLimit is not null) && each.DueWork.Contains(work.Id)
               select (each.Run.Id, work),
        ];
        if (woken.Count == 0)
        {
            return null;
        }

        Dictionary<Work, RunEvent.PlaceRead> places = [];
        await transaction.ReadAsync(PlaceTable.Read(
            woken.ConvertAll(each => (each.Run, each.Work.Id, each.Work.WatchedPosition)),
            (index, isGranted, replacedBy) => places[woken[index].Work] = new(woken[index].Work.Id, isGranted, replacedBy)));
        return places;
    }

    private async Task<List<(LockedRun Run, int[] DueWork)>> LoadAsync(Round round, RunTransaction transaction)
    {
        List<(LockedRun, int[])> loaded = [];
        foreach (var (row, dueWork) in _locked)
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

        // The scan may have locked one of these, for a timer.
        var locked = _locked.Select(each => each.Row.Id).ToHashSet();
        foreach (var run in round.Assumed.Values.Where(run => !locked.Contains(run.Id)))
        {
            round.Loaded.Add(run.Id);
            loaded.Add((transaction.Assume(run), []));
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

    private void ApplyDueRows(LockedRun run, int[] dueWork, HashSet<Work> extended, Dictionary<Work, RunEvent.PlaceRead>? places)
    {
        foreach (var id in dueWork)
        {
            // An attempt may have ended in time while this round waited out an outage. The next round has its outcome.
            if (run.Transition.Find(id) is { } work && !extended.Contains(work) && IsRowAsRead(run, work)
                && slots.Find(run.Id, work) is var holder and not { HasEnded: true })
            {
                run.Apply((RunEvent?)places?.GetValueOrDefault(work) ?? new RunEvent.RowDue(id, HolderIsAlive: holder is not null));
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
