using Delphi.Model.State;
using Delphi.Store.Connections;
using Delphi.Store.Runs;

namespace Delphi.Client.Runs;

/// <summary>
/// Tells callers when a tenant's runs end, or move on. It hears at once of what this process commits, and asks after all
/// the rest with one query.
/// </summary>
internal sealed class RunWatcher
{
    private const string Poll = """
        SELECT CASE WHEN NOT EXISTS (SELECT FROM delphi.runs WHERE id = k AND ended_at IS NULL OFFSET 0) THEN $3
          WHEN followed THEN (SELECT coalesce(max(sequence), 0) FROM delphi.history WHERE run_id = k) ELSE 0 END
        FROM unnest($1, $2) WITH ORDINALITY u (k, followed, place) ORDER BY place
        """;

    // The key says whether the run's history is followed, or only its end is waited for.
    private readonly SharedPoll<Guid, bool> _poll;

    public RunWatcher(TenantStore store)
    {
        _poll = new(store.Database, runs => store.Database.QueryAsync(
            Poll,
            [Array.ConvertAll(runs, run => run.Group), Array.ConvertAll(runs, run => run.Key), PollWaiter.Ended],
            row => row.GetInt64(0),
            CancellationToken.None));
        store.Committed += OnCommitted;
    }

    /// <summary>Calls <paramref name="read"/> until it gives something: now, and whenever the run may have ended or passed an entry.</summary>
    public async Task<T> WaitAsync<T>(Guid run, Func<Task<T?>> read, CancellationToken cancellation, int after = int.MaxValue)
        where T : class
    {
        while (true)
        {
            using var waiter = _poll.Watch(run, after < int.MaxValue, after);
            if (await read() is { } result)
            {
                return result;
            }

            await waiter.Task.WaitAsync(cancellation);
        }
    }

    private void OnCommitted(RunTransaction transaction)
    {
        foreach (var run in transaction.Runs)
        {
            if (run.State.Phase == RunPhase.Ended)
            {
                _poll.End(run.Id);
            }
            else
            {
                _poll.Notify(run.Id, true, run.State.Sequence);
            }
        }
    }
}
