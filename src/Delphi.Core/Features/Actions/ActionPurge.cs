namespace Delphi.Features.Actions;

/// <summary>SQL that deletes up to <c>$3</c> settled actions of the tenant <c>$1</c> that are <c>$2</c> old, and gives their number.</summary>
internal static class ActionPurge
{
    // One in doubt is kept, and so is one that any remaining run has asked for: a retry of that run would make the call again.
    public const string Actions = """
        WITH expired AS (
          SELECT id FROM unnest(ARRAY['PENDING', 'COMPLETED', 'REJECTED']) s, LATERAL (
            SELECT id FROM delphi.actions a
            WHERE tenant = $1 AND status = s AND created_at <= delphi.now() - $2 AND updated_at <= delphi.now() - $2
              AND NOT EXISTS (SELECT FROM delphi.runs r WHERE r.id = a.run_id OFFSET 0)
              AND NOT EXISTS (
                SELECT FROM delphi.action_audit e WHERE e.action_id = a.id AND (SELECT true FROM delphi.runs r WHERE r.id = e.run_id) OFFSET 0)
            LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        actions AS (DELETE FROM delphi.actions WHERE id = ANY (ARRAY(SELECT id FROM expired))),
        audit AS (DELETE FROM delphi.action_audit WHERE action_id = ANY (ARRAY(SELECT id FROM expired)))
        SELECT count(*) FROM expired
        """;
}
