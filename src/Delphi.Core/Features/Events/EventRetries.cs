using Delphi.Client;
using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Events;

/// <summary>Tries failing events again. An event whose triggers this process lacks is left for one that has them.</summary>
internal sealed class EventRetries(TriggerTable triggers, EventProcessor processor, Lazy<ITenantDirectory> tenants) : IMaintenanceTask
{
    private const int MaxPerPass = 20;
    private const string Waiting = "FROM delphi.events WHERE retry_at IS NOT NULL AND type = ANY ($2)";
    private const string Next = $"SELECT (SELECT retry_at {Waiting} AND tenant = t ORDER BY retry_at LIMIT 1), delphi.now(), t FROM unnest($1) t";
    private const string Postpone = "UPDATE delphi.events SET retry_at = delphi.now() + interval '1 second' WHERE id = $1 AND attempts = $2";

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        var untilNext = triggers.Types.Length == 0 ? null : await UntilNextAsync(store, cancellation);
        if (untilNext is null || untilNext > TimeSpan.Zero)
        {
            return untilNext;
        }

        var tenant = await tenants.Value.GetAsync(store.Tenant, cancellation);
        var due = await store.Database.QueryAsync(
            $"SELECT id, attempts {Waiting} AND tenant = $1 AND retry_at <= delphi.now() ORDER BY retry_at LIMIT $3",
            [store.Tenant, triggers.Types, MaxPerPass],
            row => (Id: row.GetGuid(0), Attempts: row.GetInt32(1)),
            cancellation);
        foreach (var (id, attempts) in due)
        {
            try
            {
                await processor.RetryAsync(tenant, id, actor: null, attempts, cancellation);
            }
            catch (DelphiNotFoundException)
            {
                // It has been discarded since it was found due.
            }
            catch (BlockedException)
            {
                // Waiting here would hold up the other events, and the schedules.
                await store.Database.ExecuteAsync(Postpone, [id, attempts], cancellation);
            }
        }

        return await UntilNextAsync(store, cancellation);
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) =>
        triggers.Types.Length == 0 ? null : ReadNext(tenant, row => onDue(row.GetFieldValue<DateTime?>(0)));

    private Statement ReadNext(string tenant, Action<Row> onRow) => Statement.ForTenant(tenant, Next, [new[] { tenant }], [triggers.Types], onRow);

    private async Task<TimeSpan?> UntilNextAsync(TenantStore store, CancellationToken cancellation)
    {
        TimeSpan? until = null;
        var read = ReadNext(store.Tenant, row => until = row.GetFieldValue<DateTime?>(0) - row.GetDateTime(1));
        await store.Shared.Reads.RunAsync([read], cancellation);
        return until;
    }
}
