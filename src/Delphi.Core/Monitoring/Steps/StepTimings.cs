using Delphi.Monitoring.Lists;
using Delphi.Monitoring.Steps;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Says which steps are slow or fail, from the history that runs have anyway.</summary>
public static class StepTimings
{
    private const int MostRuns = 1000;
    private const int MostHistoryRows = 50_000;
    private const int MostSteps = 1000;

    /// <summary>Reads each step's median and 95th percentile time and its failure rate, in a workflow's newest 1,000 runs.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="filter">Which runs. It must name a workflow.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<WorkflowStatistics> GetStepStatisticsAsync(
        this DelphiClient client, RunFilter filter, CancellationToken cancellationToken = default)
    {
        var query = filter.Workflow is null
            ? throw new DelphiValidationException("Steps' statistics are for one workflow. Name it in the filter.")
            : new RunQuery(client, filter);
        var sql = $"""
            WITH history AS MATERIALIZED (
              SELECT h.* FROM ({query.NewestIds(MostRuns)}) newest,
                LATERAL (SELECT * FROM delphi.history WHERE run_id = newest.id ORDER BY sequence OFFSET 0) h
              LIMIT {MostHistoryRows}),
            spans AS (
              SELECT s.*, CASE WHEN ending IN ('step_completed', 'step_failed') THEN extract(epoch FROM ended_at - began_at)::float8 END AS took,
                {StepNames.Of("s.step", $"(SELECT {StepNames.IsMethod} FROM delphi.runs r WHERE r.id = s.run_id)")}
                  || CASE WHEN item IS NULL THEN '' ELSE '[]' END AS name
              FROM ({StepSpans.In("SELECT * FROM history")}) s)
            SELECT (SELECT count(DISTINCT run_id) FROM history), steps.* FROM (SELECT) one LEFT JOIN (
              SELECT name, count(*) FILTER (WHERE ending = 'step_completed'), count(*) FILTER (WHERE ending = 'step_failed'), sum(retries)::bigint,
                percentile_disc(0.5) WITHIN GROUP (ORDER BY took), percentile_disc(0.95) WITHIN GROUP (ORDER BY took), min(sequence) AS reached
              FROM spans GROUP BY name ORDER BY count(*) DESC LIMIT {MostSteps}) steps ON true
            ORDER BY reached, name
            """;
        var rows = await query.RunAsync(sql, row => (Runs: row.GetInt32(0), Step: row.IsDBNull(1) ? null : Read(row)), cancellationToken);
        return new(rows[0].Runs, [.. rows.Select(row => row.Step).OfType<StepStatistics>()]);
    }

    private static StepStatistics Read(Row row) => new()
    {
        Step = row.GetString(1),
        Completed = row.GetInt32(2),
        Failed = row.GetInt32(3),
        Retries = row.GetInt32(4),
        P50Seconds = row.GetFieldValue<double?>(5),
        P95Seconds = row.GetFieldValue<double?>(6),
    };
}
