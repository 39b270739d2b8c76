-- A key that an open transaction has inserted cannot be seen, only waited for, and a caller may keep one open for as long as it likes.
-- So these functions wait very briefly. Postgres can report a lock's timeout as a cancellation, if it comes as the lock is granted.

-- Gives each free key to the first run that asks for it, and returns for each, in order, the run that has it and whether it is held.
-- Once p_most_held of a tenant's keys have been found held, those of its keys not yet tried are reported as held too.
CREATE FUNCTION delphi.take_start_keys(p_tenants text[], p_hashes bytea[], p_runs uuid[], p_most_held integer)
RETURNS TABLE (owner uuid, is_held boolean, tenant_id text) LANGUAGE plpgsql
SET lock_timeout = '10ms' SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_key record;
  v_held text[] := '{}';
  v_taken integer := 0;
BEGIN
  BEGIN
    -- In order, so that of two transactions that want the same keys one gets them all.
    INSERT INTO delphi.start_keys (tenant, key_hash, run_id)
    SELECT k.tenant, k.key_hash, k.run_id FROM unnest(p_tenants, p_hashes, p_runs) WITH ORDINALITY k (tenant, key_hash, run_id, place)
    ORDER BY k.key_hash, k.tenant COLLATE "C", k.place
    ON CONFLICT DO NOTHING;
    GET DIAGNOSTICS v_taken = ROW_COUNT;
  EXCEPTION WHEN lock_not_available OR query_canceled THEN
    v_taken := 0;
    PERFORM set_config('lock_timeout', '1ms', true);
    FOR v_key IN
      SELECT DISTINCT ON (k.key_hash, k.tenant) k.* FROM unnest(p_tenants, p_hashes, p_runs) WITH ORDINALITY k (tenant, key_hash, run_id, place)
      ORDER BY k.key_hash, k.tenant, k.place
    LOOP
      CONTINUE WHEN cardinality(array_positions(v_held, v_key.tenant)) >= p_most_held;
      BEGIN
        INSERT INTO delphi.start_keys (tenant, key_hash, run_id) VALUES (v_key.tenant, v_key.key_hash, v_key.run_id) ON CONFLICT DO NOTHING;
      EXCEPTION WHEN lock_not_available OR query_canceled THEN
        v_held := v_held || v_key.tenant;
      END;
    END LOOP;
  END;

  IF v_taken = cardinality(p_runs) THEN
    RETURN QUERY SELECT unnest(p_runs), false, unnest(p_tenants);
    RETURN;
  END IF;

  -- A lock on the whole table, as vacuum takes to shorten it, is waited for. A caller's transaction has nobody to try again for it.
  PERFORM set_config('lock_timeout', '0', true);

  -- Where nothing was held, a key without an owner has just been purged.
  RETURN QUERY
    SELECT found.run_id, found.run_id IS NULL AND k.tenant = ANY (v_held), k.tenant
    FROM unnest(p_tenants, p_hashes) WITH ORDINALITY k (tenant, key_hash, place)
    LEFT JOIN LATERAL (SELECT s.run_id FROM delphi.start_keys s WHERE s.tenant = k.tenant AND s.key_hash = k.key_hash LIMIT 1) found ON true
    ORDER BY k.place;
END $$;

-- Says of each key, in order, whether an open transaction holds it. It leaves none taken.
CREATE FUNCTION delphi.are_start_keys_held(p_tenant text, p_hashes bytea[]) RETURNS SETOF boolean LANGUAGE plpgsql
SET lock_timeout = '1ms' AS $$
DECLARE
  v_hash bytea;
BEGIN
  FOREACH v_hash IN ARRAY p_hashes LOOP
    BEGIN
      INSERT INTO delphi.start_keys (tenant, key_hash, run_id) VALUES (p_tenant, v_hash, gen_random_uuid()) ON CONFLICT DO NOTHING;
      RAISE 'Undo the insert.';
    EXCEPTION
      WHEN lock_not_available OR query_canceled THEN RETURN NEXT true;
      WHEN raise_exception OR serialization_failure THEN RETURN NEXT false;
    END;
  END LOOP;
END $$;
