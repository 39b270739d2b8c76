using Delphi.Store.Connections;
using Delphi.Tenancy.Deploys;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>What a drain saw as it left.</summary>
/// <param name="Due">When the tenant is next due, for work that the drain has the code for.</param>
/// <param name="IsSynced">Whether the tenant has this process's declared schedules.</param>
internal sealed record DrainReport(NextDue Due, bool IsSynced)
{
    /// <summary>How long it is until the next firing, or retry of an event, that is not yet due, whatever code it needs.</summary>
    public TimeSpan? AnyCron { get; init; }

    /// <summary>For how long the oldest such that the drain has left has been due.</summary>
    public TimeSpan? Overdue { get; init; }

    /// <summary>A hash of the due work that the drain has left; null if there is none.</summary>
    public long? StrandedWork { get; init; }
}

/// <summary>Writes drains' reports to the <see cref="WakeIndex"/>.</summary>
internal sealed class DrainReports(PlatformDatabase platform, DispatchOptions options, IDeclarations declarations, CodeVersion code)
{
    // Times are given as spans, since the two servers' clocks may differ. The recheck is spread so that tenants do not bunch.
    // A tenant that lacks this process's declarations must not be on record as having them, and gets their hash's complement instead.
    // Release 1 drains a tenant whenever the column declarations differs from its own, so while it runs only a change is written there.
    private const string Report = """
        UPDATE delphi.wake_index
        SET wake_at = delphi.platform_now() + $3::interval, timeouts_at = delphi.platform_now() + $4::interval,
          cron_at = delphi.platform_now() + $5::interval, recheck_at = delphi.platform_now() + $6 * (0.5 + random() / 2),
          failures = 0, reports = reports + 1,
          synced = CASE WHEN $9 THEN synced || jsonb_build_object($7, $8)
            WHEN (synced -> $7)::bigint = $8 THEN synced || jsonb_build_object($7, ~$8) ELSE synced END,
          declarations = CASE WHEN NOT $9 THEN CASE WHEN declarations = $8 THEN ~$8 ELSE declarations END
            WHEN declarations <> $8 AND (synced -> $7)::bigint = $8 AND delphi.release1_is_running() THEN declarations ELSE $8 END,
          stranded_by = CASE WHEN $11::bigint IS NOT NULL THEN $10 END, stranded_work = $11,
          tried_by = CASE WHEN stranded_work = $11 THEN $10 || array_remove(tried_by[:20], $10) WHEN $11 IS NOT NULL THEN ARRAY[$10] END
        WHERE tenant = $1 AND version = $2
        """;

    // Not every fix changes the code's hash: a time zone may have been installed, say.
    private static readonly TimeSpan StrandedRecheck = TimeSpan.FromMinutes(1);

    /// <summary>Records a report, unless the tenant has been marked since <paramref name="version"/> was read.</summary>
    public Task WriteAsync(string tenant, long version, DrainReport report, RetryDeadline deadline) => platform.Database.QueryAsync(
        Report,
        [
            tenant, version, report.Due.Wake, report.Due.Timeouts, new[] { report.Due.Cron, report.AnyCron }.Min(), RecheckAfter(report),
            declarations.Application, declarations.Hash, report.IsSynced, code.Hash, report.StrandedWork,
        ],
        _ => 0,
        deadline);

    // A schedule may outlive its workflow for good, so the longer it has been overdue, the less often it is looked at.
    private TimeSpan RecheckAfter(DrainReport report)
    {
        var stranded = report.Due.LeavesStranded || report.Overdue < StrandedRecheck ? StrandedRecheck : report.Overdue;
        return stranded < options.RecheckEvery ? stranded.Value : options.RecheckEvery;
    }
}
