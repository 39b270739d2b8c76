using System.Data;
using Npgsql;

namespace Delphi;

/// <summary>Records, outside a tenant's database, that the tenant is about to have work.</summary>
internal interface IWakeMarker
{
    Task MarkAsync(string tenant, Patience patience);
}

/// <summary>What every tenant's store shares.</summary>
internal sealed record StoreSettings(
    TimeSpan Lease, LimitOptions Limits, IReadOnlyDictionary<long, Definition> LiveDefinitions, IWakeMarker? Marker);

/// <summary>One tenant's runs in its database. Every change goes through <see cref="TransactAsync"/>.</summary>
internal sealed class TenantStore(string tenant, Database database, StoreSettings settings)
{
    private volatile object? _markedEpoch;

    /// <summary>Raised after each commit, on the committing thread.</summary>
    public event Action<RunTransaction>? Committed;

    public string Tenant => tenant;

    public Database Database => database;

    public StoreSettings Settings => settings;

    public DefinitionStore Definitions { get; } = new(tenant, settings.LiveDefinitions);

    /// <summary>Whether a wake index keeps track of this tenant.</summary>
    public bool IsMarked => settings.Marker is not null;

    /// <summary>
    /// Runs <paramref name="body"/> in a transaction and commits it exactly once. If the connection is lost the body runs
    /// again, unless the commit turns out to have gone through.
    /// </summary>
    public async Task<T> TransactAsync<T>(Func<RunTransaction, Task<T>> body, Patience patience, Flush flush = Flush.Always)
    {
        for (var consequence = "Nothing was changed."; ;)
        {
            RunTransaction? transaction = null;
            T result = default!;
            try
            {
                using var pooled = await database.OpenAsync(Purpose.General, patience);
                await using var rolledBackUnlessCommitted = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                transaction = new(this, pooled.Connection, flush);
                result = await body(transaction);
                await transaction.CommitAsync(patience);
            }
            catch (BlockedException blocked) when (patience.WaitsWhenBlocked)
            {
                await blocked.WaitAsync(this, patience.Cancellation);
                continue;
            }
            catch (Exception error) when (patience.WaitsOut(error))
            {
                if (transaction is null || !await WasCommittedAsync(transaction, error, patience))
                {
                    consequence = transaction is not null && MayHaveCommitted(transaction, error) && TraceOf(transaction, () => { }) is null
                        ? Database.OutcomeUnknown
                        : consequence;
                    await database.WaitToRetryAsync(error, patience, consequence);
                    continue;
                }
            }

            Publish(transaction);
            return result;
        }
    }

    /// <summary>Applies one event to one run.</summary>
    public Task<Verdict> ApplyAsync(Guid run, RunEvent happened, Patience patience) =>
        TransactAsync(async transaction => (await transaction.LockAsync(run)).Apply(happened), patience);

    /// <summary>Finds out how a transaction ended whose commit got no clear answer. It returns only once that would outlast a failover.</summary>
    public async Task<bool> WasCommittedAsync(RunTransaction lost, Exception failure, Patience patience)
    {
        if (!MayHaveCommitted(lost, failure))
        {
            return false;
        }

        // It has waited for the standby once, which may have been all the time that there is.
        await (failure is UnconfirmedCommitException ? database.WaitToRetryAsync(failure, patience, Database.OutcomeUnknown) : Task.CompletedTask);
        var found = false;
        Statement?[] statements =
        [
            // The server may still be at work on it, or waiting for the rest of it, and holds this lock until it is not.
            StuckSessions.End(settings.Lease),
            Statement.Call("SELECT pg_advisory_xact_lock(1684368510, ($1 >> 32)::integer)", lost.Stamp),
            TraceOf(lost, () => found = true),
            lost.Flush == Flush.Never ? null : CommitWatch.AwaitStandby,
            Statement.Command("COMMIT"),
        ];
        while (true)
        {
            try
            {
                using var pooled = await database.OpenAsync(Purpose.General, patience);
                await using var reading = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                found = false;
                await Statement.RunAsync(pooled.Connection, [.. statements.OfType<Statement>()]);
                return found;
            }
            catch (Exception error) when (patience.WaitsOut(error))
            {
                await database.WaitToRetryAsync(error, patience, Database.OutcomeUnknown);
            }
        }
    }

    /// <summary>Marks the wake index, unless this process has already done so in the present epoch.</summary>
    public async ValueTask EnsureMarkedAsync(long epoch, Patience patience)
    {
        if (settings.Marker is { } marker && !epoch.Equals(_markedEpoch))
        {
            await marker.MarkAsync(tenant, patience);
            _markedEpoch = epoch;
        }
    }

    public void Publish(RunTransaction committed)
    {
        committed.NoteCommitted();
        Committed?.Invoke(committed);
    }

    // An error that leaves the session alive is the server's word that it rolled back. A pooler speaks only for its own link.
    private static bool MayHaveCommitted(RunTransaction transaction, Exception failure) =>
        transaction.HasSentCommit && failure is not PostgresException { InvariantSeverity: "ERROR", SqlState: not ['0', '8', ..] };

    // Null for a transaction that neither wrote history nor claimed a message, which is safe to repeat.
    private static Statement? TraceOf(RunTransaction lost, Action onFound)
    {
        if (lost.Evidence is var (sql, values))
        {
            return Statement.Query(sql, values, _ => onFound());
        }

        if (lost.Runs.FirstOrDefault(run => run.Transition.History.Count > 0) is { } recorded)
        {
            const string Sql = "SELECT FROM delphi.history WHERE run_id = $1 AND sequence = $2 AND stamp = $3";
            return Statement.Query(Sql, [recorded.Id, recorded.State.Sequence, lost.Stamp], _ => onFound());
        }

        return lost.Runs.FirstOrDefault(run => run.State.Work.Exists(work => work.Lease == lost.Stamp)) is { } claimed
            ? Statement.Query("SELECT FROM delphi.queue WHERE run_id = $1 AND lease = $2", [claimed.Id, lost.Stamp], _ => onFound())
            : null;
    }
}
