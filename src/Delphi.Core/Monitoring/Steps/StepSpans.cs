namespace Delphi.Monitoring.Steps;

/// <summary>SQL that turns history into one row for each time that a step, a fan-out's item or a method's call was reached.</summary>
internal static class StepSpans
{
    private const string Ends = "('step_completed', 'step_failed', 'step_cancelled', 'step_skipped')";

    /// <summary>
    /// A step begins with its first attempt or wait, so the time in the queue before that is left out. Its end is null while it is under way.
    /// </summary>
    /// <param name="history">SQL for rows of the history table.</param>
    public static string In(string history) => $"""
        SELECT run_id, step, item, min(sequence) AS sequence, min(at) AS began_at, max(at) FILTER (WHERE is_end) AS ended_at,
          max(type) FILTER (WHERE is_end) AS ending, count(*) FILTER (WHERE type IN ('step_retrying', 'child_retrying')) AS retries,
          (array_agg(split_part(detail, E'\n', 1) ORDER BY sequence DESC, place DESC)
            FILTER (WHERE type IN ('step_retrying', 'child_retrying', 'step_failed')))[1] AS error,
          max(detail) FILTER (WHERE type = 'child_started') AS child, max(detail) FILTER (WHERE type = 'step_fanned_out') AS fanned_out,
          max(sequence) AS last_sequence
        FROM (
          SELECT h.run_id, h.sequence, h.at, e.*, type IN {Ends} AS is_end, count(*) FILTER (WHERE type IN {Ends}) OVER earlier AS pass
          FROM ({history}) h,
            ROWS FROM (json_to_recordset(h.entries::json) AS (type text, step text COLLATE "C", item integer, detail text))
              WITH ORDINALITY e (type, step, item, detail, place)
          WHERE (starts_with(type, 'step_') OR starts_with(type, 'child_')) AND type <> 'step_kept'
          WINDOW earlier AS (PARTITION BY h.run_id, step, item ORDER BY h.sequence, place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) entries
        GROUP BY run_id, step, item, pass
        """;
}
