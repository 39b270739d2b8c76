using System.Collections.Immutable;
using Delphi.Authoring.Workflows;
using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Tenancy.Deploys;

namespace Delphi.Features.Schedules;

/// <summary>Keeps a tenant's declared schedules up to date, and fires those that are due.</summary>
internal sealed class Scheduler(WorkflowCatalog catalog, DeclaredSchedules declared, Firings firings, ISyncPolicy policy) : IMaintenanceTask
{
    private const int MaxInTransaction = 100;

    // A schedule whose workflow or time zone this process lacks is left for one that has it.
    private const string Fireable = "NOT paused AND NOT retired AND workflow = ANY ($2) AND timezone <> ALL ($3)";

    private const string Next =
        $"SELECT (SELECT next_at FROM delphi.schedules WHERE tenant = t AND {Fireable} ORDER BY next_at LIMIT 1), delphi.now(), t FROM unnest($1) t";

    private readonly string[] _workflows = [.. catalog.Latest.Select(workflow => workflow.Name)];
    private ImmutableHashSet<string> _unknownZones = [];

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        var (untilNext, isSynced, now) = await ReadStateAsync(store, cancellation);
        await policy.SyncIfDueAsync(store, !isSynced, now, SyncAsync, cancellation);
        if (untilNext <= TimeSpan.Zero)
        {
            // If none could be had, somebody else is firing them.
            untilNext = await store.TransactAsync(FireDueAsync, store.Database.ClientDeadline(cancellation)) == 0
                ? TimeSpan.FromMilliseconds(50)
                : (await ReadStateAsync(store, cancellation)).UntilNext;
        }

        return new[] { untilNext, policy.AskAgainIn }.Min();

        async Task SyncAsync()
        {
            await store.TransactAsync(declared.SyncAsync, store.Database.ClientDeadline(cancellation));
            (untilNext, _, _) = await ReadStateAsync(store, cancellation);
        }
    }

    public Statement NextDue(string tenant, Action<DateTime?> onDue) =>
        ReadNext(tenant, row => onDue(row.GetFieldValue<DateTime?>(0)));

    public Task LeaveAsync(TenantStore store) => policy.LeaveAsync(store);

    private Statement ReadNext(string tenant, Action<Row> onRow) =>
        Statement.ForTenant(tenant, Next, [new[] { tenant }], [_workflows, _unknownZones.ToArray()], onRow);

    private async Task<(TimeSpan? UntilNext, bool IsSynced, DateTime Now)> ReadStateAsync(TenantStore store, CancellationToken cancellation)
    {
        var (next, now, isSynced) = ((DateTime?)null, default(DateTime), false);
        await store.Shared.Reads.RunAsync(
            [
                declared.AreSynced(store.Tenant, answer => isSynced = answer),
                ReadNext(store.Tenant, row => (next, now) = (row.GetFieldValue<DateTime?>(0), row.GetDateTime(1))),
            ],
            cancellation);
        return (next - now, isSynced, now);
    }

    private async Task<int> FireDueAsync(RunTransaction transaction)
    {
        List<ScheduleRow> due = [];
        await transaction.ReadAsync(Statement.Query(
            $"{ScheduleRow.Select} WHERE tenant = $1 AND {Fireable} AND next_at <= delphi.now() ORDER BY next_at LIMIT $4 FOR UPDATE SKIP LOCKED",
            [transaction.Tenant, _workflows, _unknownZones.ToArray(), MaxInTransaction],
            row => due.Add(ScheduleRow.Read(row))));

        // Schedules that are catching up start many runs each. Those left over are still due.
        foreach (var row in due.TakeWhile(_ => transaction.Runs.Count < MaxInTransaction))
        {
            if (CronSchedule.TryParse(row.Spec.Cron, row.Spec.Timezone) is { } cron)
            {
                (await firings.FireDueAsync(transaction, row, cron)).Save(transaction);
            }
            else if (CronSchedule.TryParse("@daily", row.Spec.Timezone) is null)
            {
                ImmutableInterlocked.Update(ref _unknownZones, zones => zones.Add(row.Spec.Timezone));
                (row with { LastError = $"A worker does not know the time zone '{row.Spec.Timezone}'." }).Save(transaction);
            }
            else
            {
                (row with { Paused = true, LastError = "A worker cannot read the cron expression." }).Save(transaction);
            }
        }

        return due.Count;
    }
}
