using System.Data;
using Delphi.Model.Definitions;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Npgsql;

namespace Delphi.Store.Runs;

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

    public TimeProvider Clock => database.Clock;

    public StoreSettings Settings => settings;

    public DefinitionStore Definitions { get; } = new(tenant, settings.LiveDefinitions, database.Clock);

    /// <summary>Whether a wake index keeps track of this tenant.</summary>
    public bool IsMarked => settings.Marker is not null;

    /// <summary>
    /// Runs <paramref name="body"/> in a transaction and commits it exactly once. If the connection is lost the body runs
    /// again, unless the commit turns out to have gone through.
    /// </summary>
    public async Task<T> TransactAsync<T>(Func<RunTransaction, Task<T>> body, RetryDeadline deadline, Flush flush = Flush.Always)
    {
        for (var consequence = "Nothing was changed."; ;)
        {
            RunTransaction? transaction = null;
            T result = default!;
            try
            {
                using var pooled = await database.OpenAsync(ConnectionPurpose.General, deadline);
                await using var rolledBackUnlessCommitted = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                transaction = new(this, pooled.Connection, flush);
                result = await body(transaction);
                await transaction.CommitAsync(deadline);
            }
            catch (BlockedException blocked) when (deadline.WaitsWhenBlocked)
            {
                await blocked.WaitAsync(this, deadline.Cancellation);
                continue;
            }
            catch (Exception error) when (deadline.ShouldRetry(error))
            {
                if (transaction is null || !await WasCommittedAsync(transaction, error, deadline))
                {
                    if (transaction is not null && MayHaveCommittedUnseen(transaction, error))
                    {
                        consequence = Database.OutcomeUnknown;
                    }

                    await database.WaitToRetryAsync(error, deadline, consequence);
                    continue;
                }
            }

            Publish(transaction);
            return result;
        }
    }

    /// <summary>Applies one event to one run.</summary>
    public Task<Verdict> ApplyAsync(Guid run, RunEvent happened, RetryDeadline deadline) =>
        TransactAsync(async transaction => (await transaction.LockAsync(run)).Apply(happened), deadline);

    /// <summary>Finds out how a transaction ended whose commit got no clear answer. It returns only once that would outlast a failover.</summary>
    public async Task<bool> WasCommittedAsync(RunTransaction lost, Exception failure, RetryDeadline deadline)
    {
        if (!MayHaveCommitted(lost, failure))
        {
            return false;
        }

        // It has waited for the standby once, which may have been all the time that there is.
        await (failure is UnconfirmedCommitException ? database.WaitToRetryAsync(failure, deadline, Database.OutcomeUnknown) : Task.CompletedTask);
        var found = false;
        Statement?[] statements =
        [
            // The server may still be at work on it, or waiting for the rest of it, and holds this lock until it is not.
            StuckSessions.End(settings.Lease),
            Statement.Call($"SELECT pg_advisory_xact_lock({AdvisoryLocks.Transition}, ($1 >> 32)::integer)", lost.Stamp),
            CommitCheckOf(lost, () => found = true),
            lost.Flush == Flush.Never ? null : StandbyConfirmation.Await,
            Statement.Command("COMMIT"),
        ];
        while (true)
        {
            try
            {
                using var pooled = await database.OpenAsync(ConnectionPurpose.General, deadline);
                await using var reading = await pooled.Connection.BeginTransactionAsync(IsolationLevel.ReadCommitted);
                found = false;
                await Statement.RunAsync(pooled.Connection, [.. statements.OfType<Statement>()]);
                return found;
            }
            catch (Exception error) when (deadline.ShouldRetry(error))
            {
                await database.WaitToRetryAsync(error, deadline, Database.OutcomeUnknown);
            }
        }
    }

    /// <summary>Marks the wake index, unless this process has already done so in the present epoch.</summary>
    public async ValueTask EnsureMarkedAsync(long epoch, RetryDeadline deadline)
    {
        if (settings.Marker is { } marker && !epoch.Equals(_markedEpoch))
        {
            await marker.MarkAsync(tenant, deadline);
            _markedEpoch = epoch;
        }
    }

    public void Publish(RunTransaction committed)
    {
        committed.NoteCommitted();
        Committed?.Invoke(committed);
    }

    // An error that leaves the session alive means that the server rolled back. A pooler speaks only for its own link.
    private static bool MayHaveCommitted(RunTransaction transaction, Exception failure) =>
        transaction.HasSentCommit && failure is not PostgresException { InvariantSeverity: "ERROR", SqlState: not ['0', '8', ..] };

    private static bool MayHaveCommittedUnseen(RunTransaction transaction, Exception failure) =>
        MayHaveCommitted(transaction, failure) && CommitCheckOf(transaction, () => { }) is null;

    // Null for a transaction that neither wrote history nor claimed a message, which is safe to repeat.
    private static Statement? CommitCheckOf(RunTransaction lost, Action onFound)
    {
        if (lost.CommitCheck is var (sql, values))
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
