using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Store.Sql;

namespace Delphi.Store.Tables;

/// <summary>The SQL that changes runs and their payloads in ways that no <see cref="Transition"/> describes.</summary>
internal static class RunTable
{
    /// <summary>Inside <see cref="Purge"/>, SQL for the ids of the runs that are being deleted.</summary>
    public const string PurgedIds = "ARRAY(SELECT id FROM expired)";

    public static Statement SetInput(Guid run, string? input) => Statement.Command("UPDATE delphi.runs SET input = $2 WHERE id = $1", run, input);

    public static Statement CopyOutputs(Guid from, Guid to, short[] nodes) => Statement.Command(
        """
        INSERT INTO delphi.payloads (tenant, run_id, node, kind, item, value)
        SELECT tenant, $2, node, kind, item, value FROM delphi.payloads WHERE run_id = $1 AND node = ANY ($3) AND kind = $4
        """,
        from, to, nodes, (short)PayloadKind.Output);

    /// <summary>SQL that deletes up to <c>$3</c> runs of the tenant <c>$1</c> that ended <c>$2</c> ago, and gives their number.</summary>
    /// <remarks>
    /// A run with a callback or a message still to deliver is left. One that waits for an operator has no queue row to show that.
    /// Triggers remove the runs' attributes and their lines in the search index.
    /// </remarks>
    /// <param name="featureRows">A feature's statement that deletes what it keeps for the <see cref="PurgedIds"/>.</param>
    public static string Purge(string featureRows) => $"""
        WITH expired AS (
          SELECT id FROM unnest({DefinitionStore.WorkflowNames}) w, unnest(ARRAY['COMPLETED', 'FAILED', 'CANCELLED']) s, LATERAL (
            SELECT id FROM delphi.runs
            WHERE tenant = $1 AND workflow = w AND status = s AND created_at <= delphi.now() - $2 AND ended_at <= delphi.now() - $2
              AND strpos(state, '"work":[]') > 0
            LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        runs AS (DELETE FROM delphi.runs WHERE id = ANY ({PurgedIds}) RETURNING idempotency_key),
        history AS (DELETE FROM delphi.history WHERE run_id = ANY ({PurgedIds})),
        payloads AS (DELETE FROM delphi.payloads WHERE run_id = ANY ({PurgedIds})),
        feature_rows AS ({featureRows}),
        spending AS (DELETE FROM delphi.spending WHERE run_id = ANY ({PurgedIds})),
        keys AS (
          DELETE FROM delphi.start_keys WHERE ctid = ANY (ARRAY(
            SELECT (SELECT ctid FROM delphi.start_keys WHERE tenant = $1 AND key_hash = sha256(convert_to(idempotency_key, 'UTF8')))
            FROM runs WHERE idempotency_key IS NOT NULL)))
        SELECT count(*) FROM runs
        """;
}
