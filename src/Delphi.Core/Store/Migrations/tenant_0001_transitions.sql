-- The statements of the busy path are functions because a function keeps its plans, even behind PgBouncer.
-- The planner is held to index lookups: these tables swing between empty and huge faster than their statistics do.

CREATE FUNCTION delphi.begin_transition(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_marked_tenant text)
RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
  -- Whoever asks how this transaction ended waits on its stamp. A frozen client must not keep its locks for ever.
  PERFORM pg_advisory_xact_lock(1684368510, (p_stamp >> 32)::integer),
    set_config('idle_in_transaction_session_timeout', p_idle_ms::text, true);
  IF NOT p_flush THEN
    PERFORM set_config('synchronous_commit', 'off', true);
  ELSIF p_flush AND current_setting('synchronous_commit') = 'off' THEN
    PERFORM set_config('synchronous_commit', 'on', true);
  END IF;
  IF p_marked_tenant IS NULL THEN
    RETURN 0;
  END IF;
  -- No drain can end the epoch while this lock is held.
  PERFORM pg_advisory_xact_lock_shared(1684368497, hashtext(p_marked_tenant));
  RETURN coalesce((SELECT e.epoch FROM delphi.epochs e WHERE e.tenant = p_marked_tenant), 0);
END $$;

-- Ends this role's transitions that have waited too long for their client in the middle of a statement, and gives a row for each.
-- They are known by the lock that begin_transition takes, so no session of the user's own is touched.
CREATE FUNCTION delphi.end_stuck_sessions(p_limit interval) RETURNS SETOF boolean LANGUAGE plpgsql AS $$
DECLARE
  v_pid integer;
BEGIN
  FOR v_pid IN
    SELECT a.pid FROM pg_stat_activity a
    WHERE a.datname = current_database() AND a.usename = session_user AND a.state = 'active'
      AND a.wait_event IN ('ClientRead', 'ClientWrite') AND a.state_change < clock_timestamp() - p_limit
  LOOP
    IF EXISTS (SELECT FROM pg_locks l WHERE l.pid = v_pid AND l.locktype = 'advisory' AND l.classid = 1684368510 AND l.objsubid = 2) THEN
      RETURN NEXT pg_terminate_backend(v_pid);
    END IF;
  END LOOP;
EXCEPTION WHEN insufficient_privilege THEN
  RETURN;
END $$;

-- Locks the given runs, and those with rows due in the given lanes, without ever waiting. A lane's limit counts the rows
-- already taken from the slot-taking lanes before it. A given run that somebody else holds comes back with a null state.
CREATE FUNCTION delphi.lock_runs(
  p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamptz[], p_limits integer[], p_lacking bigint[])
RETURNS TABLE (id uuid, definition bigint, state text, created_at timestamptz, trace uuid, input text, due_work integer[])
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_timed uuid[] := '{}';
  v_ready uuid[] := '{}';
  v_found uuid[];
BEGIN
  FOR i IN 1 .. cardinality(p_lanes) LOOP
    CONTINUE WHEN p_limits[i] <= cardinality(v_ready);
    -- The run is locked before its row, as everywhere else.
    v_found := ARRAY(
      SELECT q.run_id FROM delphi.queue q JOIN delphi.runs r ON r.id = q.run_id
      WHERE q.tenant = p_tenant AND q.lane = p_lanes[i] AND q.due_at >= p_floors[i] AND q.due_at <= delphi.now()
        AND q.needs <> ALL (p_lacking)
      ORDER BY q.due_at LIMIT p_limits[i] - cardinality(v_ready)
      FOR UPDATE OF r, q SKIP LOCKED);
    IF p_lanes[i] <= 1 THEN
      v_timed := v_timed || v_found;
    ELSE
      v_ready := v_ready || v_found;
    END IF;
  END LOOP;

  RETURN QUERY
    SELECT k.id, r.definition, r.state, r.created_at, r.trace, r.input,
      CASE WHEN k.id = ANY (v_timed) THEN
        ARRAY(SELECT q.work FROM delphi.queue q WHERE q.run_id = k.id AND q.lane + 0 <= 1 AND q.due_at + interval '0' <= delphi.now())
      END
    FROM (SELECT DISTINCT unnest(p_runs || v_timed || v_ready) AS id) k
    LEFT JOIN LATERAL (
      SELECT r.definition, r.state, r.created_at, r.trace, CASE WHEN octet_length(r.input) <= 2000 THEN r.input END AS input
      FROM delphi.runs r WHERE r.id = k.id FOR UPDATE SKIP LOCKED) r ON true
    WHERE r.state IS NOT NULL OR EXISTS (SELECT FROM delphi.runs busy WHERE busy.id = k.id OFFSET 0);
END $$;

-- When each lane is next due, looking no further back than its floor, and how long the looking took.
CREATE FUNCTION delphi.next_due(
  p_tenant text, p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[], OUT due timestamptz[], OUT took interval)
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_began timestamptz := clock_timestamp();
BEGIN
  due := ARRAY(
    SELECT (
      SELECT q.due_at FROM delphi.queue q
      WHERE q.tenant = p_tenant AND q.lane = l.lane AND q.due_at >= l.floor AND q.needs <> ALL (p_lacking)
      ORDER BY q.due_at LIMIT 1)
    FROM unnest(p_lanes, p_floors) l (lane, floor));
  took := clock_timestamp() - v_began;
END $$;

CREATE FUNCTION delphi.insert_runs(
  p_tenant text, p_now timestamptz, p_ids uuid[], p_definitions bigint[], p_workflows text[], p_statuses text[], p_states text[],
  p_inputs text[], p_traces uuid[], p_parents uuid[], p_sources uuid[], p_keys text[], p_tags text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.runs (tenant, created_at, id, definition, workflow, status, state, input, trace, parent, forked_from, idempotency_key, tags)
  SELECT p_tenant, p_now, unnest(p_ids), unnest(p_definitions), unnest(p_workflows), unnest(p_statuses), unnest(p_states),
    unnest(p_inputs), unnest(p_traces), unnest(p_parents), unnest(p_sources), unnest(p_keys), unnest(p_tags)::jsonb;
END $$;

CREATE FUNCTION delphi.update_runs(p_now timestamptz, p_ids uuid[], p_statuses text[], p_states text[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  UPDATE delphi.runs r
  SET status = n.status, state = n.state,
    ended_at = CASE WHEN n.status IN ('COMPLETED', 'FAILED', 'CANCELLED') THEN coalesce(r.ended_at, p_now) END
  FROM unnest(p_ids, p_statuses, p_states) n (id, status, state)
  WHERE r.id = n.id;
END $$;

CREATE FUNCTION delphi.insert_queue_rows(
  p_tenant text, p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamptz[], p_needs bigint[], p_leases bigint[],
  p_deadlines timestamptz[], p_interrupted boolean[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.queue (tenant, run_id, work, lane, due_at, needs, lease, deadline, interrupted)
  SELECT p_tenant, unnest(p_runs), unnest(p_work), unnest(p_lanes), unnest(p_due), unnest(p_needs), unnest(p_leases),
    unnest(p_deadlines), unnest(p_interrupted);
END $$;

CREATE FUNCTION delphi.update_queue_rows(
  p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamptz[], p_needs bigint[], p_leases bigint[],
  p_deadlines timestamptz[], p_interrupted boolean[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  UPDATE delphi.queue q
  SET lane = n.lane, needs = n.needs, lease = n.lease, deadline = n.deadline, interrupted = n.interrupted,
    -- The state does not know of renewals, so it may not shorten a lease that goes on.
    due_at = CASE WHEN n.lease <> 0 AND n.lease = q.lease THEN greatest(q.due_at, n.due_at) ELSE n.due_at END
  FROM unnest(p_runs, p_work, p_lanes, p_due, p_needs, p_leases, p_deadlines, p_interrupted)
    n (run_id, work, lane, due_at, needs, lease, deadline, interrupted)
  WHERE q.run_id = n.run_id AND q.work = n.work;
END $$;

CREATE FUNCTION delphi.delete_queue_rows(p_runs uuid[], p_work integer[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  DELETE FROM delphi.queue q USING unnest(p_runs, p_work) n (run_id, work) WHERE q.run_id = n.run_id AND q.work = n.work;
END $$;

CREATE FUNCTION delphi.append_history(
  p_tenant text, p_now timestamptz, p_stamp bigint, p_runs uuid[], p_sequences integer[], p_entries text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.history (tenant, at, stamp, run_id, sequence, entries)
  SELECT p_tenant, p_now, p_stamp, unnest(p_runs), unnest(p_sequences), unnest(p_entries);
END $$;

CREATE FUNCTION delphi.put_payloads(
  p_tenant text, p_runs uuid[], p_nodes smallint[], p_kinds smallint[], p_items bigint[], p_values text[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  INSERT INTO delphi.payloads (tenant, run_id, node, kind, item, value)
  SELECT p_tenant, unnest(p_runs), unnest(p_nodes), unnest(p_kinds), unnest(p_items), unnest(p_values)
  ON CONFLICT (run_id, node, kind, item) DO UPDATE SET value = excluded.value;
END $$;

-- One row for each key, in order; null where there is no such value. Node -1 with kind 0 is the run's input.
CREATE FUNCTION delphi.read_payloads(p_runs uuid[], p_nodes smallint[], p_kinds smallint[], p_items bigint[])
RETURNS SETOF text LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  RETURN QUERY
    SELECT CASE WHEN k.node = -1 AND k.kind = 0
      THEN (SELECT r.input FROM delphi.runs r WHERE r.id = k.run_id)
      ELSE (SELECT p.value FROM delphi.payloads p WHERE p.run_id = k.run_id AND p.node = k.node AND p.kind = k.kind AND p.item = k.item)
    END
    FROM unnest(p_runs, p_nodes, p_kinds, p_items) WITH ORDINALITY k (run_id, node, kind, item, position)
    ORDER BY k.position;
END $$;

-- Extends the leases that need it, and returns the places of those that are lost or whose attempt should be cancelled.
-- A row that a transition has locked is skipped: waiting for it while holding others could deadlock.
CREATE FUNCTION delphi.renew_leases(p_runs uuid[], p_work integer[], p_leases bigint[], p_lease interval)
RETURNS TABLE (place integer) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  -- By this lock end_stuck_sessions knows the session.
  PERFORM pg_advisory_xact_lock_shared(1684368510, 0);
  UPDATE delphi.queue q SET due_at = least(delphi.now() + p_lease, q.deadline)
  FROM unnest(p_runs, p_work, p_leases) h (run_id, work, lease), LATERAL (
    SELECT l.run_id, l.work FROM delphi.queue l
    WHERE l.run_id = h.run_id AND l.work = h.work AND l.lease = h.lease
      AND l.due_at + p_lease / 6 < delphi.now() + p_lease AND l.due_at IS DISTINCT FROM l.deadline
    FOR UPDATE SKIP LOCKED) ageing
  WHERE q.run_id = ageing.run_id AND q.work = ageing.work;

  RETURN QUERY
    SELECT h.position::integer - 1
    FROM unnest(p_runs, p_work, p_leases) WITH ORDINALITY h (run_id, work, lease, position)
    LEFT JOIN delphi.queue q ON q.run_id = h.run_id AND q.work = h.work AND q.lease = h.lease
    WHERE q.run_id IS NULL OR q.interrupted;
END $$;

-- Adds and removes runs' permits, then grants the free places of each key in turn and wakes those who got one.
-- The caller holds each key's advisory lock.
CREATE FUNCTION delphi.settle_permits(
  p_tenant text, p_runs uuid[], p_keys bigint[], p_places integer[], p_lanes smallint[], p_requested_at timestamptz[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET jit = off AS $$
DECLARE
  v_key bigint;
  v_held integer;
  v_next delphi.permits;
BEGIN
  DELETE FROM delphi.permits p WHERE p.run_id = ANY (p_runs);
  INSERT INTO delphi.permits (tenant, run_id, key, places, lane, requested_at)
  SELECT p_tenant, n.* FROM unnest(p_runs, p_keys, p_places, p_lanes, p_requested_at) n (run_id, key, places, lane, requested_at)
  WHERE n.requested_at IS NOT NULL;

  FOR v_key IN SELECT DISTINCT unnest(p_keys) LOOP
    SELECT count(*) INTO v_held FROM delphi.permits p WHERE p.tenant = p_tenant AND p.key = v_key AND p.granted;
    FOR v_next IN
      SELECT * FROM delphi.permits p WHERE p.tenant = p_tenant AND p.key = v_key AND NOT p.granted ORDER BY p.lane, p.requested_at, p.run_id
    LOOP
      EXIT WHEN v_held >= v_next.places;
      v_held := v_held + 1;
      UPDATE delphi.permits p SET granted = true WHERE p.run_id = v_next.run_id;
      UPDATE delphi.queue q SET lane = 1, due_at = delphi.now() WHERE q.run_id = v_next.run_id AND q.lane + 0 = 99;
    END LOOP;
  END LOOP;
END $$;
