namespace Delphi;

/// <summary>Says which tenants there are and where their databases are, in place of Delphi's own registry.</summary>
public interface ITenantResolver
{
    /// <summary>Finds a tenant's database. Several tenants may share one. The answer is cached for <see cref="TenantOptions.CacheFor"/>.</summary>
    /// <param name="tenantId">The tenant.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <returns>Null if there is no such tenant.</returns>
    ValueTask<PostgresDatabase?> ResolveAsync(string tenantId, CancellationToken cancellationToken);

    /// <summary>Lists every tenant, so that those which have never started a run still get their declared schedules.</summary>
    /// <param name="cancellationToken">Stops the listing.</param>
    IAsyncEnumerable<string> ListAsync(CancellationToken cancellationToken);
}
