using System.Runtime.CompilerServices;
using Delphi.Client;
using Delphi.Model.Payloads;
using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>Tells the platform how a tenant stands. It shares no transaction with the wake index, and nothing here ever fails.</summary>
internal sealed class StandingReporter(PlatformDatabase platform)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private const int AssumedBytes = 1024;

    private const string GiveWay = "SELECT set_config('synchronous_commit', 'off', true), set_config('lock_timeout', '1s', true)";

    // In order, so that two batches cannot deadlock. A problem leaves the figures as they were. A report that was overtaken is dropped.
    private const string Upsert = """
        INSERT INTO delphi.tenant_reports AS t (
          tenant, read_at, failed, failure_rate, stranded, waiting, last_failed_at, oldest_due_at, reported_at, problem, problem_at)
        SELECT DISTINCT ON (tenant COLLATE "C") tenant, read_at, failed, rate, stranded, waiting, now - since_failure, now - queue_age,
          CASE WHEN problem IS NULL THEN now END, problem, CASE WHEN problem IS NOT NULL THEN now END
        FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9) r (tenant, read_at, failed, rate, stranded, waiting, since_failure, queue_age, problem),
          delphi.platform_now() now
        WHERE EXISTS (SELECT FROM delphi.wake_index w WHERE w.tenant = r.tenant OFFSET 0)
        ORDER BY tenant COLLATE "C", read_at DESC
        ON CONFLICT (tenant) DO UPDATE SET problem = excluded.problem, problem_at = excluded.problem_at,
          (read_at, failed, failure_rate, stranded, waiting, last_failed_at, oldest_due_at, reported_at) = (
            SELECT read_at, failed, failure_rate, stranded, waiting, last_failed_at, oldest_due_at, reported_at
            FROM (SELECT excluded.* WHERE excluded.problem IS NULL UNION ALL SELECT t.* WHERE excluded.problem IS NOT NULL) kept)
        WHERE (excluded.read_at < t.read_at AND excluded.reported_at < t.reported_at + interval '10 seconds') IS NOT TRUE
        """;

    private readonly ConditionalWeakTable<Database, SharedRoundTrips> _reads = [];
    private readonly Batcher<Report, bool> _writes = new(reports => WriteAsync(platform.Database, reports), _ => AssumedBytes);

    /// <summary>Reports from time to time, for as long as a drain's worker stays.</summary>
    public async Task KeepReportingAsync(Tenant tenant, Task working)
    {
        while (!working.IsCompleted)
        {
            await working.WaitAsync(Interval, tenant.Store.Clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (working.IsCompleted ? Task.CompletedTask : ReportAsync(tenant));
        }
    }

    public async Task ReportAsync(Tenant tenant)
    {
        TenantStanding? standing = null;
        try
        {
            var reads = _reads.GetValue(tenant.Store.Database, database => new(database, () => DrainReport.Deadline(database.Clock)));
            await reads.RunAsync([TenantStanding.Read(tenant.Id, read => standing = read)], CancellationToken.None);
        }
        catch (Exception error)
        {
            await ReportProblemAsync(tenant.Id, error);
            return;
        }

        await SendAsync(new(tenant.Id, standing, Problem: null));
    }

    public Task ReportProblemAsync(string tenant, Exception error) =>
        SendAsync(new(tenant, Standing: null, StorableText.Clean(error.GetBaseException().Message, 300)));

    private static async Task<IReadOnlyList<bool>> WriteAsync(Database database, IReadOnlyList<Report> reports)
    {
        var upsert = Statement.Command(
            Upsert,
            Column(report => report.Tenant),
            Column(report => report.Standing?.ReadAt),
            Column(report => report.Standing?.Failed),
            Column(report => report.Standing?.FailureRate),
            Column(report => report.Standing?.Stranded),
            Column(report => report.Standing?.Waiting),
            Column(report => report.Standing?.SinceFailure),
            Column(report => report.Standing?.QueueAge),
            Column(report => report.Problem));

        // A failure is not passed on, or the batch would be tried again report by report.
        await database.RunAsync([Statement.Call(GiveWay), upsert], DrainReport.Deadline(database.Clock))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new bool[reports.Count];

        T[] Column<T>(Func<Report, T> value) => [.. reports.Select(value)];
    }

    private Task<bool> SendAsync(Report report) => _writes.SubmitAsync(report, CancellationToken.None);

    private sealed record Report(string Tenant, TenantStanding? Standing, string? Problem);
}
