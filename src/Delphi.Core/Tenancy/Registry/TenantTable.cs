using System.Runtime.CompilerServices;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Tenancy.Registry;

/// <summary>The registry's SQL, and the resolver that it makes. A tenant's row in the wake index changes in the same statement.</summary>
internal sealed class TenantTable(PlatformDatabase platform, TenantLocator locator, IWakeMarker marker) : ITenantResolver
{
    private const int PageSize = 1000;
    private const string Find = $"SELECT {TenantRow.Columns}, id FROM delphi.tenants WHERE id = ANY ($1)";

    private readonly SharedRoundTrips _lookUps = new(platform.Database, () => platform.Database.ClientDeadline(CancellationToken.None));

    public async ValueTask<PostgresDatabase?> ResolveAsync(string tenantId, CancellationToken cancellationToken) =>
        await FindAsync(tenantId, cancellationToken) switch
        {
            null => null,
            { Suspended: true } => throw new DelphiConflictException($"The tenant '{tenantId}' is suspended."),
            var row => locator.Locate(row),
        };

    public async IAsyncEnumerable<string> ListAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        for (var after = ""; await PageAsync(after, PageSize, cancellationToken) is [.., var last] page; after = last.Id)
        {
            foreach (var row in page)
            {
                yield return row.Id;
            }
        }
    }

    public async Task<TenantRow?> FindAsync(string id, CancellationToken cancellation)
    {
        TenantRow? found = null;
        await _lookUps.RunAsync([Statement.ForTenant(id, Find, [new[] { id }], [], row => found = TenantRow.Read(row))], cancellation);
        return found;
    }

    public Task<List<TenantRow>> PageAsync(string after, int limit, CancellationToken cancellation) => platform.Database.QueryAsync(
        $"SELECT {TenantRow.Columns} FROM delphi.tenants WHERE id > $1 ORDER BY id LIMIT $2", [after, limit], TenantRow.Read, cancellation);

    /// <summary>Adds a tenant, or replaces its row if that still names the place that <paramref name="known"/> does.</summary>
    /// <remarks>It is marked due, since its database may hold work.</remarks>
    public Task<TenantRow?> PutAsync(TenantRow row, TenantRow? known, CancellationToken cancellation) => MarkingAsync(
        $"""
        WITH put AS (
          INSERT INTO delphi.tenants AS t (id, database, connection_name, connection_string, sealed_secrets) VALUES ($1, $2, $3, $4, $5)
          ON CONFLICT (id) DO UPDATE SET database = $2, connection_name = $3, connection_string = $4, sealed_secrets = $5
          WHERE coalesce(t.database, t.connection_name, t.connection_string) = $6
          RETURNING {TenantRow.Columns}),
        marked AS (
          INSERT INTO delphi.wake_index AS w (tenant, wake_at) SELECT id, delphi.platform_now() FROM put
          ON CONFLICT (tenant) DO UPDATE SET version = w.version + 1, wake_at = excluded.wake_at, failures = 0)
        SELECT * FROM put
        """,
        [
            row.Id, row.Database, row.ConnectionName, row.ConnectionString, row.SealedSecrets,
            known?.Database ?? known?.ConnectionName ?? known?.ConnectionString,
        ],
        cancellation);

    public Task<TenantRow?> SetSuspendedAsync(string id, bool suspended, CancellationToken cancellation) => MarkingAsync(
        $"""
        WITH changed AS (UPDATE delphi.tenants SET suspended = $2 WHERE id = $1 RETURNING {TenantRow.Columns}),
        marked AS (
          UPDATE delphi.wake_index SET suspended = $2, version = version + 1, wake_at = delphi.platform_now(), failures = 0
          WHERE tenant = (SELECT id FROM changed))
        SELECT * FROM changed
        """,
        [id, suspended],
        cancellation);

    public Task<TenantRow?> RemoveAsync(string id, CancellationToken cancellation) => OneAsync(
        $"""
        WITH removed AS (DELETE FROM delphi.tenants WHERE id = $1 RETURNING {TenantRow.Columns}),
        unmarked AS (DELETE FROM delphi.wake_index WHERE tenant = (SELECT id FROM removed)),
        unreported AS (DELETE FROM delphi.tenant_reports WHERE tenant = (SELECT id FROM removed))
        SELECT * FROM removed
        """,
        [id],
        cancellation);

    private async Task<TenantRow?> MarkingAsync(string sql, object?[] values, CancellationToken cancellation)
    {
        var row = await OneAsync(sql, values, cancellation);
        await (row is { Suspended: false } ? marker.SetAlarmAsync() : Task.CompletedTask);
        return row;
    }

    private async Task<TenantRow?> OneAsync(string sql, object?[] values, CancellationToken cancellation) =>
        (await platform.Database.QueryAsync(sql, values, TenantRow.Read, cancellation)).SingleOrDefault();
}
