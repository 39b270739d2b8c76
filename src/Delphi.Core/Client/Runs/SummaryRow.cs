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
        (SELECT m.reason FROM delphi.queue q, LATERAL ({PassedOver}) m WHERE q.run_id = r.id LIMIT 1),
        r.idempotency_key, {AttributeTable.OfRun}
        """;

    public const int ColumnCount = 11;

    // A worker renews its note of missing code every half minute, so work that came due well after the last renewal has not been passed over.
    private const string NoteHoldsUntil = "least(delphi.now(), m.noticed_at + interval '1 minute')";

    /// <summary>The note that applies to the queue row <c>q</c>, if there is one.</summary>
    private const string PassedOver =
        $"SELECT m.reason FROM delphi.missing_code m WHERE m.tenant = q.tenant AND m.needs = q.needs AND q.due_at <= {NoteHoldsUntil} OFFSET 0";

    /// <summary>SQL for the ids of the stranded runs of the tenant <c>$1</c>, with repeats.</summary>
    public static string StrandedIds { get; } = $"""
        SELECT q.run_id FROM generate_series({(short)Lane.Timeouts}, {(short)Lane.Low}) l, LATERAL (
          SELECT * FROM delphi.queue
          WHERE tenant = $1 AND lane = l AND due_at <= (SELECT max({NoteHoldsUntil}) FROM delphi.missing_code m WHERE m.tenant = $1) OFFSET 0) q
        WHERE EXISTS ({PassedOver})
        """;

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
