using Delphi.Model.State;

namespace Delphi.Monitoring.Lists;

/// <summary>SQL for what is wrong with a run, and for the group that this puts it in.</summary>
internal static class RunErrors
{
    /// <summary>Whether the run <c>r</c> has been cancelled, though it may still be stopping or rolling back.</summary>
    public const string IsCancelled = """strpos(r.state, '"ending":"CANCELLED"') > 0""";

    /// <summary>The statuses of a run that is ending badly, or has, and so has an error of its own.</summary>
    public const string Ending = "ARRAY['STOPPING', 'ROLLING_BACK', 'FAILED', 'CANCELLED']";

    /// <summary>The error of the run <c>r</c>, which it has only in those statuses.</summary>
    public const string WholeError = "(delphi.parse_json(r.state) ->> 'error')";

    private const int IdLength = 16;
    private const int LongestError = 300;

    /// <summary>The statuses that groups cover unless others are asked for. A cancelled run's error is only somebody's reason.</summary>
    public static readonly RunStatus[] UsualStatuses = [.. Enum.GetValues<RunStatus>().Except([RunStatus.Completed, RunStatus.Cancelled])];

    /// <summary>The step, the first line of the error, and the time, for the run <c>r</c>. There is no row if nothing is wrong.</summary>
    public static string OfRun { get; } = $"""
        SELECT {StepNames.Of("e.step", StepNames.IsMethod)} AS step, e.at,
          regexp_replace(split_part(e.error, E'\n', 1), '^(?:Item [0-9]+: )+', '') AS error
        FROM (({OwnError}) UNION ALL ({StepBeingRetried}) LIMIT 1) e
        """;

    // The engine words a step's failure as "Step 'name' failed: error". An item's error gets "Item 3: " only once it fails the run.
    private static string OwnError => $"""
        SELECT substr(error, 7, name_length) AS step, coalesce(substr(error, name_length + 17), error) AS error,
          coalesce(r.ended_at, (SELECT h.at FROM delphi.history h WHERE h.run_id = r.id ORDER BY h.sequence DESC LIMIT 1)) AS at
        FROM (SELECT {WholeError} WHERE r.status = ANY ({Ending}) OFFSET 0) own (error),
          LATERAL (
            SELECT CASE WHEN starts_with(error, E'Step \'') THEN nullif(strpos(substr(error, 7), E'\' failed: '), 0) - 1 END) step (name_length)
        WHERE error IS NOT NULL
        """;

    // A piece of work counts its attempts as they begin.
    private static string StepBeingRetried => $"""
        SELECT retried.step, latest.* FROM (
          SELECT coalesce(work.item, 0) AS item, coalesce(work.call ->> 'key', (
              SELECT delphi.parse_json(d.snapshot) -> 'nodes' -> coalesce(work.node, 0) ->> 'name'
              FROM delphi.definitions d WHERE d.tenant = r.tenant AND d.id = r.definition)) AS step
          FROM (
              SELECT delphi.parse_json(r.state) -> 'work'
              WHERE r.ended_at IS NULL AND strpos(r.state, '"attempt":') + strpos(r.state, '"childRetries":') > 0 OFFSET 0) state (list),
            json_to_recordset(list) work (kind integer, node integer, item integer, attempt integer, lease bigint, "childRetries" integer, call json)
          WHERE coalesce(work.kind, 0) < {(int)WorkKind.Sleep} AND (work.attempt > (work.lease IS NOT NULL)::integer OR work."childRetries" > 0)
          OFFSET 0) retried,
        LATERAL (
          SELECT entry.value ->> 'detail', h.at FROM (
            SELECT * FROM delphi.history WHERE run_id = r.id AND strpos(entries, '_retrying"') > 0 ORDER BY sequence DESC OFFSET 0) h,
            json_array_elements(delphi.parse_json(h.entries)) entry
          WHERE entry.value ->> 'type' IN ('step_retrying', 'child_retrying') AND entry.value ->> 'step' = retried.step
            AND coalesce((entry.value ->> 'item')::integer, retried.item) = retried.item
          LIMIT 1) latest
        """;

    /// <summary>An error with <c>#</c> for each UUID, e-mail address and word with a digit, and one for a date or a decimal.</summary>
    /// <remarks>
    /// Only ASCII makes up such a word, or a script without spaces would lose whole sentences. An SQL_ASCII database cuts by bytes, so the
    /// rest of the last character is kept too.
    /// </remarks>
    public static string Pattern(string error) => $$"""
        (SELECT left(whole, {{LongestError}}) || substring(substr(whole, {{LongestError + 1}}, 3) FROM '^[\x80-\xBF]*') FROM regexp_replace(
          regexp_replace(
            {{error}} COLLATE "C", '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}|[\w.+-]+@[\w-]+(?:\.[\w-]+)+|\w*[0-9]\w*', '#', 'g'),
          '#(?:[-.,:/+]#)+', '#', 'g') whole)
        """;

    public static string GroupId(string workflow, string step, string pattern) =>
        $"left(encode(sha256(convert_to(json_build_array({workflow}, {step}, {pattern})::text, 'UTF8')), 'hex'), {IdLength})";

    public static string IsInGroup(string id) => $"(SELECT {GroupId("r.workflow", "e.step", Pattern("e.error"))} FROM ({OfRun} OFFSET 0) e) = {id}";

    public static bool IsGroupId(string text) => text.Length == IdLength && text.All(char.IsAsciiHexDigitLower);
}
