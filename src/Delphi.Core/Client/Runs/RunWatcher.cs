using System.Collections.Concurrent;
using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Runs;

namespace Delphi.Client.Runs;

/// <summary>
/// Tells callers when the runs in a database end, or move on. It hears at once of what this process commits, and asks after all
/// the rest with one query.
/// </summary>
internal sealed class RunWatcher
{
    private const string Poll = """
        SELECT CASE WHEN NOT EXISTS (SELECT FROM delphi.runs WHERE id = k AND ended_at IS NULL OFFSET 0) THEN $3
          WHEN followed THEN (SELECT coalesce(max(sequence), 0) FROM delphi.history WHERE run_id = k) ELSE 0 END
        FROM unnest($1, $2) WITH ORDINALITY u (k, followed, place) ORDER BY place
        """;

    private const int ForgetEvery = 1 << 16;

    // After this long, a run that was here may have been taken over, and a caller who waits only briefly must still hear of its end.
    private static readonly TimeSpan LikelyHereFor = TimeSpan.FromSeconds(1);

    private readonly TimeProvider _clock;

    // The key says whether the run's history is followed, or only its end is waited for.
    private readonly SharedPoll<Guid, bool> _poll;

    // The runs whose latest commit here claimed a step for this process. They are unlikely to end anywhere else.
    private readonly ConcurrentDictionary<Guid, (string Tenant, string Workflow, long Since)> _runningHere = new();
    private int _additions;

    public RunWatcher(Database database)
    {
        _clock = database.Clock;
        _poll = new(database, runs => database.QueryAsync(
            Poll,
            [Array.ConvertAll(runs, run => run.Group), Array.ConvertAll(runs, run => run.Key), PollWaiter.Ended],
            row => row.GetInt64(0),
            CancellationToken.None))
        {
            IsLikelyLocal = (run, isFollowed) =>
                !isFollowed && _runningHere.TryGetValue(run, out var here) && _clock.GetElapsedTime(here.Since) < LikelyHereFor,
        };
    }

    /// <summary>Calls <paramref name="read"/> until it gives something: now, and whenever the run may have passed an entry or ended.</summary>
    public async Task<T> WaitAsync<T>(Guid run, int after, Func<Task<T?>> read, CancellationToken cancellation)
        where T : class
    {
        while (true)
        {
            using var waiter = _poll.Watch(run, true, after);
            if (await read() is { } result)
            {
                return result;
            }

            await waiter.Task.WaitAsync(cancellation);
        }
    }

    /// <summary>Waits for a run's end. If it soon ends in this process, that takes no query.</summary>
    /// <param name="run">The run, its tenant and, if the caller knows it, its workflow.</param>
    /// <param name="read">Reads its output, which is null until it has ended.</param>
    /// <param name="fromCommit">Gives the output from the transition that ended the run here, or null if that does not hold it.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<string> WaitForEndAsync(
        (Guid Id, string Tenant, string? Workflow) run, Func<Task<string?>> read, Func<LockedRun, string?> fromCommit, CancellationToken cancellation)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            using var waiter = _poll.Watch(run.Id, false, int.MaxValue);
            var isRunningHere = isFirst && _runningHere.TryGetValue(run.Id, out var here)
                && (here.Tenant, here.Workflow) == (run.Tenant, run.Workflow ?? here.Workflow);
            if (!isRunningHere && await read() is { } stored)
            {
                return stored;
            }

            await waiter.Task.WaitAsync(cancellation);
            if (waiter.News is LockedRun ended && fromCommit(ended) is { } output)
            {
                return output;
            }
        }
    }

    public void OnCommitted(RunTransaction transaction)
    {
        foreach (var run in transaction.Runs)
        {
            if (run.State.Phase == RunPhase.Ended)
            {
                _runningHere.TryRemove(run.Id, out _);
                _poll.End(run.Id, run);
                continue;
            }

            if (run.State.Work.Exists(work => work.Lease == transaction.Stamp && work.Worker is null))
            {
                NoteRunningHere(run);
            }
            else
            {
                _runningHere.TryRemove(run.Id, out _);
            }

            _poll.Notify(run.Id, true, run.State.Sequence);
        }
    }

    // A run that another process takes over is never heard of again, so all are forgotten now and then. That costs a waiter one query.
    private void NoteRunningHere(LockedRun run)
    {
        var isNew = !_runningHere.ContainsKey(run.Id);
        _runningHere[run.Id] = (run.Tenant, run.Definition.Workflow, _clock.GetTimestamp());
        if (isNew && Interlocked.Increment(ref _additions) % ForgetEvery == 0)
        {
            _runningHere.Clear();
        }
    }
}
