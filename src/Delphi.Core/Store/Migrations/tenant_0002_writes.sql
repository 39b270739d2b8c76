-- The writes of a transaction that may serve many tenants. One statement calls all that it needs, so each takes the runs that
-- change_runs has refused, and leaves them out. Those that insert may run in a caller's transaction, and need no planner setting.

-- A round changes all the rows that one batch of starts put on a page. With room for that, Postgres touches no index.
ALTER TABLE delphi.runs SET (fillfactor = 50);
ALTER TABLE delphi.queue SET (fillfactor = 50);

-- Opens a transaction of transitions, and gives the epoch of each tenant, in order.
CREATE FUNCTION delphi.open_transaction(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_lock_ms integer, p_tenants text[])
RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  -- Assigning a call's result costs less than PERFORM, which starts the executor.
  v_unused text;
BEGIN
  -- Whoever asks how this transaction ended waits on its stamp. A frozen client must not keep its locks for ever.
  v_unused := concat(
    pg_advisory_xact_lock({AdvisoryLocks.Transition}, (p_stamp >> 32)::integer),
    set_config('idle_in_transaction_session_timeout', p_idle_ms::text, true),
    -- The planner's settings of IndexPlans.cs.
    set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true), set_config('enable_sort', 'off', true),
    set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true), set_config('jit', 'off', true),
    CASE WHEN p_lock_ms > 0 THEN set_config('lock_timeout', p_lock_ms::text, true) END,
    CASE WHEN NOT p_flush THEN set_config('synchronous_commit', 'off', true)
      WHEN p_flush AND current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END);
  IF cardinality(p_tenants) = 0 THEN
    RETURN '{}';
  END IF;

  -- No drain can end an epoch while its lock is held.
  PERFORM pg_advisory_xact_lock_shared({AdvisoryLocks.Epoch}, hashtext(unnest(p_tenants)));
  RETURN delphi.read_epochs(p_tenants);
END $$;

CREATE FUNCTION delphi.read_epochs(p_tenants text[]) RETURNS bigint[] LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  RETURN ARRAY(SELECT coalesce((SELECT e.epoch FROM delphi.epochs e WHERE e.tenant = t), 0) FROM unnest(p_tenants) t);
END $$;

-- Only release 1 calls this.
CREATE OR REPLACE FUNCTION delphi.begin_transition(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_marked_tenant text)
RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
  RETURN coalesce((delphi.open_transaction(p_stamp, p_idle_ms, p_flush, 0, array_remove(ARRAY[p_marked_tenant], NULL)))[1], 0);
END $$;

-- Opens a transaction that was decided without reading. Gives the time, or null if that or an epoch is not as was assumed.
CREATE FUNCTION delphi.open_as_assumed(
  p_stamp bigint, p_idle_ms integer, p_flush boolean, p_lock_ms integer, p_tenants text[], p_epochs bigint[], p_from timestamptz, p_until timestamptz)
RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
  v_epochs bigint[] := delphi.open_transaction(p_stamp, p_idle_ms, p_flush, p_lock_ms, p_tenants);
  v_now timestamptz := delphi.now();
BEGIN
  -- The end is checked with the stamp locked, so a request that is still on its way after that can no longer take effect.
  RETURN CASE WHEN v_epochs = p_epochs AND v_now >= p_from AND v_now + (clock_timestamp() - statement_timestamp()) <= p_until THEN v_now END;
END $$;

-- A run that is not locked comes with the state that it was decided from. It is refused if it has another, or if anybody has locked
-- it since it was written, since waiting for them would hold up the rest. Gives the runs that were refused.
CREATE FUNCTION delphi.change_runs(p_now timestamptz, p_ids uuid[], p_statuses text[], p_states text[], p_assumed text[])
RETURNS uuid[] LANGUAGE plpgsql STRICT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_changed uuid[];
BEGIN
  WITH changed AS (
    UPDATE delphi.runs r
    SET status = n.status, state = n.state,
      ended_at = CASE WHEN n.status IN ('COMPLETED', 'FAILED', 'CANCELLED') THEN coalesce(r.ended_at, p_now) END
    FROM (SELECT unnest(p_ids) AS id, unnest(p_statuses) AS status, unnest(p_states) AS state, unnest(p_assumed) AS assumed) n
    WHERE r.id = ANY (ARRAY[n.id]) AND (n.assumed IS NULL OR ((r.xmax = 0 OR r.xmax = r.xmin) AND r.state = n.assumed))
    RETURNING r.id)
  SELECT coalesce(array_agg(id), '{}') INTO v_changed FROM changed;
  IF cardinality(v_changed) = cardinality(p_ids) THEN
    RETURN '{}';
  END IF;
  RETURN ARRAY(SELECT id FROM unnest(p_ids) id WHERE id <> ALL (v_changed));
END $$;

-- For a transaction that also holds a step's own writes, which must not commit without its completion.
CREATE FUNCTION delphi.require_as_assumed(p_now timestamptz, p_refused uuid[]) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF p_now IS NULL THEN
    RAISE 'The time or an epoch is not as Delphi assumed. This is harmless: it reads them, and goes on.' USING ERRCODE = 'DL001';
  ELSIF cardinality(p_refused) > 0 THEN
    RAISE 'The run has changed while its step ran. This is harmless: Delphi locks it, and goes on.' USING ERRCODE = 'DL002';
  END IF;
  RETURN true;
END $$;

CREATE FUNCTION delphi.add_runs(
  p_now timestamptz, p_tenants text[], p_ids uuid[], p_definitions bigint[], p_workflows text[], p_statuses text[], p_states text[],
  p_inputs text[], p_traces uuid[], p_parents uuid[], p_sources uuid[], p_keys text[], p_tags text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.runs (created_at, tenant, id, definition, workflow, status, state, input, trace, parent, forked_from, idempotency_key, tags)
  SELECT p_now, unnest(p_tenants), unnest(p_ids), unnest(p_definitions), unnest(p_workflows), unnest(p_statuses), unnest(p_states),
    unnest(p_inputs), unnest(p_traces), unnest(p_parents), unnest(p_sources), unnest(p_keys), unnest(p_tags)::jsonb;
END $$;

CREATE FUNCTION delphi.remove_queue_rows(p_refused uuid[], p_runs uuid[], p_work integer[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  DELETE FROM delphi.queue q USING (SELECT unnest(p_runs) AS run_id, unnest(p_work) AS work) n
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work AND n.run_id <> ALL (p_refused);
END $$;

CREATE FUNCTION delphi.change_queue_rows(
  p_refused uuid[], p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamptz[], p_needs bigint[], p_leases bigint[],
  p_deadlines timestamptz[], p_interrupted boolean[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  UPDATE delphi.queue q
  SET lane = n.lane, needs = n.needs, lease = n.lease, deadline = n.deadline, interrupted = n.interrupted,
    -- The state does not know of renewals, so it may not shorten a lease that goes on.
    due_at = CASE WHEN n.lease <> 0 AND n.lease = q.lease THEN greatest(q.due_at, n.due_at) ELSE n.due_at END
  FROM (
    SELECT unnest(p_runs), unnest(p_work), unnest(p_lanes), unnest(p_due), unnest(p_needs), unnest(p_leases), unnest(p_deadlines),
      unnest(p_interrupted)) n (run_id, work, lane, due_at, needs, lease, deadline, interrupted)
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work AND n.run_id <> ALL (p_refused);
END $$;

CREATE FUNCTION delphi.add_queue_rows(
  p_refused uuid[], p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamptz[], p_needs bigint[], p_leases bigint[],
  p_deadlines timestamptz[], p_interrupted boolean[], p_tenants text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.queue (run_id, work, lane, due_at, needs, lease, deadline, interrupted, tenant)
  SELECT * FROM (
    SELECT unnest(p_runs) AS run_id, unnest(p_work), unnest(p_lanes), unnest(p_due), unnest(p_needs), unnest(p_leases), unnest(p_deadlines),
      unnest(p_interrupted), unnest(p_tenants)) n
  WHERE n.run_id <> ALL (p_refused);
END $$;

CREATE FUNCTION delphi.add_history(
  p_refused uuid[], p_now timestamptz, p_stamp bigint, p_runs uuid[], p_tenants text[], p_sequences integer[], p_entries text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.history (at, stamp, run_id, tenant, sequence, entries)
  SELECT p_now, p_stamp, n.* FROM (SELECT unnest(p_runs) AS run_id, unnest(p_tenants), unnest(p_sequences), unnest(p_entries)) n
  WHERE n.run_id <> ALL (p_refused);
END $$;

CREATE FUNCTION delphi.set_payloads(
  p_refused uuid[], p_runs uuid[], p_tenants text[], p_nodes smallint[], p_kinds smallint[], p_items bigint[], p_values text[],
  p_likely_new boolean)
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  -- ON CONFLICT costs each row a second look at the index, and a second record in the log.
  IF p_likely_new THEN
    BEGIN
      INSERT INTO delphi.payloads (run_id, tenant, node, kind, item, value)
      SELECT * FROM (SELECT unnest(p_runs) AS run_id, unnest(p_tenants), unnest(p_nodes), unnest(p_kinds), unnest(p_items), unnest(p_values)) n
      WHERE n.run_id <> ALL (p_refused);
      RETURN;
    EXCEPTION WHEN unique_violation THEN
    END;
  END IF;

  INSERT INTO delphi.payloads (run_id, tenant, node, kind, item, value)
  SELECT * FROM (SELECT unnest(p_runs) AS run_id, unnest(p_tenants), unnest(p_nodes), unnest(p_kinds), unnest(p_items), unnest(p_values)) n
  WHERE n.run_id <> ALL (p_refused)
  ON CONFLICT (run_id, node, kind, item) DO UPDATE SET value = excluded.value;
END $$;

-- All of the above for one run whose step has given an output, which is what a quiet worker and a transactional step write. Without
-- lists it costs half as much. A null lane removes the queue row. Gives the run if it was refused.
CREATE FUNCTION delphi.advance_run(
  p_now timestamptz, p_run uuid, p_tenant text, p_status text, p_state text, p_assumed text, p_stamp bigint, p_sequence integer, p_entries text,
  p_node smallint, p_kind smallint, p_item bigint, p_value text, p_work integer, p_lane smallint, p_due timestamptz, p_needs bigint,
  p_lease bigint, p_deadline timestamptz, p_interrupted boolean)
RETURNS uuid[] LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  IF p_now IS NULL THEN
    RETURN NULL;
  END IF;

  UPDATE delphi.runs
  SET status = p_status, state = p_state,
    ended_at = CASE WHEN p_status IN ('COMPLETED', 'FAILED', 'CANCELLED') THEN coalesce(ended_at, p_now) END
  WHERE id = p_run AND (p_assumed IS NULL OR ((xmax = 0 OR xmax = xmin) AND state = p_assumed));
  IF NOT FOUND THEN
    RETURN ARRAY[p_run];
  END IF;

  IF p_lane IS NULL THEN
    DELETE FROM delphi.queue WHERE run_id = p_run AND work = p_work;
  ELSE
    UPDATE delphi.queue
    SET lane = p_lane, needs = p_needs, lease = p_lease, deadline = p_deadline, interrupted = p_interrupted,
      due_at = CASE WHEN p_lease <> 0 AND p_lease = lease THEN greatest(due_at, p_due) ELSE p_due END
    WHERE run_id = p_run AND work = p_work;
  END IF;

  INSERT INTO delphi.history (at, stamp, run_id, tenant, sequence, entries) VALUES (p_now, p_stamp, p_run, p_tenant, p_sequence, p_entries);
  INSERT INTO delphi.payloads (run_id, tenant, node, kind, item, value) VALUES (p_run, p_tenant, p_node, p_kind, p_item, p_value)
  ON CONFLICT (run_id, node, kind, item) DO UPDATE SET value = excluded.value;
  RETURN '{}';
END $$;

-- Postgres's default takes longer to compress a payload than to write it. Altering the columns instead would have to wait for a dump.
IF EXISTS (SELECT FROM pg_settings WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)) THEN
  ALTER FUNCTION delphi.add_runs SET default_toast_compression = lz4;
  ALTER FUNCTION delphi.change_runs SET default_toast_compression = lz4;
  ALTER FUNCTION delphi.set_payloads SET default_toast_compression = lz4;
  ALTER FUNCTION delphi.advance_run SET default_toast_compression = lz4;
END IF;
