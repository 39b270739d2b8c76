namespace Delphi.Monitoring.Steps;

/// <summary>SQL that turns history into one row for each time that a step, a fan-out's item or a method's call was reached.</summary>
internal static class StepSpans
{
    private const string Ends = "('step_completed', 'step_failed', 'step_cancelled', 'step_skipped')";
    private const string Retries = "('step_retrying', 'child_retrying')";

    /// <summary>
    /// A step begins with its first attempt or wait, so the time in the queue before that is left out. Its end is null while it is under way.
    /// </summary>
    /// <param name="history">SQL for rows of the history table.</param>
    /// <remarks>An item that is cut off as its run stops has no entry for that, so the run's end stands in.</remarks>
    public static string In(string history) => $"""
        SELECT run_id, step, item, min(sequence) AS sequence, min(at) AS began_at,
          coalesce(max(at) FILTER (WHERE type IN {Ends}), try_ended_at) AS ended_at,
          coalesce(max(type) FILTER (WHERE type IN {Ends}), CASE WHEN min(at) <= try_ended_at THEN 'step_cancelled' END) AS ending,
          count(*) FILTER (WHERE type IN {Retries}) AS retries,
          (array_agg(split_part(detail, E'\n', 1) ORDER BY sequence DESC, place DESC)
            FILTER (WHERE type IN {Retries} OR type = 'step_failed'))[1] AS error,
          max(detail) FILTER (WHERE type = 'child_started') AS child,
          max(detail) FILTER (WHERE type = 'step_fanned_out') AS fanned_out
        FROM (
          SELECT *, max(at) FILTER (WHERE type IN ('run_completed', 'run_failed', 'run_cancelled')) OVER (PARTITION BY run_id, try) AS try_ended_at,
            count(*) FILTER (WHERE type IN {Ends}) OVER (
              PARTITION BY run_id, try, step, item ORDER BY sequence, place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS pass
          FROM (
            SELECT h.run_id, h.sequence, h.at, e.*,
              count(*) FILTER (WHERE type = 'run_retried') OVER (PARTITION BY h.run_id ORDER BY h.sequence, place) AS try
            FROM ({history}) h,
              ROWS FROM (json_to_recordset(delphi.parse_json(h.entries)) AS (type text, step text COLLATE "C", item integer, detail text))
                WITH ORDINALITY e (type, step, item, detail, place)) tries) passes
        WHERE (starts_with(type, 'step_') OR starts_with(type, 'child_')) AND type <> 'step_kept'
        GROUP BY run_id, try, try_ended_at, step, item, pass
        """;
}
