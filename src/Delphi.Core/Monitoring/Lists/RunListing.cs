using Delphi.Client;
using Delphi.Client.Runs;
using Delphi.Monitoring.Lists;

namespace Delphi;

/// <summary>Lists and counts runs.</summary>
public static class RunListing
{
    /// <summary>Reads one page of the tenant's runs, newest first, with one query.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs; all if null.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<RunSummary>> ListRunsAsync(
        this DelphiClient client, RunFilter? filter = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        var paging = new Paging(cursor, limit);
        var store = (await client.TenantAsync(cancellationToken)).Store;
        var query = new RunQuery(store.Tenant, filter ?? new(), client.Serializer.Limits);
        var sql = query.Page(paging.Before, paging.RowsToRead);
        var rows = await store.Database.QueryAsync(sql, query.Values, row => new RunSummary(SummaryRow.Read(row)), cancellationToken);
        return paging.PageOf(rows, run => (run.CreatedAt, run.RunId));
    }

    /// <summary>Counts the tenant's runs.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs; all if null.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<long> CountRunsAsync(this DelphiClient client, RunFilter? filter = null, CancellationToken cancellationToken = default)
    {
        var store = (await client.TenantAsync(cancellationToken)).Store;
        var query = new RunQuery(store.Tenant, filter ?? new(), client.Serializer.Limits);
        return (await store.Database.QueryAsync(query.Count(), query.Values, row => row.GetInt64(0), cancellationToken))[0];
    }
}
