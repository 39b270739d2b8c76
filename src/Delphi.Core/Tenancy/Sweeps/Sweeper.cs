using System.Diagnostics.Metrics;
using Delphi.Runtime.Telemetry;
using Delphi.Tenancy.Alarms;
using Delphi.Tenancy.Deploys;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Registry;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>The timers, each of which reads its own column of the wake index.</summary>
internal enum Sweep
{
    Wake,
    Cron,
    Timeouts,
}

/// <summary>Dispatches the tenants that are due. It keeps nothing between sweeps, and opens no tenant's database.</summary>
internal sealed class Sweeper(
    PlatformDatabase platform, SweepDispatcher dispatcher, IDeclarations declarations, CodeVersion code, DrainSyncPolicy sync,
    TenantEnrolment enrolment, DrainReporter reporter, TimerLog log, AlarmSetter alarms, AlarmPolicy policy, IMeterFactory meters,
    ILogger<Sweeper> logger)
{
    private const int PageSize = 500;
    private const string WakeColumn = "wake_at";
    private const string RecheckColumn = "recheck_at";

    // Work that nobody is waiting for is spread over ticks, so that it never holds up work that somebody is.
    private const int MaxLowPriority = 1000;

    private static readonly TimeSpan Stall = TimeSpan.FromSeconds(1);

    private readonly Counter<long> _ticks = meters.Create(Traces.Name).CreateCounter<long>("delphi.timer.ticks", "{tick}", "Ticks that succeeded.");

    /// <summary>A timer's sweep. Gives the number of tenants dispatched.</summary>
    public async Task<int> SweepAsync(Sweep sweep, CancellationToken cancellation)
    {
        var count = await DispatchDueAsync(sweep, cancellation);
        await log.NoteAsync(sweep, cancellation);
        _ticks.Add(1, new KeyValuePair<string, object?>("delphi.timer", sweep.ToString().ToLowerInvariant()));
        logger.Swept(sweep, count);
        return count;
    }

    /// <summary>Does what all the timers would. It counts as no tick of theirs, or a timer that has stopped would not be noticed.</summary>
    public Task SweepAllAsync(CancellationToken cancellation) =>
        Task.WhenAll(Enum.GetValues<Sweep>().Select(sweep => DispatchDueAsync(sweep, cancellation)));

    private async Task<int> DispatchDueAsync(Sweep sweep, CancellationToken cancellation)
    {
        var column = sweep switch { Sweep.Wake => WakeColumn, Sweep.Cron => "cron_at", _ => "timeouts_at" };
        var (count, lowPriority, hasMore) = (await DispatchDueAsync(column, int.MaxValue, cancellation), 0, false);
        if (sweep == Sweep.Wake)
        {
            lowPriority = await DispatchDueAsync(RecheckColumn, MaxLowPriority, cancellation);
            hasMore = lowPriority >= MaxLowPriority;
        }
        else if (sweep == Sweep.Cron)
        {
            await enrolment.EnrolIfDueAsync(cancellation);
            var election = await sync.TakePartAsync(cancellation);
            lowPriority = await DispatchForDeployAsync(election.Leads(), cancellation);
            hasMore = lowPriority >= MaxLowPriority / 2 || election == ElectionResult.Challenged;
        }

        // Beside alarms, the timers are too slow to get through the rest.
        await alarms.SetAsync(hasMore ? policy.WhileDue : null, Stall);
        return count + lowPriority;
    }

    private async Task<int> DispatchDueAsync(string column, int most, CancellationToken cancellation)
    {
        // The first page fixes the time, or a tenant that keeps falling due would keep the tick going.
        (string Tenant, DateTime Due, DateTime? Now) last = ("", DateTime.UnixEpoch, null);
        var count = 0;
        List<string> reporting = [];
        while (count < most)
        {
            var page = await platform.Database.QueryAsync(
                $"""
                SELECT tenant, {column}, coalesce($3::timestamptz, delphi.platform_now()) FROM delphi.wake_index
                WHERE {column} <= coalesce($3::timestamptz, delphi.platform_now()) AND NOT suspended AND ({column}, tenant) > ($1, $2)
                ORDER BY {column}, tenant LIMIT $4
                """,
                [last.Due, last.Tenant, last.Now, PageSize],
                row => (Tenant: row.GetString(0), Due: row.GetDateTime(1), Now: row.GetDateTime(2)),
                cancellation);
            List<string> due = [];
            foreach (var (tenant, _, _) in page)
            {
                (column == WakeColumn && reporter.ReportUnderWay(tenant) is not null ? reporting : due).Add(tenant);
            }

            count += await DispatchAsync(due, isUrgent: column != RecheckColumn, cancellation);
            if (page.Count < PageSize)
            {
                break;
            }

            last = page[^1];
        }

        return reporting.Count == 0 ? count : count + await DispatchAfterReportsAsync(reporting, cancellation);
    }

    // A drain that is reporting takes no hint, so a second drain would follow it, usually to find nothing.
    private async Task<int> DispatchAfterReportsAsync(List<string> tenants, CancellationToken cancellation)
    {
        await Task.WhenAll(tenants.Select(reporter.ReportUnderWay).OfType<Task>()).WaitAsync(Stall, platform.Database.Clock, cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var stillDue = await platform.Database.QueryAsync(
            "SELECT t FROM unnest($1) t WHERE (SELECT wake_at <= delphi.platform_now() AND NOT suspended FROM delphi.wake_index WHERE tenant = t)",
            [tenants.ToArray()],
            row => row.GetString(0),
            cancellation);
        return await DispatchAsync(stillDue, isUrgent: true, cancellation);
    }

    // Those whose declared schedules are out of date, and those that other code has left work in.
    private async Task<int> DispatchForDeployAsync(bool leads, CancellationToken cancellation)
    {
        var found = await platform.Database.QueryAsync(
            "SELECT * FROM delphi.tenants_for_deploy($1, $2::bigint, $3, $4)",
            [declarations.Application, leads ? declarations.Hash : null, code.Hash, MaxLowPriority],
            row => (Tenant: row.GetString(0), NeedsSync: row.GetBoolean(1)),
            cancellation);
        var yields = found.Exists(each => each.NeedsSync) && await sync.YieldsAsync(differing: null, cancellation);
        var tenants = found.Where(each => !(each.NeedsSync && yields)).Select(each => each.Tenant).Distinct();
        return await DispatchAsync([.. tenants], isUrgent: false, cancellation);
    }

    private async Task<int> DispatchAsync(List<string> tenants, bool isUrgent, CancellationToken cancellation)
    {
        await dispatcher.DispatchAsync(tenants, isUrgent, cancellation);
        return tenants.Count;
    }
}
