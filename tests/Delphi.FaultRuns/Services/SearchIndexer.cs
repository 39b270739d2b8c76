using Delphi.FaultRuns.Checks;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Services;

/// <summary>Sees to it that the search index grows during the faults. Workers begin it only at a tenant's thousandth run.</summary>
internal sealed class SearchIndexer(Testbed testbed)
{
    private const int LeftToWorkersFrom = 2000;

    private bool IsShort => testbed.Plan.Runs < LeftToWorkersFrom * testbed.BusyTenants.Count;

    /// <summary>In a run that is too short for the workers to, this calls their function with a lower threshold.</summary>
    public async Task ExtendAsync()
    {
        const string Sql = "SELECT delphi.extend_search_index(tenant, $2, 1, 20000) FROM unnest($1) tenant";
        foreach (var tenants in testbed.BusyTenants.Where(_ => IsShort).GroupBy(tenant => tenant.Database, tenant => tenant.Id))
        {
            if (await HasIndexAsync(tenants.Key))
            {
                await testbed.Server.ExecuteAsync(tenants.Key, Sql, tenants.ToArray(), Statuses.RunNames);
            }
        }
    }

    /// <summary>Call it before any search, which would catch the index up. It waits, since a run is indexed only once it is 5 s old.</summary>
    public Task CountBlocksAsync() => Wait.UntilAsync(
        async () =>
        {
            foreach (var database in testbed.TenantDatabases)
            {
                const string Sql = "SELECT count(*) FROM delphi.search_blocks";
                var blocks = await HasIndexAsync(database) ? await testbed.Server.ScalarAsync<long>(database, Sql) : 0;
                testbed.Report.Count(Coverage.SearchBlocks, blocks);
            }

            return testbed.Report[Coverage.SearchBlocks] > 0 || !IsShort;
        },
        "the search index to have a block",
        Testbed.MaxWait);

    // A database that only release 1 has used lacks it.
    private Task<bool> HasIndexAsync(string database) =>
        testbed.Server.ScalarAsync<bool>(database, "SELECT to_regclass('delphi.search_blocks') IS NOT NULL");
}
