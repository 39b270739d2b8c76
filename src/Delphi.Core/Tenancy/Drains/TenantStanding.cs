using Delphi.Store.Sql;

namespace Delphi.Tenancy.Drains;

/// <summary>How a tenant stands, as operators are shown it. Times are spans, since its server's clock may differ from the platform's.</summary>
/// <param name="Failed">The runs that failed in the last day, and have not been retried.</param>
/// <param name="FailureRate">The share of failures among the newest runs that completed or failed in that day.</param>
/// <param name="Stranded">The runs whose ready work a worker lacked the code for.</param>
/// <param name="Waiting">The runs that wait for a person.</param>
/// <param name="SinceFailure">The time since the last of those failures.</param>
/// <param name="QueueAge">How long the oldest ready work has waited.</param>
/// <param name="ReadAt">The time on the tenant's server.</param>
internal sealed record TenantStanding(
    int Failed, double FailureRate, int Stranded, int Waiting, TimeSpan? SinceFailure, TimeSpan? QueueAge, DateTime ReadAt)
{
    public const int MaxCount = 1000;

    private const string Sql = "SELECT s.*, statement_timestamp(), tenant FROM unnest($1) tenant, delphi.tenant_standing(tenant, $2) s";

    public static Statement Read(string tenant, Action<TenantStanding> onRead) =>
        Statement.ForTenant(tenant, Sql, [new[] { tenant }], [MaxCount], row => onRead(new(
            row.GetInt32(0),
            row.GetFieldValue<double>(1),
            row.GetInt32(2),
            row.GetInt32(3),
            row.GetFieldValue<TimeSpan?>(4),
            row.GetFieldValue<TimeSpan?>(5),
            row.GetDateTime(6))));
}
