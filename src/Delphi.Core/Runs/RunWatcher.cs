namespace Delphi;

/// <summary>
/// Tells callers when a tenant's runs end, or move on. It hears at once of what this process commits, and asks after all
/// the rest with one query.
/// </summary>
internal sealed class RunWatcher
{
    // Stands for an ended run's place in its history, which is past any that is waited for.
    private const long Ended = long.MaxValue;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestCrowdedPause = TimeSpan.FromSeconds(5);

    private readonly TenantStore _store;
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, List<Waiter>> _waiting = [];
    private readonly WakeSignal _joined = new();
    private TimeSpan _pause;
    private bool _isPolling;

    public RunWatcher(TenantStore store)
    {
        _store = store;
        store.Committed += transaction =>
            Release(transaction.Runs.Select(run => (run.Id, run.State.Phase == RunPhase.Ended ? Ended : run.State.Sequence)));
    }

    /// <summary>Calls <paramref name="read"/> until it gives something: now, and whenever the run may have ended or passed an entry.</summary>
    public async Task<T> WaitAsync<T>(Guid run, Func<Task<T?>> read, CancellationToken cancellation, int after = int.MaxValue)
        where T : class
    {
        while (true)
        {
            // Registered before reading, so that an end between the two is not missed.
            var waiter = Register(run, after);
            try
            {
                if (await read() is { } result)
                {
                    return result;
                }

                await waiter.Task.WaitAsync(cancellation);
            }
            finally
            {
                Unregister(run, waiter);
            }
        }
    }

    private Waiter Register(Guid run, int after)
    {
        var waiter = new Waiter(after);
        lock (_lock)
        {
            (_waiting.GetValueOrDefault(run) ?? (_waiting[run] = [])).Add(waiter);
            if (_pause > LongestPause && _isPolling)
            {
                _joined.Set();
            }

            _pause = FirstPause;
            if (!_isPolling)
            {
                _isPolling = true;
                ThreadPool.UnsafeQueueUserWorkItem(static watcher => _ = watcher.PollAsync(), this, preferLocal: false);
            }
        }

        return waiter;
    }

    private void Unregister(Guid run, Waiter waiter)
    {
        lock (_lock)
        {
            if (_waiting.TryGetValue(run, out var waiters) && waiters.Remove(waiter) && waiters.Count == 0)
            {
                _waiting.Remove(run);
            }
        }
    }

    private void Release(IEnumerable<(Guid Run, long Sequence)> runs)
    {
        lock (_lock)
        {
            foreach (var (run, sequence) in _waiting.Count == 0 ? [] : runs)
            {
                _waiting.GetValueOrDefault(run)?.ForEach(waiter => _ = sequence > waiter.After && waiter.TrySetResult());
            }
        }
    }

    private async Task PollAsync()
    {
        while (true)
        {
            await PauseAsync();
            Guid[] runs;
            bool[] followed;
            lock (_lock)
            {
                (runs, followed) = ([.. _waiting.Keys], [.. _waiting.Values.Select(waiters => waiters.Exists(each => each.After < int.MaxValue))]);
                _isPolling = runs.Length > 0;
                if (!_isPolling)
                {
                    return;
                }
            }

            try
            {
                Release(await _store.Database.QueryAsync(
                    """
                    SELECT k, CASE WHEN NOT EXISTS (SELECT FROM delphi.runs WHERE id = k AND ended_at IS NULL OFFSET 0) THEN $3
                      WHEN followed THEN (SELECT coalesce(max(sequence), 0) FROM delphi.history WHERE run_id = k) ELSE 0 END
                    FROM unnest($1, $2) u (k, followed)
                    """,
                    [runs, followed, Ended],
                    row => (row.GetGuid(0), row.GetInt64(1)),
                    CancellationToken.None));
            }
            catch (DelphiUnavailableException)
            {
                // The runs outlast an outage, so those who wait for them do too.
            }
            catch (Exception)
            {
                // Each caller's own read will meet the error and report it.
                Release(runs.Select(run => (run, Ended)));
            }
        }
    }

    // A look that costs a new connection is made less often, and waits its turn behind those who have work to do.
    private async Task PauseAsync()
    {
        var pause = _pause;
        await (pause > LongestPause ? _joined.WaitAsync(pause).AsTask() : Task.Delay(pause));
        var (growth, longest) = _store.Database.IsCrowdedOut ? (4, LongestCrowdedPause) : (1.5, LongestPause);
        lock (_lock)
        {
            _pause = _pause * growth < longest ? _pause * growth : longest;
            if (_waiting.Count == 0)
            {
                return;
            }
        }

        await _store.Database.AdmitAsync(CancellationToken.None);
    }

    private sealed class Waiter(int after) : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public int After => after;
    }
}
