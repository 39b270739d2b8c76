-- The predicate holds for every row, and keeps look-ups by id off this index.
PERFORM delphi.add_index('actions_by_status', 'actions', '(tenant, status, created_at, id) WHERE status IS NOT NULL', p_replaces => 'actions_listed');

ALTER FUNCTION delphi.take_turn SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan;

-- Postgres refuses to delete from a published table whose rows it cannot identify, and these have no key.
ALTER TABLE delphi.provider_turns REPLICA IDENTITY FULL;
