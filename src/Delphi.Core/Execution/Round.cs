using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>What a worker keeps from one round to the next.</summary>
internal sealed record WorkerState(
    WorkerTools Tools, int Slots, LaneWatch Lanes, LeaseKeeper Leases, MissingCode Missing, LeaseGrace Grace, Contention Contention);

/// <summary>One transaction of a worker: it stores the outcomes that have come in, fires what is due, and claims what fits.</summary>
/// <param name="worker">The worker.</param>
/// <param name="ended">The attempts whose outcomes are to be stored.</param>
/// <param name="claims">False once the worker is winding down.</param>
internal sealed class Round(WorkerState worker, List<Attempt> ended, bool claims)
{
    private const int MostTimers = 500;

    private readonly ILookup<Guid, Attempt> _endedByRun = ended.ToLookup(attempt => attempt.RunId);
    private readonly List<Guid> _adopted = [];

    public List<Attempt> Ended => ended;

    public bool EndsStuckSessions { get; init; }

    /// <summary>Whether it got as far as a run. An error before that, such as a credential's, says nothing about any.</summary>
    public bool MayBeToBlame => _adopted.Count > 0;

    public List<Claim> Claims { get; } = [];

    /// <summary>The attempts whose run another transaction held. They go into a later round.</summary>
    public List<Attempt> Deferred { get; } = [];

    public bool MadeProgress { get; private set; }

    public bool FoundStranded { get; private set; }

    private ILogger Logger => worker.Tools.Logger;

    private int Free => worker.Slots - worker.Leases.Count;

    /// <summary>If set, other runs are left alone.</summary>
    private HashSet<Guid>? Among { get; init; }

    /// <summary>If set, why the one run that it is among cannot be written.</summary>
    private Exception? Damage { get; init; }

    public async Task<Round> RunAsync(RunTransaction transaction)
    {
        Undo();
        _adopted.Clear();
        transaction.IsByWorker = true;
        var adopted = await AdoptAsync(transaction);
        var spared = await worker.Grace.SpareAsync(transaction, adopted.SelectMany(each => OthersLeases(each.Run, each.DueWork)));
        await transaction.LockBudgetsAsync();
        foreach (var (run, dueWork) in adopted)
        {
            try
            {
                Apply(run, dueWork, spared);
            }
            catch (Exception error) when (error.IsAboutData())
            {
                PutOff(transaction, run.Id, error);
            }
        }

        if (claims)
        {
            ClaimReady(transaction);
        }

        MadeProgress = FoundStranded || Deferred.Count < ended.Count || transaction.Runs.Any(run => run.Transition.HasChanged);
        NoteDeadlines(transaction);
        if (EndsStuckSessions)
        {
            transaction.Write(StuckSessions.End(worker.Tools.Options.Lease, () => Logger.StuckSessionEnded(transaction.Tenant)));
        }

        transaction.Write(worker.Lanes.Survey(transaction, worker.Missing.Needs));
        return this;
    }

    /// <summary>Forgets a try that did not commit.</summary>
    public void Undo()
    {
        Claims.ForEach(claim => worker.Tools.Quarantine.Leave(claim.Lane));
        Claims.Clear();
        Deferred.Clear();
    }

    /// <summary>Smaller rounds that together do what this one could not. Null if it is down to storing one outcome.</summary>
    public Round[]? Split(Exception error) => (ended.Count, claims, _adopted.Count) switch
    {
        (0, _, 1) => [new(worker, [], claims) { Among = [.. _adopted], Damage = error }],
        (0, _, var runs) => [.. _adopted.Chunk((runs + 1) / 2).Select(half => new Round(worker, [], claims) { Among = [.. half] })],
        (_, true, _) => [new(worker, ended, claims: false), new(worker, [], claims: true)],
        (1, _, _) => null,
        (var outcomes, _, _) => [.. ended.Chunk((outcomes + 1) / 2).Select(half => new Round(worker, [.. half], claims: false))],
    };

    private async Task<List<(LockedRun Run, int[] DueWork)>> AdoptAsync(RunTransaction transaction)
    {
        List<(LockedRun, int[])> adopted = [];
        foreach (var (row, dueWork) in await LockAsync(transaction))
        {
            if (Damage is not null)
            {
                PutOff(transaction, row.Id, Damage);
                continue;
            }

            try
            {
                _adopted.Add(row.Id);
                adopted.Add((await transaction.AdoptAsync(row), dueWork));
            }
            catch (Exception error) when (error.IsAboutData())
            {
                PutOff(transaction, row.Id, error);
            }
        }

        return adopted;
    }

    private async Task<List<(RunRow Row, int[] DueWork)>> LockAsync(RunTransaction transaction)
    {
        var lanes = Array.FindAll(LaneWatch.Lanes, lane => claims && worker.Lanes.MayBeDue(lane) && worker.Tools.Quarantine.Admits(lane));
        List<(RunRow, int[])> rows = [];
        var (numbers, floors) = (Array.ConvertAll(lanes, lane => (short)lane), Array.ConvertAll(lanes, worker.Lanes.Floor));
        var lacking = worker.Missing.Needs;
        var locking = Statement.Query(
            "SELECT * FROM delphi.lock_runs($1, $2, $3, $4, $5, $6, false)",
            [transaction.Tenant, _endedByRun.Select(run => run.Key).ToArray(), numbers, floors, Array.ConvertAll(lanes, LimitOf), lacking],
            row =>
            {
                if (row.IsDBNull(2))
                {
                    Deferred.AddRange(_endedByRun[row.GetGuid(0)]);
                }
                else if (Among?.Contains(row.GetGuid(0)) != false)
                {
                    rows.Add((RunRow.Read(row), row.GetOrNull<int[]>(6) ?? []));
                }
            });
        await transaction.ReadAsync([.. worker.Contention.Wait(transaction.Tenant, numbers, floors, lacking), locking]);
        return rows;
    }

    // A finishing step's slot is kept for its successor, unless work of a higher priority wants it.
    private int LimitOf(Lane lane)
    {
        if (lane <= Lane.Timers)
        {
            return MostTimers;
        }

        var room = Free + ended.Count(attempt => !attempt.MayHaveSuccessor || QueueRow.LaneOf(attempt.Claim.Run.State.Priority) > lane);
        return lane == Lane.Suspect ? Math.Min(room, 1) : room;
    }

    private IEnumerable<(Guid Run, Work Work)> OthersLeases(LockedRun run, int[] ids) => ids.Length == 0 ? [] :
        from work in run.State.Work
        where work.IsLeased && ids.Contains(work.Id) && worker.Leases.Find(run.Id, work) is null
        select (run.Id, work);

    private void Apply(LockedRun run, int[] dueWork, HashSet<Work> spared)
    {
        // Outcomes go first, so that a step which ends as its lease does stays ended.
        foreach (var attempt in _endedByRun[run.Id])
        {
            var verdict = run.Apply(attempt.Report(attempt.Outcome!));
            if (!verdict.IsAccepted && attempt.Outcome is Outcome.Completed)
            {
                Logger.ResultDropped(run.Id);
            }
        }

        // The row must be the one that was read: the id may have passed to new work since.
        foreach (var id in dueWork)
        {
            if (run.Transition.Find(id) is { } work && !spared.Contains(work) && QueueRow.Of(work, run.Definition, run.State) is { } row
                && run.Transition.RowsBefore.TryGetValue(id, out var read) && (read.Lane, read.Lease) == (row.Lane, row.Lease))
            {
                run.Apply(new RunEvent.RowDue(id, HolderIsAlive: worker.Leases.Find(run.Id, work) is not null));
            }
        }
    }

    private void ClaimReady(RunTransaction transaction)
    {
        List<(LockedRun Run, Work Work, QueueRow Row)> ready = [];
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if (work is { IsAttempted: true, IsLeased: false } && work.DueAt <= transaction.Now
                    && QueueRow.Of(work, run.Definition, run.State) is { IsLabelled: false } row)
                {
                    ready.Add((run, work, row));
                }
            }
        }

        var room = Free + ended.Count - Deferred.Count;
        foreach (var (run, work, row) in ready.OrderBy(candidate => (candidate.Row.Lane, candidate.Row.DueAt)))
        {
            var binding = worker.Tools.Binder.Bind(run.Definition, work);
            if (binding.Lacking is { } reason)
            {
                if (worker.Missing.Notice(transaction, row.Needs, reason))
                {
                    FoundStranded = true;
                    Logger.Stranded(run.Id, transaction.Tenant, reason);
                }
            }
            else if (Claims.Count < room && worker.Tools.Quarantine.TryEnter(row.Lane))
            {
                Claims.Add(new(run, work, row.Lane, binding));
                if (!run.TryClaim(work, transaction.Stamp))
                {
                    Claims.RemoveAt(Claims.Count - 1);
                    worker.Tools.Quarantine.Leave(row.Lane);
                }
            }
        }
    }

    // The survey seldom looks at this lane. A lease without a deadline needs no note: it is renewed or given up by its holder.
    private void NoteDeadlines(RunTransaction transaction)
    {
        foreach (var run in transaction.Runs)
        {
            foreach (var work in run.State.Work)
            {
                if ((work.Kind == WorkKind.RunDeadline ? work.DueAt : QueueRow.DeadlineOf(work)) is { } deadline)
                {
                    worker.Lanes.Note(Lane.Timeouts, deadline);
                }
            }
        }
    }

    // A run written by a newer release, or damaged, must not hold up the rest of the queue.
    private void PutOff(RunTransaction transaction, Guid run, Exception error)
    {
        Logger.RunUnreadable(error, run);
        transaction.Abandon(run);
        transaction.Write(RunWrites.PutOff(run));
    }
}
