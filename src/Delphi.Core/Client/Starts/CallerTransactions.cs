using Delphi.Model.Definitions;
using Delphi.Store.Runs;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Client.Starts;

/// <summary>Writes runs inside a transaction of the caller's, and watches for its commit so that workers hear of them at once.</summary>
internal sealed class CallerTransactions(TenantStore store, Action onCommitted)
{
    private const string Savepoint = "delphi_start";

    private static readonly Backoff PollBackoff = Backoff.Exponential(TimeSpan.FromMilliseconds(5), maxDelay: TimeSpan.FromMilliseconds(500));

    private readonly Lock _lock = new();
    private readonly HashSet<string> _open = [];
    private int _polls;

    public async Task<T> JoinAsync<T>(
        NpgsqlTransaction theirs, Definition definition, Flush flush, Func<RunTransaction, Task<T>> body, CancellationToken cancellation)
    {
        var connection = ConnectionOf(theirs);
        if (connection.Database != store.Database.Name && store.Database.Name is not null)
        {
            throw new DelphiValidationException(
                $"The transaction is on the database '{connection.Database}', but the tenant's runs are in '{store.Database.Name}'.")
            {
                IsAboutCode = true,
            };
        }

        // Saved apart, or everybody else who starts this workflow would wait for the caller's commit. This also migrates.
        await store.Definitions.EnsureSavedAsync(definition, store.Database, cancellation);

        // A start that is refused leaves the caller's transaction as it was.
        await theirs.SaveAsync(Savepoint, cancellation);
        try
        {
            while (true)
            {
                try
                {
                    var transaction = new DatabaseTransaction(connection, flush).Add(store);
                    var id = await transaction.Outer.JoinAsync();
                    var result = await body(transaction);
                    await transaction.Outer.WriteAsync(store.Database.ClientDeadline(cancellation));
                    await theirs.ReleaseAsync(Savepoint, CancellationToken.None);
                    Watch(id);
                    return result;
                }
                catch (KeyHeldException held)
                {
                    await WaitForKeyAsync(theirs, held.Key, cancellation);
                }
            }
        }
        catch when (connection.State == System.Data.ConnectionState.Open)
        {
            await theirs.RollbackAsync(Savepoint, CancellationToken.None);
            throw;
        }
    }

    // Npgsql has no way to ask whether a transaction has ended, but its isolation level cannot be read if it has.
    private static NpgsqlConnection ConnectionOf(NpgsqlTransaction transaction)
    {
        try
        {
            _ = transaction.IsolationLevel;
            return transaction.Connection!;
        }
        catch (InvalidOperationException)
        {
            throw new DelphiValidationException("The transaction has already ended.") { IsAboutCode = true };
        }
    }

    // On the caller's own connection, so that Postgres sees a deadlock between two callers and their own timeouts apply.
    private async Task WaitForKeyAsync(NpgsqlTransaction theirs, string key, CancellationToken cancellation)
    {
        await theirs.RollbackAsync(Savepoint, CancellationToken.None);
        await StartKeyTable.AwaitAsync(theirs.Connection!, store.Tenant, key, cancellation);
        await theirs.RollbackAsync(Savepoint, CancellationToken.None);
    }

    private void Watch(string transaction)
    {
        lock (_lock)
        {
            if (_open.Count == 0)
            {
                ThreadPool.UnsafeQueueUserWorkItem(static watcher => _ = watcher.WatchAsync(), this, preferLocal: false);
            }

            _open.Add(transaction);
            _polls = 0;
        }
    }

    private async Task WatchAsync()
    {
        for (var isWatching = true; isWatching;)
        {
            await Task.Delay(PollBackoff.Before(Math.Min(++_polls, 20), chance: 0.5), store.Clock);
            string[] open;
            lock (_lock)
            {
                open = [.. _open];
            }

            var ended = await EndedAsync(open);
            if (ended.Count > 0)
            {
                onCommitted();
            }

            lock (_lock)
            {
                _open.ExceptWith(ended);
                isWatching = _open.Count > 0;
            }
        }
    }

    private async Task<List<string>> EndedAsync(string[] open)
    {
        try
        {
            return await store.Database.QueryAsync(
                "SELECT id FROM unnest($1) id WHERE pg_xact_status(id::xid8) IS DISTINCT FROM 'in progress'",
                [open],
                row => row.GetString(0),
                CancellationToken.None);
        }
        catch (Exception)
        {
            // This is only to wake workers sooner; polling and the wake index find the runs anyway.
            return [.. open];
        }
    }
}
