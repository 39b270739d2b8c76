using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Tenancy.Alarms;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>
/// The platform's record of when each tenant is next due.
/// </summary>
/// <remarks>
/// It shares no transaction with a tenant's database, so two rules keep it from ever being later than the truth. A writer
/// marks before it commits, once in each of the tenant's epochs. A drain reads the version, then ends the epoch and looks at
/// the queue, and reports what it saw only if the version is unchanged. No clock is involved.
/// </remarks>
internal sealed class WakeIndex(PlatformDatabase platform, AlarmSetter alarms, AlarmPolicy policy) : IWakeMarker
{
    // A mark must outlive a crash even where the server's default is not to wait for the disk.
    private const string Flushed = """
        SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'
        """;

    // In order, so that two cannot deadlock.
    private const string Mark = $"""
        WITH marked AS (
          INSERT INTO delphi.wake_index AS w (tenant, wake_at)
          SELECT tenant, delphi.platform_now() FROM unnest($1) tenant ORDER BY tenant COLLATE "C"
          ON CONFLICT (tenant) DO UPDATE SET version = w.version + 1, wake_at = least(w.wake_at, excluded.wake_at))
        {Flushed}
        """;

    // Less than a shared transaction waits for its marks.
    private static readonly TimeSpan AlarmPatience = TimeSpan.FromMilliseconds(500);

    private readonly SharedRoundTrips _reads = new(platform.Database, () => DrainReport.Deadline(platform.Database.Clock));

    /// <summary>Unless the queue is slow, the alarm too comes before the commit, since the writer may die before its hint has left.</summary>
    public async Task MarkAsync(string[] tenants, RetryDeadline deadline)
    {
        // One that waits for a tenant's row would keep those of the tenants before it.
        Statement[] limit = tenants.Length > 1 ? [Statement.Call("SELECT set_config('lock_timeout', '100ms', true)")] : [];

        // The writer is holding a connection of its own, so it may not queue behind others who are.
        await platform.Database.RunAsync([.. limit, Statement.Call(Mark, [tenants])], deadline, ConnectionPurpose.Critical);
        await SetAlarmAsync();
    }

    public Task SetAlarmAsync() => alarms.SetAsync(policy.WhileDue, AlarmPatience).AsTask();

    /// <summary>Null if the tenant has never been marked, or has been removed.</summary>
    public async Task<long?> VersionAsync(string tenant)
    {
        const string Sql = "SELECT version, tenant FROM delphi.wake_index WHERE tenant = ANY ($1)";
        long? version = null;
        await _reads.RunAsync([Statement.ForTenant(tenant, Sql, [new[] { tenant }], [], row => version = row.GetInt64(0))], CancellationToken.None);
        return version;
    }

    /// <summary>Postpones a tenant that could not be drained: by 5 seconds, doubling up to 10 minutes. A report sets all times anew.</summary>
    /// <remarks>Failures within one delay count as one, or a burst of hints would turn a moment's outage into the longest delay.</remarks>
    public Task PostponeAsync(string tenant) => platform.Database.QueryAsync(
        """
        UPDATE delphi.wake_index
        SET version = version + 1, failures = failures + 1, timeouts_at = NULL, cron_at = NULL, recheck_at = NULL,
          wake_at = delphi.platform_now() + least(interval '5 seconds' * 2 ^ least(failures, 10), interval '10 minutes')
        WHERE tenant = $1 AND (failures = 0 OR wake_at <= delphi.platform_now())
        """,
        [tenant],
        _ => 0,
        platform.Database.NoRetries());

    /// <summary>Drops a tenant that the resolver does not know, once it has been postponed for about an hour. Listing it brings it back.</summary>
    public Task DropIfLongGoneAsync(string tenant) => platform.Database.QueryAsync(
        """
        WITH dropped AS (DELETE FROM delphi.wake_index WHERE tenant = $1 AND failures > 12 RETURNING tenant)
        DELETE FROM delphi.tenant_reports WHERE tenant = (SELECT tenant FROM dropped)
        """,
        [tenant],
        _ => 0,
        platform.Database.NoRetries());
}
