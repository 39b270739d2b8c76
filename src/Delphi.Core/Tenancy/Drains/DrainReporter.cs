using System.Collections.Concurrent;
using Delphi.Client;
using Delphi.Runtime.Notifications;
using Delphi.Tenancy.Deploys;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>Tells the <see cref="WakeIndex"/> how a drain ended: when its tenant is next due, or that it could not be drained.</summary>
internal sealed class DrainReporter(
    WakeIndex index,
    DrainReportWriter reports,
    StandingReporter standing,
    Epochs epochs,
    TenantDirectory tenants,
    DrainSyncPolicy sync,
    IWorkAnnouncer announcer,
    DispatchOptions options)
{
    private readonly ConcurrentDictionary<string, Task> _underWay = new();

    /// <summary>The report that a drain here is making, which may outdate what the index says of the tenant; null if there is none.</summary>
    public Task? ReportUnderWay(string tenant) => _underWay.GetValueOrDefault(tenant);

    /// <param name="tenant">The tenant.</param>
    /// <param name="missingCode">What the drain passed over.</param>
    /// <param name="leftIdle">Whether it left because it saw nothing to do, and not because its time was up.</param>
    public async Task ReportAsync(Tenant tenant, long[] missingCode, bool leftIdle)
    {
        var entry = KeyValuePair.Create(tenant.Id, _underWay[tenant.Id] = EndEpochAndWriteAsync(tenant, missingCode, leftIdle));
        try
        {
            await entry.Value;
        }
        finally
        {
            _underWay.TryRemove(entry);
        }
    }

    /// <summary>Keeps timers from asking again and again for a tenant that cannot be drained. It never fails.</summary>
    public async Task PostponeAsync(string tenant, Exception cause, bool isGone = false)
    {
        try
        {
            await index.PostponeAsync(tenant);
            await standing.ReportProblemAsync(tenant, cause);
            await (isGone ? index.DropIfLongGoneAsync(tenant) : Task.CompletedTask);
        }
        catch (Exception)
        {
            // The tenant stays due, which is safe.
        }
    }

    // The worker's last scan need not have been a full one, so it may have missed work that was slow to commit, and taken that work's hint.
    private static bool MissedWork(NextDue due) => due.Wake <= TimeSpan.Zero;

    private async Task EndEpochAndWriteAsync(Tenant tenant, long[] missingCode, bool leftIdle)
    {
        await sync.TakePartIfDueAsync(DrainReport.Deadline(tenant.Store.Clock));

        // The place is checked after the version is read: a move before that is seen here, and one after it changes the version.
        if (await index.VersionAsync(tenant.Id) is { } version
            && await tenants.IsStillInPlaceAsync(tenant)
            && await epochs.EndAsync(tenant.Store, missingCode) is { } report)
        {
            tenant.Workers.HasLeftWork = report.Due.LeavesStranded || MissedWork(report.Due);
            await reports.WriteAsync(tenant.Id, version, report);
            if (IsAboutToFire(report.Due) || (leftIdle && MissedWork(report.Due)))
            {
                announcer.Announce(tenant.Id);
            }
        }
    }

    // The worker leaves without a last look at the schedules.
    private bool IsAboutToFire(NextDue due) => due.Cron > TimeSpan.Zero && due.Cron <= options.Linger;
}
