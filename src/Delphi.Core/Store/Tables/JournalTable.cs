using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL for async methods' journals. Each entry is a row of the payloads, so whichever release purges a run deletes them.</summary>
internal static class JournalTable
{
    // As text, since a culture may have a minus sign of its own.
    private const string NoNode = "-1";
    private const string Method = "0";

    // A lost commit is looked for in the history. These come from callers, who could not otherwise tell whether to repeat them.
    private const string FromOutside = "'\"type\":\"(run_|signal_|cancel_|step_answered)'";

    private static readonly string Entries = $$"""
        SELECT j.item, j.value, CASE WHEN starts_with(substr(j.value, 1, 10), '{"signal":') THEN (
          SELECT s.value FROM delphi.payloads s WHERE s.run_id = $1 AND s.node = {{NoNode}} AND s.kind = {{PayloadKind.Signal:D}}
            AND s.item = split_part(substr(j.value, 11, 12), ',', 1)::bigint) END
        FROM delphi.payloads j WHERE j.run_id = $1 AND j.node = {{Method}} AND j.kind = {{PayloadKind.Journal:D}}
        """;

    private static readonly string Trimming = $"""
        WITH entries AS ({DeleteEach(Method, PayloadKind.Journal, from: "unnest($2) number")}),
        signals AS ({DeleteEach(NoNode, PayloadKind.Signal, from: "unnest($3) number")}),
        places AS ({DeleteEach("name", PayloadKind.WaitingSignal, from: "unnest($3) number, unnest($4) name")}),
        of_calls AS (
          DELETE FROM delphi.payloads WHERE run_id = $1 AND node = {Method}
            AND kind BETWEEN {PayloadKind.Error:D} AND {PayloadKind.ItemInput:D} AND item <> ALL ($5)),
        checkpoints AS ({Delete(Method, PayloadKind.Checkpoint)} AND item >> 32 = ANY ($6)),
        replies AS ({Delete(NoNode, PayloadKind.Reply)} AND item > $7 AND item <= $8 AND NOT EXISTS (
          SELECT FROM delphi.payloads k
          WHERE k.run_id = $1 AND k.node = {NoNode} AND k.kind = {PayloadKind.KeyedRequest:D} AND k.item = p.item OFFSET 0)),
        history AS (DELETE FROM delphi.history WHERE run_id = $1 AND sequence > $9 AND sequence <= $10 AND entries !~ {FromOutside})
        DELETE FROM delphi.history WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM (SELECT ctid, at FROM delphi.history WHERE run_id = $1 AND sequence <= $9 ORDER BY sequence LIMIT 1000) oldest
          WHERE at < delphi.now() - interval '5 minutes'))
        """;

    /// <summary>Reads entries from a number on, with the signals that they name.</summary>
    public static Statement Read(Guid run, int from, Action<JournalEntry> onEntry) =>
        Statement.Query($"{Entries} AND j.item >= $2 ORDER BY j.item", [run, (long)from], row => onEntry(Parse(row)));

    /// <summary>Reads those before a number, latest first.</summary>
    public static Statement ReadBack(Guid run, string tenant, int before, int limit, Action<JournalEntry> onEntry) => Statement.Query(
        $"{Entries} AND j.item < $2 AND j.tenant = $3 ORDER BY j.item DESC LIMIT $4", [run, (long)before, tenant, limit], row => onEntry(Parse(row)));

    /// <summary>Deletes a loop's past. What belongs to the calls that are still open stays.</summary>
    public static Statement Trim(Guid run, RunState state, JournalTrim trim)
    {
        var open = state.Work.FindAll(work => work.Call is not null);
        return Statement.Command(
            Trimming,
            run,
            trim.Entries,
            trim.Signals,
            Enumerable.Range(0, state.Method!.SignalNames?.Length ?? 0).Select(name => (short)name).ToArray(),
            open.Select(work => (long)work.Item).ToArray(),
            Array.ConvertAll(trim.Steps, step => RunState.CheckpointOwner(run, step.Key, step.Generation)),
            (long)trim.Replies.From,
            (long)trim.Replies.To,
            trim.History.From,
            trim.History.To);
    }

    /// <summary>Gives a fork its source's journal, the signals in it and, if asked, what the source has published.</summary>
    public static Statement Copy(Guid from, Guid to, long[] signals, bool withPublished) => Statement.Command(
        $"""
        INSERT INTO delphi.payloads (tenant, run_id, node, kind, item, value)
        SELECT tenant, $2, node, kind, item, value FROM delphi.payloads WHERE run_id = $1
          AND (kind = {PayloadKind.Journal:D} OR (kind = {PayloadKind.Signal:D} AND item = ANY ($3)) OR (kind = {PayloadKind.Published:D} AND $4))
        """,
        from, to, signals, withPublished);

    private static string Delete(string node, PayloadKind kind) =>
        $"DELETE FROM delphi.payloads p WHERE run_id = $1 AND node = {node} AND kind = {kind:D}";

    // With "item = ANY", the planner may read all items of the kind, such as every waiting signal. The run's lock keeps each row in place.
    private static string DeleteEach(string node, PayloadKind kind, string from) => $"""
        DELETE FROM delphi.payloads WHERE ctid = ANY (ARRAY(
          SELECT (SELECT ctid FROM delphi.payloads WHERE run_id = $1 AND node = {node} AND kind = {kind:D} AND item = number) FROM {from}))
        """;

    private static JournalEntry Parse(Row row) => JournalEntry.Parse((int)row.GetInt64(0), row.GetString(1), row.GetOrNull<string>(2));
}
