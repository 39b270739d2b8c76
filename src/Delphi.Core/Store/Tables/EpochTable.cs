using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for a tenant's epoch. A process marks the wake index once in each, before it first commits work.</summary>
internal static class EpochTable
{
    // The new epoch is random: after a restore, a counter would pass again through values that some process believes it has marked.
    private const string Replace = $"""
        INSERT INTO delphi.epochs (tenant, epoch) SELECT $1, $2 WHERE pg_try_advisory_xact_lock({AdvisoryLocks.Epoch}, hashtext($1))
        ON CONFLICT (tenant) DO UPDATE SET epoch = excluded.epoch
        RETURNING epoch
        """;

    /// <summary>The first statements of a transaction that ends the epoch, which it does only if no writer is at work.</summary>
    public static Statement[] End(string tenant, Action onEnded) =>
    [
        Statement.Call("SELECT delphi.begin_transition($1, 30000, true, NULL)", Random.Shared.NextInt64()),
        Statement.Query(Replace, [tenant, Random.Shared.NextInt64()], _ => onEnded()),
    ];
}
