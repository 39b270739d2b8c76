namespace Delphi.Monitoring.Lists;

/// <summary>The ways to reach the runs that meet a filter's conditions. Each is SQL for the ids and start times of the runs <c>r</c>.</summary>
/// <param name="Workflows">SQL for the workflows to look in.</param>
/// <param name="Statuses">SQL for the statuses to look in.</param>
/// <param name="Order">Conditions on <c>r.created_at</c> and <c>r.id</c>, which an index in that order can apply.</param>
/// <param name="Conditions">The other conditions on <c>r</c>.</param>
/// <param name="Size">SQL for how many of the newest are wanted; null for all. More may be given, and in any order.</param>
/// <remarks>OFFSET 0 keeps the other conditions from leading to another index.</remarks>
internal sealed record RunScope(string Workflows, string Statuses, string Order, string Conditions, string? Size)
{
    public const string NewestFirst = "ORDER BY r.created_at DESC, r.id DESC";

    /// <summary>A condition that leaves out the search blocks which lie outside <see cref="Order"/>.</summary>
    public string MayHoldRuns { get; init; } = "true";

    public string Limit => Size is null ? "OFFSET 0" : $"LIMIT {Size}";

    public string Newest => Size is null ? Limit : $"{NewestFirst} {Limit}";

    private string All => $"""
        r.tenant = $1 AND r.workflow COLLATE "C" = ANY ({Workflows}) AND r.status = ANY ({Statuses}) AND {Order} AND {Conditions}
        """;

    /// <summary>The index is in time order only within a workflow <c>w</c> and status <c>s</c>, so it is read for each pair.</summary>
    public string ByStatus(string condition = "true", string pairs = "true") => $"""
        SELECT r.* FROM (SELECT w, s FROM unnest({Workflows}) w, unnest({Statuses}) s WHERE {pairs} OFFSET 0) pair, LATERAL (
          SELECT r.id, r.created_at FROM delphi.runs r
          WHERE r.tenant = $1 AND r.workflow = w COLLATE "C" AND r.status = s AND {Order} AND {Conditions} AND {condition} {Newest}) r
        """;

    /// <summary>The ids may repeat.</summary>
    public string ByIds(string ids) => Among($"(SELECT * FROM delphi.runs WHERE id = ANY (ARRAY({ids})) OFFSET 0)");

    public string Among(string runs) => $"SELECT r.id, r.created_at FROM {runs} r WHERE {All} {Newest}";

    /// <summary>A run may have the value under several names.</summary>
    public string ByAttribute(string hash) => $"""
        SELECT r.* FROM (
          SELECT DISTINCT r.created_at, r.id FROM (SELECT run_id AS id, created_at FROM delphi.attributes WHERE tenant = $1 AND hash = {hash}) r
          WHERE {Order} {NewestFirst} OFFSET 0) valued,
        LATERAL (SELECT r.id, r.created_at FROM (SELECT * FROM delphi.runs WHERE id = valued.id OFFSET 0) r WHERE {All} OFFSET 0) r
        {Limit}
        """;
}
