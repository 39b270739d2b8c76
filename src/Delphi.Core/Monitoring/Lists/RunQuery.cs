using Delphi.Features.Search;
using Delphi.Model.State;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Monitoring.Lists;

/// <summary>Writes the SQL for a filter, by way of whichever index narrows it most. Only parameters carry what the caller gave.</summary>
internal sealed class RunQuery
{
    // The index of tags has no order, and gives every run with the tag. So a common tag is first looked for in this many pages of recent runs.
    private const int RecentPages = 10;

    // Of several attributes, the one with the fewest runs leads. They are counted this far.
    public const int CommonValue = 2000;

    private readonly SqlCall _call = new();
    private readonly DelphiClient _client;
    private readonly RunFilter _filter;
    private readonly List<string> _order = ["true"];
    private readonly List<string> _blocks = ["true"];
    private readonly List<string> _conditions = [];

    public RunQuery(DelphiClient client, RunFilter? filter)
    {
        (_client, _filter) = (client, filter ?? new());
        Check(_filter, client.Serializer.Limits);
        Parameter(client.TenantId);
        StartedFrom(_filter.CreatedFrom);
        StartedBefore(_filter.CreatedBefore);
        StartedBefore(_filter.EndedBefore);
        if (_filter.EndedFrom is { } from)
        {
            _conditions.Add($"r.ended_at >= {Parameter(from.UtcDateTime)}");
        }

        if (_filter.EndedBefore is { } before)
        {
            _conditions.Add($"r.ended_at < {Parameter(before.UtcDateTime)}");
        }

        foreach (var (name, value) in _filter.Attributes ?? new Dictionary<string, string>())
        {
            _conditions.Add($"(SELECT a.value FROM delphi.attributes a WHERE a.run_id = r.id AND a.name = {Parameter(name)}) = {Parameter(value)}");
        }

        if (_filter.ErrorGroup is { } group)
        {
            _conditions.Add(RunErrors.IsInGroup(Parameter(group)));
        }
    }

    /// <summary>Whether the runs' errors are to be read anyway, so that a search can look at those of steps that are being retried.</summary>
    public bool ReadsErrors { get => field || _filter.ErrorGroup is not null; init; }

    public string Parameter(object value) => _call.Parameter(value);

    public void After((DateTime CreatedAt, Guid Id) last)
    {
        var place = $"({Parameter(last.CreatedAt)}, {Parameter(last.Id)})";
        _order.Add($"(r.created_at, r.id) < {place}");
        _blocks.Add($"(first_at, first_id) < {place}");
    }

    /// <summary>SQL for the ids of the newest runs that match, in that order.</summary>
    public string NewestIds(int limit) => $"SELECT r.id FROM ({Rows(limit)}) r {RunScope.NewestFirst} LIMIT {Parameter(limit)}";

    /// <summary>SQL for the ids and start times of all the runs that match.</summary>
    public string AllRows() => Rows(limit: null);

    /// <summary>Runs a statement that was put together from this query's SQL.</summary>
    public async Task<List<T>> RunAsync<T>(string sql, Func<Row, T> map, CancellationToken cancellation)
    {
        var store = (await _client.TenantAsync(cancellation)).Store;
        await (_filter.Search is null || ReadsErrors ? Task.CompletedTask : SearchIndex.CatchUpAsync(store, cancellation));
        return await store.Database.QueryAsync(sql, _call.Values, map, cancellation);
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

        foreach (var (name, value) in filter.Attributes ?? new Dictionary<string, string>())
        {
            _ = RunAttribute.Checked(name, value, limits).Value ?? throw new DelphiValidationException($"The attribute '{name}' has no value.");
        }

        if (filter.Search is not null)
        {
            limits.CheckKey("The text to search for", filter.Search);
        }

        var problem = filter switch
        {
            { Attributes.Count: > 16 } => $"The filter has {filter.Attributes.Count} attributes; it may have 16.",
            { ErrorGroup: { } group } when !RunErrors.IsGroupId(group) => "The error group's id is not one that a list of errors gave.",
            _ when filter.Statuses?.Any(status => !Enum.IsDefined(status)) == true => "The filter holds a status that does not exist.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new DelphiValidationException(problem);
        }
    }

    private void StartedFrom(DateTimeOffset? time)
    {
        if (time is not null)
        {
            var from = Parameter(time.Value.UtcDateTime);
            _order.Add($"r.created_at >= {from}");
            _blocks.Add($"last_at >= {from}");
        }
    }

    private void StartedBefore(DateTimeOffset? time)
    {
        if (time is not null)
        {
            var before = Parameter(time.Value.UtcDateTime);
            _order.Add($"r.created_at < {before}");
            _blocks.Add($"first_at < {before}");
        }
    }

    private RunScope Scope(int? limit, params string?[] conditions)
    {
        var statuses = _filter.Statuses is { Count: > 0 } given ? given.Distinct()
            : _filter.ErrorGroup is null ? Enum.GetValues<RunStatus>() : RunErrors.UsualStatuses;
        statuses = statuses.Where(status => status.HasEnded() || (_filter.EndedFrom ?? _filter.EndedBefore) is null);
        return new(
            _filter.Workflow is null ? DefinitionStore.WorkflowNames : $"ARRAY[{Parameter(_filter.Workflow)}]",
            Parameter(statuses.Select(status => status.Spelling()).ToArray()),
            string.Join(" AND ", _order),
            string.Join(" AND ", conditions.OfType<string>().Concat(_conditions).DefaultIfEmpty("true")),
            limit is null ? null : Parameter(limit))
        {
            MayHoldRuns = string.Join(" AND ", _blocks),
        };
    }

    private string Rows(int? limit)
    {
        var tags = RunTags.ToJson(_filter.Tags) is { } json ? $"{Parameter(json)}::jsonb" : null;
        var hasTags = tags is null ? null : $"r.tags @> {tags}";
        var search = _filter.Search is { } text ? new RunSearch(text, _call) : null;
        return _filter switch
        {
            { OnlyStranded: true } => Scope(limit, hasTags, search?.Matches).ByIds("SELECT run_id FROM delphi.stranded_runs($1, NULL)"),
            _ when search is not null && ReadsErrors => Scope(limit, hasTags, search.MatchesWithRetries).ByStatus(),
            _ when search is not null => search.Rows(Scope(limit, hasTags)),
            { Attributes.Count: > 0 } => Scope(limit, hasTags).ByAttribute(RarestOf([.. _filter.Attributes.Values.Select(RunAttribute.HashOf)])),
            _ when tags is not null => Tagged(Scope(limit), tags),
            _ => Scope(limit).ByStatus(),
        };
    }

    private string RarestOf(long[] hashes) => hashes is [var only] ? Parameter(only) : $"""
        (SELECT h FROM unnest({Parameter(hashes)}) h
          ORDER BY (SELECT count(*) FROM (SELECT FROM delphi.attributes WHERE tenant = $1 AND hash = h LIMIT {CommonValue}) a) LIMIT 1)
        """;

    private string Tagged(RunScope scope, string tags)
    {
        // The function gives only the columns that the usual conditions need.
        var tagged = $"delphi.runs_with_tags($1, {tags})";
        var all = _conditions.Count == 0 ? scope.Among(tagged) : scope.ByIds($"SELECT id FROM {tagged}");
        if (scope.Size is not { } size || _conditions.Count > 0)
        {
            return all;
        }

        var recent = scope with { Size = $"{size} * {RecentPages}" };
        return $"""
            SELECT r.id, r.created_at FROM (SELECT ARRAY(SELECT r.id FROM ({recent.ByStatus()}) r {recent.Newest}) OFFSET 0) recent (ids), LATERAL (
              SELECT ARRAY(
                SELECT k.id FROM unnest(ids) WITH ORDINALITY k (id, place)
                WHERE (SELECT tags @> {tags} FROM delphi.runs WHERE id = k.id) ORDER BY place LIMIT {size}) OFFSET 0) found (tagged), LATERAL (
              SELECT id, created_at FROM delphi.runs
              WHERE id = ANY (
                CASE WHEN cardinality(tagged) = {size} OR cardinality(ids) < {recent.Size} THEN tagged ELSE ARRAY(SELECT id FROM ({all}) r) END)
              OFFSET 0) r
            """;
    }
}
