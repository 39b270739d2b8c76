using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi.Monitoring.Lists;

/// <summary>
/// SQL that finds the runs <c>r</c> of the tenant <c>$1</c> by a piece of text. It never looks at payloads, which may be sensitive.
/// </summary>
internal sealed class RunSearch(string text, SqlCall call)
{
    private const string NoId = "'00000000-0000-0000-0000-000000000000'::uuid";

    private readonly string _part = $"lower({call.Parameter(text)}::text)";
    private readonly string _trace = call.Parameter(Guid.TryParse(text, out var id) ? id : Guid.Empty);
    private readonly string _key = call.Parameter(StorableText.Hash(text));
    private readonly string _attribute = call.Parameter(RunAttribute.HashOf(text));

    /// <summary>Whether the run matches in any way.</summary>
    public string Matches =>
        $"({HasPart} OR {_trace} IN (r.id, r.trace) OR {_attribute} IN (SELECT a.hash FROM delphi.attributes a WHERE a.run_id = r.id))";

    /// <summary>The same, or by the error of a step that it is retrying. Only its history has that, so this is dear.</summary>
    public string MatchesWithRetries =>
        $"""({Matches} OR EXISTS (SELECT FROM ({RunErrors.OfRun}) e WHERE strpos(lower(e.error COLLATE "default"), {_part}) > 0))""";

    private string HasPart => $"""
        ({NameHasPart("r.workflow")} OR strpos(delphi.search_line(r.id, r.idempotency_key, r.tags), {_part}) > 0
          OR CASE WHEN r.status = ANY ({RunErrors.Ending})
            THEN strpos(lower({RunErrors.WholeError} COLLATE "default"), {_part}) > 0 ELSE false END)
        """;

    /// <summary>The ids and start times of the runs that match, each once.</summary>
    /// <param name="scope">The rest of the filter, and how many of the newest are wanted.</param>
    public string Rows(RunScope scope)
    {
        // An error can change, and so is not in the search index.
        var isIndexed = $"s <> ALL ({RunErrors.Ending}) AND NOT {NameHasPart("w")}";
        var inStretch = $"(r.created_at, r.id) >= (b.first_at, b.first_id) AND (r.created_at, r.id) <= (b.last_at, b.last_id) AND {HasPart}";
        var afterIndex = $"(r.created_at, r.id) > (coalesce(b.last_at, '-infinity'), coalesce(b.last_id, {NoId})) AND {HasPart}";
        var blocks = Blocks($"{scope.MayHoldRuns} AND strpos(lines, {_part}) > 0");

        // A whole id or key is found without the search index, and so even in runs that were copied in behind it.
        var exact = $"""
            SELECT {_trace} UNION ALL SELECT id FROM delphi.runs WHERE trace = {_trace}
            UNION ALL SELECT run_id FROM delphi.start_keys WHERE tenant = $1 AND key_hash = {_key}
            """;
        return $"""
            ({scope.ByStatus(HasPart, pairs: $"NOT ({isIndexed})")})
            UNION (SELECT r.* FROM (SELECT) one LEFT JOIN (SELECT last_at, last_id FROM {Blocks()} LIMIT 1) b ON true,
              LATERAL ({scope.ByStatus(afterIndex, isIndexed)}) r)
            UNION (SELECT r.* FROM (SELECT first_at, first_id, last_at, last_id FROM {blocks} OFFSET 0) b,
              LATERAL ({scope.ByStatus(inStretch, isIndexed)} {scope.Newest}) r {scope.Limit})
            UNION ({scope.ByIds(exact)})
            UNION ({scope.ByAttribute(_attribute)})
            """;
    }

    private static string Blocks(string condition = "true") =>
        $"delphi.search_blocks WHERE tenant = $1 AND {condition} ORDER BY last_at DESC, last_id DESC";

    private string NameHasPart(string workflow) => $"""strpos(lower({workflow} COLLATE "default"), {_part}) > 0""";
}
