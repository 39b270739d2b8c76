using System.Runtime.CompilerServices;
using Delphi.Model.State;
using Delphi.Runtime.Maintenance;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Timing;
using Npgsql;

namespace Delphi.Features.Search;

/// <summary>Keeps a tenant's search index close behind its runs. A search is right however far behind that is, but slower.</summary>
internal sealed class SearchIndex : IMaintenanceTask
{
    public const int MostRuns = 20_000;

    // Reading this many runs one by one takes a search a few milliseconds.
    private const int FewestRuns = 1000;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromSeconds(10);

    private readonly ConditionalWeakTable<TenantStore, Throttle> _passes = [];

    /// <summary>Goes before a search, since an idle tenant has no worker to do it.</summary>
    public static async Task CatchUpAsync(TenantStore store, CancellationToken cancellation)
    {
        try
        {
            var enough = Throttle.Closed(LongestCatchUp, store.Clock);
            while (await ExtendAsync(store, cancellation) && !enough.IsOpen)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (PostgresException)
        {
            // A role that may only read can still search. A worker logs whatever else keeps the index from growing.
        }
    }

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        // The first pass waits too, so that a short drain pays nothing for it.
        if (_passes.GetValue(store, _ => Throttle.Closed(Interval, store.Clock)) is not { IsOpen: true } passes)
        {
            return null;
        }

        if (await ExtendAsync(store, cancellation))
        {
            return TimeSpan.FromMilliseconds(50);
        }

        passes.Close();
        return null;
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;

    private static async Task<bool> ExtendAsync(TenantStore store, CancellationToken cancellation) => (await store.Database.QueryAsync(
        "SELECT delphi.extend_search_index($1, $2, $3, $4)",
        [store.Tenant, Statuses.RunNames, FewestRuns, MostRuns],
        row => row.GetBoolean(0),
        cancellation))[0];
}
