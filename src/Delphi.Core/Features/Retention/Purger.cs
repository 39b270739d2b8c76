using System.Runtime.CompilerServices;
using Delphi.Features.Actions;
using Delphi.Features.Events;
using Delphi.Features.Streams;
using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Delphi.Store.Timing;

namespace Delphi.Features.Retention;

/// <summary>Deletes ended runs, and old actions and events, in small batches, so that no transaction is long and vacuum keeps up.</summary>
internal sealed class Purger(RetentionOptions options) : IMaintenanceTask
{
    // One pass is short, so that other tasks are not kept waiting.
    private const int BatchesPerPass = 5;

    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);
    private static readonly string PurgeRuns = RunTable.Purge(StreamPurge.Items);

    private readonly ConditionalWeakTable<TenantStore, Throttle> _passes = [];

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        if (options.KeepEndedRunsFor is not { } age
            || _passes.GetValue(store, _ => new(Durations.Min(LongestPause, age), store.Clock)) is not { IsOpen: true } passes)
        {
            return null;
        }

        for (var batch = 0; batch < BatchesPerPass; batch++)
        {
            if (!(await PurgeBatchAsync(store, age, cancellation)).MayBeMore)
            {
                passes.Close();
                return null;
            }
        }

        return TimeSpan.FromMilliseconds(50);
    }

    // Nothing is lost by purging late, so an idle tenant is not woken for it.
    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;

    public async Task<long> PurgeAsync(TenantStore store, TimeSpan age, CancellationToken cancellation)
    {
        long total = 0;
        for (var mayBeMore = true; mayBeMore;)
        {
            (var runs, mayBeMore) = await PurgeBatchAsync(store, age, cancellation);
            total += runs;
        }

        return total;
    }

    private async Task<(long Runs, bool MayBeMore)> PurgeBatchAsync(TenantStore store, TimeSpan age, CancellationToken cancellation)
    {
        // The rest waits for the last batch of runs, or each look for actions would step over all those whose runs are still to go.
        var runs = await DeleteAsync(PurgeRuns);
        long[] deleted = runs == options.BatchSize
            ? [runs]
            : [await DeleteAsync(ActionPurge.Actions), await DeleteAsync(EventPurge.Events), await DeleteAsync(EventPurge.Entities)];
        return (runs, deleted.Max() == options.BatchSize);

        async Task<long> DeleteAsync(string sql) =>
            (await store.Database.QueryAsync(sql, [store.Tenant, age, options.BatchSize], row => row.GetInt64(0), cancellation))[0];
    }
}
