using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Timing;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Deploys;

/// <summary>For a host with many tenants: its drains sync while its declarations are in force on the platform.</summary>
/// <remarks>
/// An idle process may be stopped at any time, so none resigns. Release 1 takes no part in the election and undoes whatever differs from
/// its own declarations, so once it has been seen doing that, it has its way until its timer stops.
/// </remarks>
internal sealed class DrainSyncPolicy(PlatformDatabase platform, IDeclarations declarations, TimerOptions timers) : ISyncPolicy
{
    // Notes that release 1 has undone a sync if the tenant $3 is known to have had one, and forgets that when release 1 has gone.
    private const string YieldsToRelease1 = """
        WITH release1 AS (
          SELECT delphi.release1_is_running() AS is_running, 'sync_undone:' || $1 || ':' || $2 AS note,
            (SELECT (synced -> $1)::bigint FROM delphi.wake_index WHERE tenant = $3::text) IS NOT DISTINCT FROM $2 AS has_undone),
        noted AS (
          INSERT INTO delphi.chores (name, done_at) SELECT note, delphi.platform_now() FROM release1
          WHERE is_running AND has_undone ON CONFLICT DO NOTHING),
        forgotten AS (DELETE FROM delphi.chores WHERE name = (SELECT note FROM release1 WHERE NOT is_running))
        SELECT is_running AND (has_undone OR EXISTS (SELECT FROM delphi.chores WHERE name = note)) FROM release1
        """;

    private static readonly TimeSpan MinTimeout = TimeSpan.FromSeconds(10);

    private readonly ElectionTable _election = new(
        "delphi.platform_declarations", "delphi.platform_now()", declarations, Durations.Max(timers.CronPeriod * 3, MinTimeout));

    private readonly Throttle _drainsAnswers = new(TimeSpan.FromSeconds(2), platform.Database.Clock);

    public async Task SyncIfDueAsync(TenantStore store, bool differs, DateTime now, Func<Task> sync, CancellationToken cancellation)
    {
        if (differs && (await TakePartAsync(cancellation)).Leads()
            && !await YieldsAsync(store.Tenant, cancellation))
        {
            await sync();
        }
    }

    /// <summary>The answer is never remembered, or a process that has just lost would undo the winner's work.</summary>
    public Task<ElectionResult> TakePartAsync(CancellationToken cancellation) => TakePartAsync(platform.Database.ClientDeadline(cancellation));

    /// <summary>Whether syncing is left until release 1 has gone.</summary>
    /// <param name="differing">A tenant whose schedules have been found to differ from this process's, if any.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<bool> YieldsAsync(string? differing, CancellationToken cancellation) => (await platform.Database.QueryAsync(
        YieldsToRelease1, [declarations.Application, declarations.Hash, differing], row => row.GetBoolean(0), cancellation))[0];

    /// <summary>Shows that these declarations are in use, for a process that drains but runs no timer.</summary>
    public Task TakePartIfDueAsync(RetryDeadline deadline) => _drainsAnswers.IsOpen ? TakePartAsync(deadline) : Task.CompletedTask;

    private Task<ElectionResult> TakePartAsync(RetryDeadline deadline)
    {
        _drainsAnswers.Close();
        return _election.TakePartAsync(platform.Database, deadline);
    }
}
