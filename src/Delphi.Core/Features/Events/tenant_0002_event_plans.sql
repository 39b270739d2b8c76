-- The predicate holds for every row, and keeps look-ups by id or by key off this index.
PERFORM delphi.add_index('events_by_status', 'events', '(tenant, status, created_at, id) WHERE status IS NOT NULL', p_replaces => 'events_listed');

-- The hash that an entity is stored under. It may be indexed, since a database's encoding never changes.
CREATE FUNCTION delphi.entity_hash(p_key text) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$ SELECT sha256(convert_to(p_key, 'UTF8')) $$;

-- Tells a purge which entities have an event that may yet be replayed.
PERFORM delphi.add_index(
  'events_unsettled', 'events',
  $$(tenant, delphi.entity_hash(entity_key), sequence) WHERE status IN ('FAILING', 'DEAD') AND entity_key IS NOT NULL$$);
