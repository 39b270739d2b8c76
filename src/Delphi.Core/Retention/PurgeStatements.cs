namespace Delphi;

/// <summary>Each takes the tenant, the age and the size of a batch, and gives how many things it deleted.</summary>
/// <remarks>An ORDER BY here picks the index, where others begin with the tenant too.</remarks>
internal static class PurgeStatements
{
    // A run with a callback or a message still to deliver is left for later. One that waits for an operator has no queue row to show that.
    public const string Runs = $"""
        WITH doomed AS (
          SELECT id FROM unnest({DefinitionStore.WorkflowNames}) w, unnest(ARRAY['COMPLETED', 'FAILED', 'CANCELLED']) s, LATERAL (
            SELECT id FROM delphi.runs
            WHERE tenant = $1 AND workflow = w AND status = s AND created_at <= delphi.now() - $2 AND ended_at <= delphi.now() - $2
              AND strpos(state, '"work":[]') > 0
            LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        runs AS (DELETE FROM delphi.runs WHERE id = ANY (ARRAY(SELECT id FROM doomed)) RETURNING idempotency_key),
        history AS (DELETE FROM delphi.history WHERE run_id = ANY (ARRAY(SELECT id FROM doomed))),
        payloads AS (DELETE FROM delphi.payloads WHERE run_id = ANY (ARRAY(SELECT id FROM doomed))),
        streams AS (DELETE FROM delphi.stream_items WHERE run_id = ANY (ARRAY(SELECT id FROM doomed))),
        spending AS (DELETE FROM delphi.spending WHERE run_id = ANY (ARRAY(SELECT id FROM doomed))),
        keys AS (
          DELETE FROM delphi.start_keys WHERE ctid = ANY (ARRAY(
            SELECT (SELECT ctid FROM delphi.start_keys WHERE tenant = $1 AND key_hash = sha256(convert_to(idempotency_key, 'UTF8')))
            FROM runs WHERE idempotency_key IS NOT NULL)))
        SELECT count(*) FROM runs
        """;

    // One in doubt is kept, and so is one that any remaining run has asked for: a retry of that run would make the call again.
    public const string Actions = """
        WITH doomed AS (
          SELECT id FROM unnest(ARRAY['PENDING', 'COMPLETED', 'REJECTED']) s, LATERAL (
            SELECT id FROM delphi.actions a
            WHERE tenant = $1 AND status = s AND created_at <= delphi.now() - $2 AND updated_at <= delphi.now() - $2
              AND NOT EXISTS (SELECT FROM delphi.runs r WHERE r.id = a.run_id OFFSET 0)
              AND NOT EXISTS (
                SELECT FROM delphi.action_audit e WHERE e.action_id = a.id AND (SELECT true FROM delphi.runs r WHERE r.id = e.run_id) OFFSET 0)
            LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        actions AS (DELETE FROM delphi.actions WHERE id = ANY (ARRAY(SELECT id FROM doomed))),
        audit AS (DELETE FROM delphi.action_audit WHERE action_id = ANY (ARRAY(SELECT id FROM doomed)))
        SELECT count(*) FROM doomed
        """;

    public const string Events = """
        WITH doomed AS (
          SELECT id FROM unnest(ARRAY['PROCESSED', 'STALE']) s, LATERAL (
            SELECT id FROM delphi.events WHERE tenant = $1 AND status = s AND created_at <= delphi.now() - $2
            ORDER BY created_at LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        events AS (DELETE FROM delphi.events WHERE id = ANY (ARRAY(SELECT id FROM doomed)))
        SELECT count(*) FROM doomed
        """;

    // An entity's sequence is kept while one of its events may yet be replayed.
    public const string Entities = """
        WITH doomed AS (
          SELECT ctid FROM delphi.entities e
          WHERE tenant = $1 AND seen_at <= delphi.now() - $2 AND (
            SELECT true FROM delphi.events
            WHERE tenant = $1 AND status IN ('FAILING', 'DEAD') AND entity_key IS NOT NULL AND delphi.entity_hash(entity_key) = e.key_hash
            ORDER BY sequence LIMIT 1) IS NULL
          ORDER BY seen_at LIMIT $3 FOR UPDATE SKIP LOCKED),
        entities AS (DELETE FROM delphi.entities WHERE ctid = ANY (ARRAY(SELECT ctid FROM doomed)))
        SELECT count(*) FROM doomed
        """;
}
