using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for a tenant's epoch. A process marks the wake index once in each, before it first commits work.</summary>
internal static class EpochTable
{
    // The new epoch is random: after a restore, a counter would pass again through values that some process believes it has marked.
    private const string Replace = $"""
        INSERT INTO delphi.epochs (tenant, epoch)
        SELECT * FROM unnest($1, $2) n (tenant, epoch) WHERE pg_try_advisory_xact_lock({AdvisoryLocks.Epoch}, hashtext(n.tenant))
        ON CONFLICT (tenant) DO UPDATE SET epoch = excluded.epoch
        RETURNING tenant
        """;

    /// <summary>The first statement of a transaction that ends epochs.</summary>
    public static Statement Open() => Statement.Call("SELECT delphi.open_transaction($1, 30000, true, 0, '{}')", Random.Shared.NextInt64());

    /// <summary>Ends a tenant's epoch, unless a writer is at work.</summary>
    public static Statement End(string tenant, Action onEnded) =>
        Statement.ForTenant(tenant, Replace, [new[] { tenant }, new[] { Random.Shared.NextInt64() }], [], _ => onEnded());
}
