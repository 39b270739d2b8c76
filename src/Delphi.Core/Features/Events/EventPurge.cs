namespace Delphi.Features.Events;

/// <summary>SQL that deletes up to <c>$3</c> rows of the tenant <c>$1</c> that are <c>$2</c> old, and gives their number.</summary>
/// <remarks>An ORDER BY here picks the index, where others begin with the tenant too.</remarks>
internal static class EventPurge
{
    public const string Events = """
        WITH expired AS (
          SELECT id FROM unnest(ARRAY['PROCESSED', 'STALE']) s, LATERAL (
            SELECT id FROM delphi.events WHERE tenant = $1 AND status = s AND created_at <= delphi.now() - $2
            ORDER BY created_at LIMIT $3 FOR UPDATE SKIP LOCKED) aged
          LIMIT $3),
        events AS (DELETE FROM delphi.events WHERE id = ANY (ARRAY(SELECT id FROM expired)))
        SELECT count(*) FROM expired
        """;

    // An entity's sequence is kept while one of its events may yet be replayed.
    public const string Entities = """
        WITH expired AS (
          SELECT ctid FROM delphi.entities e
          WHERE tenant = $1 AND seen_at <= delphi.now() - $2 AND (
            SELECT true FROM delphi.events
            WHERE tenant = $1 AND status IN ('FAILING', 'DEAD') AND entity_key IS NOT NULL AND delphi.entity_hash(entity_key) = e.key_hash
            ORDER BY sequence LIMIT 1) IS NULL
          ORDER BY seen_at LIMIT $3 FOR UPDATE SKIP LOCKED),
        entities AS (DELETE FROM delphi.entities WHERE ctid = ANY (ARRAY(SELECT ctid FROM expired)))
        SELECT count(*) FROM expired
        """;
}
