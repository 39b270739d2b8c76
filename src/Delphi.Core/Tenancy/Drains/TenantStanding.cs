using Delphi.Store.Sql;

namespace Delphi.Tenancy.Drains;

/// <summary>How a tenant stands, as operators are shown it. Times are spans, since its server's clock may differ from the platform's.</summary>
/// <param name="Failed">The runs that failed in the last day, and have not been retried.</param>
/// <param name="Completed">The runs started in that time that have completed; 0 if none failed.</param>
/// <param name="Stranded">The runs whose ready work a worker lacked the code for.</param>
/// <param name="Waiting">The runs that wait for a person.</param>
/// <param name="SinceFailure">The time since the last of those failures.</param>
/// <param name="QueueAge">How long the oldest ready work has waited.</param>
internal sealed record TenantStanding(int Failed, int Completed, int Stranded, int Waiting, TimeSpan? SinceFailure, TimeSpan? QueueAge)
{
    public const int MaxCount = 1000;

    private const string Sql = "SELECT s.*, tenant FROM unnest($1) tenant, delphi.tenant_standing(tenant, $2) s";

    // Sorted, so that two batches cannot deadlock.
    private const string Upsert = """
        INSERT INTO delphi.tenant_reports AS t (tenant, reported_at, failed, completed, stranded, waiting, last_failed_at, oldest_due_at)
        SELECT tenant, now, failed, completed, stranded, waiting, now - since_failure, now - queue_age
        FROM unnest($1, $2, $3, $4, $5, $6, $7) r (tenant, failed, completed, stranded, waiting, since_failure, queue_age), delphi.platform_now() now
        ORDER BY tenant COLLATE "C"
        ON CONFLICT (tenant) DO UPDATE SET (reported_at, failed, completed, stranded, waiting, last_failed_at, oldest_due_at, problem) = (
          excluded.reported_at, excluded.failed, excluded.completed, excluded.stranded, excluded.waiting, excluded.last_failed_at,
          excluded.oldest_due_at, NULL)
        RETURNING tenant
        """;

    /// <summary>For the tenant's database.</summary>
    public static Statement Read(string tenant, Action<TenantStanding> onRead) =>
        Statement.ForTenant(tenant, Sql, [new[] { tenant }], [MaxCount], row => onRead(new(
            row.GetInt32(0), row.GetInt32(1), row.GetInt32(2), row.GetInt32(3), row.GetFieldValue<TimeSpan?>(4), row.GetFieldValue<TimeSpan?>(5))));

    /// <summary>For the platform's database. It stands until the next report.</summary>
    public static Statement WriteProblem(string tenant, string problem) => Statement.Command(
        """
        INSERT INTO delphi.tenant_reports (tenant, problem) SELECT tenant, $2 FROM delphi.wake_index WHERE tenant = $1
        ON CONFLICT (tenant) DO UPDATE SET problem = excluded.problem WHERE tenant_reports.problem IS DISTINCT FROM excluded.problem
        """,
        tenant,
        problem);

    /// <summary>For the platform's database. It has a row, so that two reports of one tenant are never merged into one statement.</summary>
    public Statement Write(string tenant) => Statement.ForTenant(
        tenant,
        Upsert,
        [new[] { tenant }, new[] { Failed }, new[] { Completed }, new[] { Stranded }, new[] { Waiting }, new[] { SinceFailure }, new[] { QueueAge }],
        [],
        _ => { });
}
