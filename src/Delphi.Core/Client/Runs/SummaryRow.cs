using Delphi.Model.State;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Runs;

/// <summary>The columns that every read of a run shares.</summary>
internal sealed record SummaryRow(
    Guid Id, string Workflow, RunState State, DateTime CreatedAt, DateTime? EndedAt, Guid Trace, string[] Tags, Guid? ForkedFrom, string? Stranded,
    string? IdempotencyKey, Dictionary<string, string> Attributes)
{
    /// <summary>Of the run <c>r</c>.</summary>
    public const string Columns = $"""
        r.id, r.workflow, r.state, r.created_at, r.ended_at, coalesce(r.trace, r.id), r.tags::text, r.forked_from,
        (SELECT m.reason FROM delphi.queue q, delphi.why_stranded(q.tenant, q.needs, q.due_at) m WHERE q.run_id = r.id LIMIT 1),
        r.idempotency_key, {AttributeTable.OfRun}
        """;

    public const int ColumnCount = 11;

    public static SummaryRow Read(Row row) => new(
        row.GetGuid(0),
        row.GetString(1),
        RunState.Parse(row.GetString(2)),
        row.GetDateTime(3),
        row.GetFieldValue<DateTime?>(4),
        row.GetGuid(5),
        RunTags.Parse(row.GetOrNull<string>(6)) ?? [],
        row.GetFieldValue<Guid?>(7),
        row.GetOrNull<string>(8),
        row.GetOrNull<string>(9),
        AttributeTable.Parse(row.GetOrNull<string>(10)) ?? []);
}
