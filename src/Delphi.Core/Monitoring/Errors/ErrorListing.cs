using Delphi.Client;
using Delphi.Monitoring.Lists;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Says why runs are failing.</summary>
public static class ErrorListing
{
    /// <summary>Groups the runs that have failed, or are retrying a step, by workflow, step and error. The largest group comes first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs; all if null. Cancelled runs count only if its statuses name them.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most groups to return, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<ErrorGroup>> ListErrorsAsync(
        this DelphiClient client, RunFilter? filter = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        var paging = new OffsetPaging(cursor, limit);
        filter = filter is { Statuses.Count: > 0 } ? filter : (filter ?? new()) with { Statuses = RunErrors.UsualStatuses };
        var query = new RunQuery(client, filter) { ReadsErrors = true };
        var counts = filter.Statuses!.Contains(RunStatus.Cancelled) ? "true" : $"NOT {RunErrors.IsCancelled}";

        // Equal errors are gathered first, since finding a pattern is the dear part.
        var sql = $"""
            SELECT {RunErrors.GroupId("workflow", "step", "pattern")} AS id, workflow, step, CASE WHEN count(*) = 1 THEN min(error) ELSE pattern END,
              sum(runs)::bigint AS runs, sum(active)::bigint, min(first_at), max(last_at), max(newest || error COLLATE "C")
            FROM (
              SELECT r.workflow, e.step, e.error, {RunErrors.Pattern("e.error")} AS pattern, count(*) AS runs,
                count(*) - count(r.ended_at) AS active, min(e.at) AS first_at, max(e.at) AS last_at, max(r.id::text COLLATE "C") AS newest
              FROM ({query.AllRows()}) matching, LATERAL (SELECT * FROM delphi.runs WHERE id = matching.id OFFSET 0) r,
                LATERAL ({RunErrors.OfRun} OFFSET 0) e
              WHERE {counts} GROUP BY r.workflow, e.step, e.error) alike
            GROUP BY workflow, step, pattern ORDER BY runs DESC, id
            OFFSET {query.Parameter(paging.Offset)} LIMIT {query.Parameter(paging.RowsToRead)}
            """;
        return paging.PageOf(await query.RunAsync(sql, Read, cancellationToken));
    }

    private static ErrorGroup Read(Row row)
    {
        const int IdLength = 36;
        return new()
        {
            Id = row.GetString(0),
            Workflow = row.GetString(1),
            Step = row.GetOrNull<string>(2),
            Error = row.GetString(3),
            Count = row.GetInt64(4),
            Active = row.GetInt64(5),
            FirstSeenAt = row.GetDateTime(6),
            LastSeenAt = row.GetDateTime(7),
            ExampleRunId = Guid.Parse(row.GetString(8).AsSpan(0, IdLength)),
            ExampleError = row.GetString(8)[IdLength..],
        };
    }
}
