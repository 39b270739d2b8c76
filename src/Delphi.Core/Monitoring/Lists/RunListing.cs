using Delphi.Client;
using Delphi.Client.Runs;
using Delphi.Monitoring.Lists;

namespace Delphi;

/// <summary>Lists and counts runs.</summary>
public static class RunListing
{
    /// <summary>Reads one page of the tenant's runs, newest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs; all if null.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<RunSummary>> ListRunsAsync(
        this DelphiClient client, RunFilter? filter = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        var paging = new Paging(cursor, limit);
        var query = new RunQuery(client, filter);
        if (paging.Before is { } last)
        {
            query.After(last);
        }

        var sql =
            $"SELECT {SummaryRow.Columns} FROM delphi.runs r WHERE r.id = ANY (ARRAY({query.NewestIds(paging.RowsToRead)})) {RunScope.NewestFirst}";
        var rows = await query.RunAsync(sql, row => new RunSummary(SummaryRow.Read(row)), cancellationToken);
        return paging.PageOf(rows, run => (run.CreatedAt, run.RunId));
    }

    /// <summary>Counts the tenant's runs.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs; all if null.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<long> CountRunsAsync(this DelphiClient client, RunFilter? filter = null, CancellationToken cancellationToken = default)
    {
        var query = new RunQuery(client, filter);
        return (await query.RunAsync($"SELECT count(*) FROM ({query.AllRows()}) r", row => row.GetInt64(0), cancellationToken))[0];
    }
}
