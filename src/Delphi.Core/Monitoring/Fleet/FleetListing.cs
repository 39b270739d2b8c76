using Delphi.Client;
using Delphi.Store.Sql;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Registry;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Says which tenants are in trouble, from the platform's database alone.</summary>
public static class FleetListing
{
    // A tenant stays due in the wake index for as long as it is busy. So that says how long work has waited only if no drain is reporting.
    private const string Sql = """
        SELECT * FROM (
          SELECT w.tenant, w.suspended,
            ((w.failures > 0 AND (t.problem IS NULL AND t.reported_at > now - $2) IS NOT TRUE) OR t.problem_at > now - $2) IS TRUE
              AND NOT w.suspended AS unreachable,
            t.problem, failed_runs, CASE WHEN failed_runs > 0 THEN t.failure_rate ELSE 0 END AS rate,
            CASE WHEN failed_runs > 0 THEN t.last_failed_at END,
            CASE WHEN w.suspended THEN 0 ELSE extract(epoch FROM greatest(
              CASE WHEN t.reported_at > now - $2 THEN t.reported_at ELSE now END - t.oldest_due_at,
              CASE WHEN w.wake_at <= now AND (t.reported_at > greatest(now - $2, w.wake_at)) IS NOT TRUE
                THEN now - greatest(w.wake_at, t.reported_at) END,
              interval '0'))::float8 END AS queue_age,
            coalesce(t.stranded, 0) AS stranded, coalesce(t.waiting, 0) AS waiting, t.reported_at
          FROM delphi.platform_now() now, delphi.wake_index w LEFT JOIN delphi.tenant_reports t USING (tenant), LATERAL (
            SELECT CASE WHEN t.last_failed_at > now - interval '24 hours' THEN t.failed ELSE 0 END AS failed_runs) own
          WHERE $1 = '' OR strpos(lower(w.tenant COLLATE "default"), lower($1)) > 0) standing
        ORDER BY unreachable DESC, suspended, failed_runs * rate + stranded + floor(queue_age / 60) DESC, failed_runs DESC, waiting DESC, tenant
        OFFSET $3 LIMIT $4
        """;

    // Both tables are read whole, which Delphi's other statements are kept from.
    private static readonly Statement AnyPlan =
        Statement.Call("SELECT set_config(name, 'on', true) FROM unnest(ARRAY['enable_seqscan', 'enable_sort', 'enable_hashjoin']) name");

    /// <summary>Lists the host's tenants, the one in most trouble first. It opens no tenant's database.</summary>
    /// <param name="client">A client of a host with tenants. It need not be for any one of them.</param>
    /// <param name="search">Part of an id, in either case.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<FleetTenant>> ListFleetAsync(
        this DelphiClient client, string? search = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        var platform = client.Services.GetService<PlatformDatabase>()
            ?? throw new InvalidOperationException("This host has one tenant, and so no fleet. Call AddTenants, or read its overview.");
        if (!string.IsNullOrEmpty(search))
        {
            client.Serializer.Limits.CheckKey("The text to search for", search);
        }

        var (paging, tenants) = (new OffsetPaging(cursor, limit), new OrderedDictionary<string, FleetTenant>());
        object[] values = [search ?? "", StandingReporter.Interval * 3, paging.Offset, paging.RowsToRead];
        await platform.Database.RunAsync([AnyPlan, Statement.Query(Sql, values, row => tenants[row.GetString(0)] = Read(row))], cancellationToken);
        return paging.PageOf([.. tenants.Values]);
    }

    private static FleetTenant Read(Row row) => new()
    {
        TenantId = row.GetString(0),
        Suspended = row.GetBoolean(1),
        Unreachable = row.GetBoolean(2),
        Problem = row.GetBoolean(2) ? row.GetOrNull<string>(3) : null,
        FailedRuns = row.GetInt32(4),
        FailureRate = row.GetFieldValue<double>(5),
        LastFailedAt = row.GetFieldValue<DateTime?>(6),
        QueueAgeSeconds = row.GetFieldValue<double>(7),
        StrandedRuns = row.GetInt32(8),
        WaitingRuns = row.GetInt32(9),
        ReportedAt = row.GetFieldValue<DateTime?>(10),
    };
}
