using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Delphi.Tenancy.Alarms;
using Delphi.Tenancy.Deploys;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>Writes drains' reports to the <see cref="WakeIndex"/>.</summary>
internal sealed class DrainReportWriter(
    PlatformDatabase platform, DispatchOptions options, IDeclarations declarations, CodeVersion code, AlarmSetter alarms, AlarmPolicy policy)
{
    // Times are given as spans, since the two servers' clocks may differ. The recheck is spread so that tenants do not bunch.
    // A tenant that lacks this process's declarations must not be on record as having them, and gets their hash's complement instead.
    // Release 1 drains a tenant whenever the column declarations differs from its own, so while it runs only a change is written there.
    // A row that somebody holds is skipped, so that it holds up no other tenant's. Its tenant then stays due, as after a mark.
    private const string Report = """
        UPDATE delphi.wake_index w
        SET wake_at = delphi.platform_now() + r.wake, timeouts_at = delphi.platform_now() + r.timeouts,
          cron_at = delphi.platform_now() + r.cron, recheck_at = delphi.platform_now() + r.recheck * (0.5 + random() / 2),
          failures = 0, reports = reports + 1,
          synced = CASE WHEN r.is_synced THEN synced || jsonb_build_object($9, $10)
            WHEN (synced -> $9)::bigint = $10 THEN synced || jsonb_build_object($9, ~$10) ELSE synced END,
          declarations = CASE WHEN NOT r.is_synced THEN CASE WHEN declarations = $10 THEN ~$10 ELSE declarations END
            WHEN declarations <> $10 AND (synced -> $9)::bigint = $10 AND delphi.release1_is_running() THEN declarations ELSE $10 END,
          stranded_by = CASE WHEN r.stranded IS NOT NULL THEN $11 END, stranded_work = r.stranded,
          tried_by = CASE WHEN stranded_work = r.stranded THEN $11 || array_remove(tried_by[:20], $11) WHEN r.stranded IS NOT NULL THEN ARRAY[$11] END
        FROM unnest($1, $2, $3, $4, $5, $6, $7, $8) r (tenant, version, wake, timeouts, cron, recheck, is_synced, stranded),
          LATERAL (SELECT l.tenant FROM delphi.wake_index l WHERE l.tenant = r.tenant FOR UPDATE SKIP LOCKED) free
        WHERE w.tenant = ANY (ARRAY[free.tenant]) AND w.version = r.version
        """;

    // Not every fix changes the code's hash: a time zone may have been installed, say.
    private static readonly TimeSpan StrandedRecheck = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan AlarmPatience = TimeSpan.FromSeconds(3);

    private readonly SharedRoundTrips _writes = new(platform.Database, () => DrainReport.Deadline(platform.Database.Clock));

    /// <summary>Records a report, unless the tenant has been marked since <paramref name="version"/> was read.</summary>
    public async Task WriteAsync(string tenant, long version, DrainReport report)
    {
        Array[] own =
        [
            new[] { tenant }, new[] { version }, new[] { report.Due.Wake }, new[] { report.Due.Timeouts },
            new[] { new[] { report.Due.Cron, report.AnyCron }.Min() }, new[] { RecheckAfter(report) }, new[] { report.IsSynced },
            new[] { report.StrandedWork },
        ];
        object[] common = [declarations.Application, declarations.Hash, code.Hash];
        await _writes.RunAsync([Statement.ForTenant(tenant, Report, own, common, onRow: null)], CancellationToken.None);
        await alarms.SetAsync(policy.ForAll(report.Due.Wake, report.Due.Timeouts, report.Due.Cron, report.AnyCron), AlarmPatience);
    }

    // A schedule may outlive its workflow for good, so the longer it has been overdue, the less often it is looked at.
    private TimeSpan RecheckAfter(DrainReport report)
    {
        var stranded = report.Due.LeavesStranded || report.Overdue < StrandedRecheck ? StrandedRecheck : report.Overdue;
        return stranded < options.RecheckEvery ? stranded.Value : options.RecheckEvery;
    }
}
