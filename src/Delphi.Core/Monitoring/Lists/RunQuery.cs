using System.Text.Json;
using Delphi.Client.Runs;
using Delphi.Model.State;
using Delphi.Store.Tables;

namespace Delphi.Monitoring.Lists;

/// <summary>Writes the SQL for a filter. Only parameters carry what the caller gave.</summary>
internal sealed class RunQuery
{
    private const string NewestFirst = "ORDER BY r.created_at DESC, r.id DESC";

    // The index of tags has no order, and gives every run with the tag. So a common tag is first looked for in this many pages of recent runs.
    private const int RecentPages = 10;

    private readonly List<object?> _values = [];
    private readonly List<string> _conditions = [];
    private readonly string _workflows;
    private readonly string _statuses;

    /// <summary>SQL for the tags that a run must have, if any.</summary>
    private readonly string? _tags;

    /// <summary>SQL for the ids of the only runs that can match, if the filter picks them out.</summary>
    private readonly string? _candidates;

    public RunQuery(string tenant, RunFilter filter, LimitOptions limits)
    {
        Check(filter, limits);
        _conditions.Add($"r.tenant = {Parameter(tenant)}");
        _workflows = filter.Workflow is null ? DefinitionStore.WorkflowNames : $"ARRAY[{Parameter(filter.Workflow)}]";
        var statuses = filter.Statuses is { Count: > 0 } given ? given.Distinct() : Enum.GetValues<RunStatus>();
        _statuses = Parameter(statuses.Select(status => status.Spelling()).ToArray());
        if (filter.CreatedFrom is { } from)
        {
            _conditions.Add($"r.created_at >= {Parameter(from.UtcDateTime)}");
        }

        if (filter.CreatedBefore is { } before)
        {
            _conditions.Add($"r.created_at < {Parameter(before.UtcDateTime)}");
        }

        _tags = filter.Tags is { Count: > 0 } tags ? $"{Parameter(JsonSerializer.Serialize(tags))}::jsonb" : null;
        _candidates = filter.OnlyStranded ? SummaryRow.StrandedIds : null;
        if (filter.Search is { } text)
        {
            limits.CheckKey("The text to search for", text);
            var found = RunSearch.Ids(text, _workflows, _statuses, Parameter);
            _candidates = _candidates is null ? found : $"({_candidates}) INTERSECT ({found})";
        }
    }

    public object?[] Values => [.. _values];

    private string Conditions => string.Join(" AND ", _conditions);

    /// <summary>All the runs <c>r</c> that match. OFFSET 0 keeps the other conditions from leading to another index.</summary>
    private string Matching => (_candidates, _tags) switch
    {
        (null, null) => $"{ForEachWorkflowAndStatus("OFFSET 0")} r",
        (null, _) => Filtered($"delphi.runs_with_tags($1, {_tags})"),
        (_, null) => Filtered($"(SELECT * FROM delphi.runs WHERE id = ANY (ARRAY({_candidates})) OFFSET 0)"),
        _ => $"{Filtered($"(SELECT * FROM delphi.runs WHERE id = ANY (ARRAY({_candidates})) OFFSET 0)")} AND r.tags @> {_tags}",
    };

    public string Count() => $"SELECT count(*) FROM {Matching}";

    public string Page((DateTime CreatedAt, Guid Id)? before, int limit)
    {
        if (before is var (createdAt, id))
        {
            _conditions.Add($"(r.created_at, r.id) < ({Parameter(createdAt)}, {Parameter(id)})");
        }

        var size = Parameter(limit);
        var ids = (_candidates, _tags) switch
        {
            (null, null) => Newest(size),
            (null, _) => NewestTagged(size, recent: Parameter(limit * RecentPages)),
            _ => NewestMatching(size),
        };
        return $"SELECT {SummaryRow.Columns} FROM delphi.runs r WHERE r.id = ANY (ARRAY({ids})) {NewestFirst}";
    }

    private static void Check(RunFilter filter, LimitOptions limits)
    {
        if (filter.Workflow is not null)
        {
            limits.CheckName("The workflow's name", filter.Workflow);
        }

        foreach (var tag in filter.Tags ?? [])
        {
            limits.CheckKey("A tag", tag);
        }

        if (filter.Statuses?.Any(status => !Enum.IsDefined(status)) == true)
        {
            throw new DelphiValidationException("The filter holds a status that does not exist.");
        }
    }

    // The index is in time order only within a workflow and status, so the newest of each pair are merged.
    private string Newest(string size) => $"SELECT r.id FROM {ForEachWorkflowAndStatus($"{NewestFirst} LIMIT {size}")} r {NewestFirst} LIMIT {size}";

    private string NewestMatching(string size) => $"SELECT r.id FROM {Matching} {NewestFirst} LIMIT {size}";

    private string NewestTagged(string size, string recent) => $"""
        SELECT unnest(CASE WHEN cardinality(tagged) = {size} OR cardinality(ids) < {recent} THEN tagged ELSE ARRAY({NewestMatching(size)}) END)
        FROM (SELECT ARRAY({Newest(recent)}) OFFSET 0) recent (ids), LATERAL (
          SELECT ARRAY(
            SELECT k.id FROM unnest(ids) WITH ORDINALITY k (id, place)
            WHERE (SELECT tags @> {_tags} FROM delphi.runs WHERE id = k.id) ORDER BY place LIMIT {size}) OFFSET 0) found (tagged)
        """;

    private string ForEachWorkflowAndStatus(string ending) => $"""
        unnest({_workflows}) w, unnest({_statuses}) s, LATERAL (
          SELECT r.id, r.created_at FROM delphi.runs r WHERE {Conditions} AND r.workflow = w COLLATE "C" AND r.status = s {ending})
        """;

    private string Filtered(string runs) =>
        $"""{runs} r WHERE {Conditions} AND r.workflow COLLATE "C" = ANY ({_workflows}) AND r.status = ANY ({_statuses})""";

    private string Parameter(object value)
    {
        _values.Add(value);
        return $"${_values.Count}";
    }
}
