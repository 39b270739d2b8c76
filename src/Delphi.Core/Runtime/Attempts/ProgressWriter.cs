using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Runtime.Attempts;

/// <summary>Stores heartbeats and checkpoints. Those of one run that come together share a transaction, and so its lock and its write.</summary>
internal sealed class ProgressWriter(TenantStore store)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, (Batcher<Request, bool> Batcher, int Users)> _runs = [];

    /// <summary>Waits out an outage until it is cancelled. False if the attempt has lost its lease or should be cancelled.</summary>
    public async Task<bool> StoreAsync(Guid run, RunEvent.Heartbeat heartbeat, CancellationToken cancellation)
    {
        var batcher = Use(run, 1);
        try
        {
            while (true)
            {
                try
                {
                    // Not left while it is being written, since its caller would report its usage again.
                    return await batcher.SubmitAsync(new(heartbeat, cancellation), CancellationToken.None);
                }
                catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
                {
                    // Another attempt in the batch gave up.
                }
            }
        }
        finally
        {
            Use(run, -1);
        }
    }

    private Batcher<Request, bool> Use(Guid run, int change)
    {
        lock (_lock)
        {
            var (batcher, users) = _runs.Remove(run, out var known)
                ? known
                : (new Batcher<Request, bool>(batch => WriteAsync(run, batch), request => request.Heartbeat.Progress.Length), 0);
            if (users + change > 0)
            {
                _runs[run] = (batcher, users + change);
            }

            return batcher;
        }
    }

    private async Task<IReadOnlyList<bool>> WriteAsync(Guid run, IReadOnlyList<Request> batch)
    {
        using var anyGivesUp = CancellationTokenSource.CreateLinkedTokenSource([.. batch.Select(request => request.Cancellation)]);
        return await store.TransactAsync<IReadOnlyList<bool>>(
            async transaction =>
            {
                var locked = await transaction.LockAsync(run);
                await transaction.LockBudgetsAsync();
                return [.. batch.Select(request => Progress.Store(locked, request.Heartbeat))];
            },
            store.Database.NoDeadline(anyGivesUp.Token));
    }

    private sealed record Request(RunEvent.Heartbeat Heartbeat, CancellationToken Cancellation);
}
