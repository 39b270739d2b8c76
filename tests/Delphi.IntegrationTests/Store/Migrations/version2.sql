SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA delphi;
CREATE FUNCTION delphi.add_history(p_refused uuid[], p_now timestamp with time zone, p_stamp bigint, p_runs uuid[], p_tenants text[], p_sequences integer[], p_entries text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.history (at, stamp, run_id, tenant, sequence, entries)
  SELECT p_now, p_stamp, n.* FROM (SELECT unnest(p_runs) AS run_id, unnest(p_tenants), unnest(p_sequences), unnest(p_entries)) n
  WHERE n.run_id <> ALL (p_refused);
END $$;
CREATE FUNCTION delphi.add_index(p_name text, p_table text, p_definition text, p_replaces text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
  v_replaces text[];
  v_replaced text;
BEGIN
  DELETE FROM delphi.indexes WHERE name = p_replaces RETURNING replaces INTO v_replaces;
  v_replaces := array_remove(array_append(v_replaces, p_replaces), NULL);
  BEGIN
    EXECUTE format('LOCK TABLE delphi.%I NOWAIT', p_table);
    IF pg_relation_size(format('delphi.%I', p_table)::regclass) > 1024 * 1024 THEN
      -- Only an exception gives the lock back.
      RAISE lock_not_available;
    END IF;
    EXECUTE format('CREATE INDEX %I ON delphi.%I %s', p_name, p_table, p_definition);
    FOREACH v_replaced IN ARRAY v_replaces LOOP
      EXECUTE format('DROP INDEX IF EXISTS delphi.%I', v_replaced);
    END LOOP;
  EXCEPTION WHEN lock_not_available THEN
    INSERT INTO delphi.indexes (name, on_table, definition, replaces) VALUES (p_name, p_table, p_definition, v_replaces);
    RAISE WARNING 'The index delphi.% is still to be built, without blocking writes.', p_name
      USING HINT = 'A host that may migrate does so. Or run the statements in delphi.pending_indexes until none is left.';
  END;
END $$;
CREATE FUNCTION delphi.add_queue_rows(p_refused uuid[], p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamp with time zone[], p_needs bigint[], p_leases bigint[], p_deadlines timestamp with time zone[], p_interrupted boolean[], p_tenants text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.queue (run_id, work, lane, due_at, needs, lease, deadline, interrupted, tenant)
  SELECT * FROM (
    SELECT unnest(p_runs) AS run_id, unnest(p_work), unnest(p_lanes), unnest(p_due), unnest(p_needs), unnest(p_leases), unnest(p_deadlines),
      unnest(p_interrupted), unnest(p_tenants)) n
  WHERE n.run_id <> ALL (p_refused);
END $$;
CREATE FUNCTION delphi.add_runs(p_now timestamp with time zone, p_tenants text[], p_ids uuid[], p_definitions bigint[], p_workflows text[], p_statuses text[], p_states text[], p_inputs text[], p_traces uuid[], p_parents uuid[], p_sources uuid[], p_keys text[], p_tags text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    SET default_toast_compression TO 'lz4'
    AS $$
BEGIN
  INSERT INTO delphi.runs (created_at, tenant, id, definition, workflow, status, state, input, trace, parent, forked_from, idempotency_key, tags)
  SELECT p_now, unnest(p_tenants), unnest(p_ids), unnest(p_definitions), unnest(p_workflows), unnest(p_statuses), unnest(p_states),
    unnest(p_inputs), unnest(p_traces), unnest(p_parents), unnest(p_sources), unnest(p_keys), unnest(p_tags)::jsonb;
END $$;
CREATE FUNCTION delphi.advance_run(p_now timestamp with time zone, p_run uuid, p_tenant text, p_status text, p_state text, p_assumed text, p_stamp bigint, p_sequence integer, p_entries text, p_node smallint, p_kind smallint, p_item bigint, p_value text, p_work integer, p_lane smallint, p_due timestamp with time zone, p_needs bigint, p_lease bigint, p_deadline timestamp with time zone, p_interrupted boolean) RETURNS uuid[]
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    SET default_toast_compression TO 'lz4'
    AS $$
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
CREATE FUNCTION delphi.append_history(p_tenant text, p_now timestamp with time zone, p_stamp bigint, p_runs uuid[], p_sequences integer[], p_entries text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.history (tenant, at, stamp, run_id, sequence, entries)
  SELECT p_tenant, p_now, p_stamp, unnest(p_runs), unnest(p_sequences), unnest(p_entries);
END $$;
CREATE FUNCTION delphi.are_start_keys_held(p_tenant text, p_hashes bytea[]) RETURNS SETOF boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '1ms'
    AS $$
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
CREATE FUNCTION delphi.await_run(p_tenant text, p_run uuid, p_lanes smallint[], p_floors timestamp with time zone[], p_lacking bigint[]) RETURNS boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '100ms'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    AS $$
DECLARE
  v_run uuid := p_run;
  v_oldest timestamptz := delphi.now();
  v_first record;
BEGIN
  FOR i IN 1 .. CASE WHEN p_run IS NULL THEN cardinality(p_lanes) ELSE 0 END LOOP
    SELECT q.run_id, q.due_at INTO v_first FROM delphi.queue q
    WHERE q.tenant = p_tenant AND q.lane = p_lanes[i] AND q.due_at >= p_floors[i] AND q.due_at <= v_oldest AND q.needs <> ALL (p_lacking)
    ORDER BY q.due_at LIMIT 1;
    IF FOUND THEN
      v_run := v_first.run_id;
      v_oldest := v_first.due_at;
    END IF;
  END LOOP;
  PERFORM FROM delphi.runs r WHERE r.id = v_run FOR UPDATE;
  RETURN true;
EXCEPTION WHEN lock_not_available THEN
  RETURN false;
END $$;
CREATE FUNCTION delphi.begin_transition(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_marked_tenant text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
BEGIN
  RETURN coalesce((delphi.open_transaction(p_stamp, p_idle_ms, p_flush, 0, array_remove(ARRAY[p_marked_tenant], NULL)))[1], 0);
END $$;
CREATE FUNCTION delphi.change_queue_rows(p_refused uuid[], p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamp with time zone[], p_needs bigint[], p_leases bigint[], p_deadlines timestamp with time zone[], p_interrupted boolean[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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
CREATE FUNCTION delphi.change_runs(p_now timestamp with time zone, p_ids uuid[], p_statuses text[], p_states text[], p_assumed text[]) RETURNS uuid[]
    LANGUAGE plpgsql STRICT
    SET plan_cache_mode TO 'force_generic_plan'
    SET default_toast_compression TO 'lz4'
    AS $$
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
CREATE FUNCTION delphi.check_stream_position() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(1684368505, uuid_hash(NEW.run_id));
  IF EXISTS (SELECT FROM delphi.stream_items i WHERE i.run_id = NEW.run_id AND i.name_hash = NEW.name_hash AND i.position = NEW.position) THEN
    PERFORM setval('delphi.stream_conflict_at', extract(epoch FROM clock_timestamp())::bigint);
    -- Release 1 tries again after this error, and would not after a unique violation.
    RAISE 'Another writer took the position in the stream.' USING ERRCODE = 'serialization_failure';
  END IF;
  RETURN NEW;
END $$;
CREATE FUNCTION delphi.delete_queue_rows(p_runs uuid[], p_work integer[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  DELETE FROM delphi.queue q USING unnest(p_runs, p_work) n (run_id, work)
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work;
END $$;
CREATE FUNCTION delphi.due_times(p_tenants text[], p_lanes smallint[], p_floors timestamp with time zone[], p_lacking bigint[], p_for_release1 boolean) RETURNS TABLE(due timestamp with time zone, took interval, tenant text)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_began timestamptz := clock_timestamp();
  v_due timestamptz[];
BEGIN
  v_due := ARRAY(
    SELECT (
      SELECT q.due_at FROM delphi.queue q
      WHERE q.tenant = l.tenant AND q.lane = l.lane AND q.due_at >= l.floor AND q.needs <> ALL (p_lacking)
        AND NOT (p_for_release1 AND (SELECT starts_with(r.state, '{"format":') FROM delphi.runs r WHERE r.id = q.run_id))
      ORDER BY q.due_at LIMIT 1)
    FROM unnest(p_tenants, p_lanes, p_floors) l (tenant, lane, floor));
  took := clock_timestamp() - v_began;
  RETURN QUERY SELECT unnest(v_due), took, unnest(p_tenants);
END $$;
CREATE FUNCTION delphi.end_stuck_sessions(p_limit interval) RETURNS SETOF boolean
    LANGUAGE plpgsql
    AS $$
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
CREATE FUNCTION delphi.entity_hash(p_key text) RETURNS bytea
    LANGUAGE sql IMMUTABLE
    AS $$ SELECT sha256(convert_to(p_key, 'UTF8')) $$;
CREATE FUNCTION delphi.extend_search_index(p_tenant text, p_statuses text[], p_fewest integer, p_most integer) RETURNS boolean
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_at timestamptz;
  v_id uuid;
  v_before timestamptz;
  v_ids uuid[];
  v_workflows text[];
BEGIN
  IF NOT pg_try_advisory_xact_lock(1684368512, hashtext(p_tenant)) THEN
    RETURN false;
  END IF;
  SELECT b.last_at, b.last_id INTO v_at, v_id FROM delphi.search_blocks b WHERE b.tenant = p_tenant ORDER BY b.last_at DESC, b.last_id DESC LIMIT 1;
  IF v_at > delphi.now() THEN
    -- The clock has been set back, so new runs are starting among those that have their blocks.
    DELETE FROM delphi.search_blocks b WHERE b.tenant = p_tenant AND b.last_at > delphi.now() - interval '1 hour';
    RETURN true;
  END IF;
  v_at := coalesce(v_at, '-infinity');
  v_id := coalesce(v_id, '00000000-0000-0000-0000-000000000000');
  IF NOT EXISTS (
    SELECT FROM (SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant) w, unnest(p_statuses) s, LATERAL (
      SELECT FROM delphi.runs r
      WHERE r.tenant = p_tenant AND r.workflow = w.workflow AND r.status = s AND (r.created_at, r.id) > (v_at, v_id) OFFSET 0) r
    OFFSET p_fewest - 1)
  THEN
    RETURN false;
  END IF;
  -- What is read from here on has a later snapshot than this time.
  v_before := delphi.starts_settled_before();
  v_workflows := ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant);
  v_ids := ARRAY(
    SELECT r.id FROM unnest(v_workflows) w, unnest(p_statuses) s, LATERAL (
      SELECT r.created_at, r.id FROM delphi.runs r
      WHERE r.tenant = p_tenant AND r.workflow = w COLLATE "C" AND r.status = s AND (r.created_at, r.id) > (v_at, v_id) AND r.created_at < v_before
      ORDER BY r.created_at, r.id LIMIT p_most) r
    ORDER BY r.created_at, r.id LIMIT p_most);
  IF cardinality(v_ids) < p_fewest THEN
    RETURN false;
  END IF;
  INSERT INTO delphi.search_blocks (tenant, first_at, first_id, last_at, last_id, lines)
  SELECT p_tenant, min(created_at), v_ids[min(place)], max(created_at), v_ids[max(place)], string_agg(line, E'\n')
  FROM (
    SELECT k.place, r.created_at, r.line, sum(octet_length(r.line) + 1) OVER (ORDER BY k.place) / 7700 AS block
    FROM unnest(v_ids) WITH ORDINALITY k (id, place),
      LATERAL (SELECT created_at, delphi.search_line(id, idempotency_key, tags) AS line FROM delphi.runs WHERE id = k.id OFFSET 0) r) lines
  GROUP BY block ORDER BY block;
  RETURN cardinality(v_ids) = p_most;
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE delphi.places (
    run_id uuid NOT NULL,
    line bigint NOT NULL,
    asked_at timestamp with time zone NOT NULL,
    quiet_at timestamp with time zone,
    latest_at timestamp with time zone,
    work integer NOT NULL,
    places integer NOT NULL,
    "position" smallint NOT NULL,
    lane smallint NOT NULL,
    granted boolean DEFAULT false,
    replaced_by uuid,
    tenant text NOT NULL COLLATE pg_catalog."C"
)
WITH (autovacuum_vacuum_scale_factor='0.02', autovacuum_vacuum_threshold='5000', autovacuum_vacuum_cost_delay='0', vacuum_truncate='false');
CREATE FUNCTION delphi.grant_place(p_place delphi.places) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  UPDATE delphi.places SET granted = true WHERE run_id = p_place.run_id AND work = p_place.work AND position = p_place.position;
  PERFORM delphi.wake_work(p_place.run_id, p_place.work, delphi.now());
END $$;
CREATE FUNCTION delphi.had_stream_conflict() RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog'
    AS $$
BEGIN
  RETURN abs(extract(epoch FROM clock_timestamp()) - (SELECT last_value FROM delphi.stream_conflict_at)) < 10;
END $$;
CREATE FUNCTION delphi.insert_queue_rows(p_tenant text, p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamp with time zone[], p_needs bigint[], p_leases bigint[], p_deadlines timestamp with time zone[], p_interrupted boolean[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.queue (tenant, run_id, work, lane, due_at, needs, lease, deadline, interrupted)
  SELECT p_tenant, unnest(p_runs), unnest(p_work), unnest(p_lanes), unnest(p_due), unnest(p_needs), unnest(p_leases),
    unnest(p_deadlines), unnest(p_interrupted);
END $$;
CREATE FUNCTION delphi.insert_runs(p_tenant text, p_now timestamp with time zone, p_ids uuid[], p_definitions bigint[], p_workflows text[], p_statuses text[], p_states text[], p_inputs text[], p_traces uuid[], p_parents uuid[], p_sources uuid[], p_keys text[], p_tags text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.runs (tenant, created_at, id, definition, workflow, status, state, input, trace, parent, forked_from, idempotency_key, tags)
  SELECT p_tenant, p_now, unnest(p_ids), unnest(p_definitions), unnest(p_workflows), unnest(p_statuses), unnest(p_states),
    unnest(p_inputs), unnest(p_traces), unnest(p_parents), unnest(p_sources), unnest(p_keys), unnest(p_tags)::jsonb;
END $$;
CREATE FUNCTION delphi.lock_due_runs(p_runs uuid[], p_tenants text[], p_lanes smallint[], p_floors timestamp with time zone[], p_limits integer[], p_lacking bigint[], p_for_release1 boolean) RETURNS TABLE(id uuid, definition bigint, state text, created_at timestamp with time zone, trace uuid, input text, due_work integer[], tenant text)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_now timestamptz := delphi.now();
  v_timed uuid[] := '{}';
  v_ready uuid[] := '{}';
  v_found uuid[];
  v_tenant text;
  v_previous text;
  v_taken integer;
  i integer;
BEGIN
  -- Most lanes are empty, and finding that out for all at once costs far less than trying to lock from each.
  FOR v_tenant, i IN
    SELECT l.tenant, l.place FROM unnest(p_tenants, p_lanes, p_floors, p_limits) WITH ORDINALITY l (tenant, lane, floor, most, place)
    WHERE l.most > 0 AND (
      SELECT q.due_at FROM delphi.queue q
      WHERE q.tenant = l.tenant AND q.lane = l.lane AND q.due_at >= l.floor AND q.due_at <= v_now ORDER BY q.due_at LIMIT 1) IS NOT NULL
  LOOP
    IF v_tenant IS DISTINCT FROM v_previous THEN
      v_previous := v_tenant;
      v_taken := 0;
    END IF;
    CONTINUE WHEN p_limits[i] <= v_taken;
    -- The run is locked before its row, as everywhere else.
    v_found := ARRAY(
      SELECT q.run_id FROM delphi.queue q JOIN delphi.runs r ON r.id = ANY (ARRAY[q.run_id])
      WHERE q.tenant = v_tenant AND q.lane = p_lanes[i] AND q.due_at >= p_floors[i] AND q.due_at <= v_now
        AND q.needs <> ALL (p_lacking) AND NOT (p_for_release1 AND starts_with(r.state, '{"format":'))
      ORDER BY q.due_at LIMIT p_limits[i] - v_taken
      FOR UPDATE OF r, q SKIP LOCKED);
    IF p_lanes[i] <= 1 THEN
      v_timed := v_timed || v_found;
    ELSE
      v_ready := v_ready || v_found;
      v_taken := v_taken + cardinality(v_found);
    END IF;
  END LOOP;
  RETURN QUERY
    SELECT * FROM (
      SELECT k.id, r.definition, r.state, r.created_at, r.trace, r.input,
        CASE WHEN k.id = ANY (v_timed) THEN
          ARRAY(SELECT q.work FROM delphi.queue q WHERE q.run_id = k.id AND q.lane + 0 <= 1 AND q.due_at + interval '0' <= v_now)
        END,
        coalesce(r.tenant, (SELECT busy.tenant FROM delphi.runs busy WHERE busy.id = k.id))::text COLLATE "default" AS owner
      FROM (SELECT DISTINCT unnest(p_runs || v_timed || v_ready) AS id) k
      LEFT JOIN LATERAL (
        SELECT r.definition, r.state, r.created_at, r.trace, CASE WHEN octet_length(r.input) <= 2000 THEN r.input END AS input, r.tenant
        FROM delphi.runs r WHERE r.id = k.id FOR UPDATE SKIP LOCKED) r ON true) run
    WHERE run.owner IS NOT NULL;
END $$;
CREATE FUNCTION delphi.lock_runs(p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamp with time zone[], p_limits integer[], p_lacking bigint[]) RETURNS TABLE(id uuid, definition bigint, state text, created_at timestamp with time zone, trace uuid, input text, due_work integer[])
    LANGUAGE plpgsql
    AS $$
BEGIN
  RETURN QUERY
    SELECT l.id, l.definition, l.state, l.created_at, l.trace, l.input, l.due_work
    FROM delphi.lock_due_runs(p_runs, array_fill(p_tenant, ARRAY[cardinality(p_lanes)]), p_lanes, p_floors, p_limits, p_lacking, true) l;
END $$;
CREATE FUNCTION delphi.lock_streams(p_runs uuid[], p_hashes bytea[], p_work integer[], p_leases bigint[], p_write_ids uuid[], p_repeats_from bigint[]) RETURNS TABLE(tenant text, has_ended boolean, holds_lease boolean, next_position bigint, is_closed boolean, written_at bigint)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_run uuid;
  v_key integer;
BEGIN
  -- A writer of release 1 could lose every race against writers that never pause, so for a while they queue with it.
  IF delphi.had_stream_conflict() THEN
    FOR v_run IN SELECT DISTINCT unnest(p_runs) ORDER BY 1 LOOP
      PERFORM FROM delphi.runs r WHERE r.id = v_run FOR UPDATE;
    END LOOP;
  END IF;
  -- In order, so that two batches cannot deadlock.
  FOR v_key IN SELECT DISTINCT uuid_hash(unnest(p_runs)) ORDER BY 1 LOOP
    PERFORM pg_advisory_xact_lock(1684368505, v_key);
  END LOOP;
  PERFORM set_config('delphi.streams_locked', 'yes', true);
  RETURN QUERY
    SELECT run.tenant::text, run.ended_at IS NOT NULL,
      w.lease IS NULL OR coalesce(w.lease = (SELECT q.lease FROM delphi.queue q WHERE q.run_id = w.run_id AND q.work = w.work), false),
      coalesce(last.position + 1, 0), coalesce(last.closes, false),
      CASE WHEN w.repeats_from IS NOT NULL THEN (
        SELECT i.position FROM delphi.stream_items i
        WHERE i.run_id = w.run_id AND i.name_hash = w.name_hash AND i.position >= w.repeats_from AND i.write_id = w.write_id
        ORDER BY i.position LIMIT 1) END
    FROM unnest(p_runs, p_hashes, p_work, p_leases, p_write_ids, p_repeats_from)
      WITH ORDINALITY w (run_id, name_hash, work, lease, write_id, repeats_from, place)
    LEFT JOIN LATERAL (SELECT r.tenant, r.ended_at FROM delphi.runs r WHERE r.id = w.run_id LIMIT 1) run ON true
    LEFT JOIN LATERAL (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = w.run_id AND i.name_hash = w.name_hash ORDER BY i.position DESC LIMIT 1) last ON true
    ORDER BY w.place;
END $$;
CREATE FUNCTION delphi.missing_code_notes(p_tenant text) RETURNS TABLE(needs bigint, reason text, holds_until timestamp with time zone)
    LANGUAGE sql STABLE
    AS $$
  SELECT m.needs, m.reason, least(delphi.now(), m.noticed_at + interval '1 minute') FROM delphi.missing_code m WHERE m.tenant = p_tenant
$$;
CREATE FUNCTION delphi.next_due(p_tenant text, p_lanes smallint[], p_floors timestamp with time zone[], p_lacking bigint[], OUT due timestamp with time zone[], OUT took interval) RETURNS record
    LANGUAGE plpgsql
    AS $$
BEGIN
  -- Work that release 1 passes over is never due for it, but is always soon to be. Otherwise it would put the tenant to sleep.
  SELECT
    coalesce(array_agg(least(own.due, CASE WHEN every.due IS NOT NULL THEN greatest(every.due, delphi.now() + '5 s') END) ORDER BY place), '{}'),
    coalesce(max(own.took), '0') INTO due, took
  FROM delphi.due_times(array_fill(p_tenant, ARRAY[cardinality(p_lanes)]), p_lanes, p_floors, p_lacking, true)
      WITH ORDINALITY own (due, took, tenant, place)
    JOIN delphi.due_times(array_fill(p_tenant, ARRAY[cardinality(p_lanes)]), p_lanes, p_floors, p_lacking, false)
      WITH ORDINALITY every (due, took, tenant, place) USING (place);
END $$;
CREATE FUNCTION delphi.note_release1_report() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
  NEW.stranded_by := 0;
  NEW.stranded_work := NULL;
  NEW.tried_by := '{}';
  RETURN NEW;
END $$;
CREATE FUNCTION delphi.note_release1_tick() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
  NEW.release1_period := NEW.done_at - NEW.release1_at;
  NEW.release1_at := NEW.done_at;
  RETURN NEW;
END $$;
CREATE FUNCTION delphi.now() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$SELECT statement_timestamp()$$;
CREATE FUNCTION delphi.open_as_assumed(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_lock_ms integer, p_tenants text[], p_epochs bigint[], p_from timestamp with time zone, p_until timestamp with time zone) RETURNS timestamp with time zone
    LANGUAGE plpgsql
    AS $$
DECLARE
  v_epochs bigint[] := delphi.open_transaction(p_stamp, p_idle_ms, p_flush, p_lock_ms, p_tenants);
  v_now timestamptz := delphi.now();
BEGIN
  -- The end is checked with the stamp locked, so a request that is still on its way after that can no longer take effect.
  RETURN CASE WHEN v_epochs = p_epochs AND v_now >= p_from AND v_now + (clock_timestamp() - statement_timestamp()) <= p_until THEN v_now END;
END $$;
CREATE FUNCTION delphi.open_transaction(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_lock_ms integer, p_tenants text[]) RETURNS bigint[]
    LANGUAGE plpgsql
    AS $$
DECLARE
  -- Assigning a call's result costs less than PERFORM, which starts the executor.
  v_unused text;
BEGIN
  -- Whoever asks how this transaction ended waits on its stamp. A frozen client must not keep its locks for ever.
  v_unused := concat(
    pg_advisory_xact_lock(1684368510, (p_stamp >> 32)::integer),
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
  PERFORM pg_advisory_xact_lock_shared(1684368497, hashtext(unnest(p_tenants)));
  RETURN delphi.read_epochs(p_tenants);
END $$;
CREATE FUNCTION delphi.parse_json(p_json text) RETURNS json
    LANGUAGE sql STABLE
    AS $$
  SELECT CASE WHEN getdatabaseencoding() = 'SQL_ASCII' AND p_json ~ '\\u(?!00[0-7])' THEN delphi.unescape_to_utf8(p_json) ELSE p_json END::json
$$;
CREATE FUNCTION delphi.pending_maintenance(p_tenant text, OUT overdue bigint, OUT overdue_since timestamp with time zone, OUT next_at timestamp with time zone) RETURNS record
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_now timestamptz := delphi.now();
BEGIN
  -- Usually nothing is overdue, and a session is spared the planning of the rest.
  overdue := 0;
  next_at := least(
    (SELECT s.next_at FROM delphi.schedules s
      WHERE s.tenant = p_tenant AND NOT s.paused AND NOT s.retired ORDER BY s.next_at LIMIT 1),
    (SELECT e.retry_at FROM delphi.events e WHERE e.tenant = p_tenant AND e.retry_at IS NOT NULL ORDER BY e.retry_at LIMIT 1));
  IF next_at IS NULL OR next_at > v_now THEN
    RETURN;
  END IF;
  SELECT count(*), min(due.at) INTO overdue, overdue_since FROM (
    (SELECT s.next_at AS at FROM delphi.schedules s
      WHERE s.tenant = p_tenant AND NOT s.paused AND NOT s.retired AND s.next_at <= v_now ORDER BY s.next_at LIMIT 1000)
    UNION ALL
    (SELECT e.retry_at FROM delphi.events e WHERE e.tenant = p_tenant AND e.retry_at <= v_now ORDER BY e.retry_at LIMIT 1000)) due;
  next_at := least(
    (SELECT s.next_at FROM delphi.schedules s
      WHERE s.tenant = p_tenant AND NOT s.paused AND NOT s.retired AND s.next_at > v_now ORDER BY s.next_at LIMIT 1),
    (SELECT e.retry_at FROM delphi.events e WHERE e.tenant = p_tenant AND e.retry_at > v_now ORDER BY e.retry_at LIMIT 1));
END $$;
CREATE FUNCTION delphi.platform_now() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$SELECT statement_timestamp()$$;
CREATE FUNCTION delphi.put_payloads(p_tenant text, p_runs uuid[], p_nodes smallint[], p_kinds smallint[], p_items bigint[], p_values text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.payloads (tenant, run_id, node, kind, item, value)
  SELECT p_tenant, unnest(p_runs), unnest(p_nodes), unnest(p_kinds), unnest(p_items), unnest(p_values)
  ON CONFLICT (run_id, node, kind, item) DO UPDATE SET value = excluded.value;
END $$;
CREATE FUNCTION delphi.read_epochs(p_tenants text[]) RETURNS bigint[]
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  RETURN ARRAY(SELECT coalesce((SELECT e.epoch FROM delphi.epochs e WHERE e.tenant = t), 0) FROM unnest(p_tenants) t);
END $$;
CREATE FUNCTION delphi.read_payloads(p_runs uuid[], p_nodes smallint[], p_kinds smallint[], p_items bigint[]) RETURNS SETOF text
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  RETURN QUERY
    SELECT CASE WHEN k.node = -1 AND k.kind = 0
      THEN (SELECT r.input FROM delphi.runs r WHERE r.id = k.run_id)
      ELSE (SELECT p.value FROM delphi.payloads p WHERE p.run_id = k.run_id AND p.node = k.node AND p.kind = k.kind AND p.item = k.item)
    END
    FROM unnest(p_runs, p_nodes, p_kinds, p_items) WITH ORDINALITY k (run_id, node, kind, item, position)
    ORDER BY k.position;
END $$;
CREATE FUNCTION delphi.read_stream(p_tenant text, p_run uuid, p_hash bytea, p_from bigint, p_limit integer, p_bytes integer) RETURNS TABLE(is_over boolean, last_position bigint, item_position bigint, written_at timestamp with time zone, step text, attempt integer, value text)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_tenant text;
  v_has_ended boolean;
BEGIN
  SELECT r.tenant, r.ended_at IS NOT NULL INTO v_tenant, v_has_ended FROM delphi.runs r WHERE r.id = p_run;
  IF v_tenant IS DISTINCT FROM p_tenant THEN
    RETURN;
  END IF;
  -- A write that found the run going may not have committed yet. Any that gets the lock after this finds it ended.
  IF v_has_ended THEN
    PERFORM pg_advisory_xact_lock_shared(1684368505, uuid_hash(p_run));
  END IF;
  RETURN QUERY
    SELECT v_has_ended OR coalesce(last.closes, false), coalesce(last.position - last.closes::integer, -1),
      page.position, page.at, page.step, page.attempt, page.value
    FROM (SELECT) one
    LEFT JOIN (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = p_run AND i.name_hash = p_hash ORDER BY i.position DESC LIMIT 1) last ON true
    LEFT JOIN (
      SELECT i.*, sum(octet_length(i.value)) OVER (ORDER BY i.position) - octet_length(i.value) AS bytes_before FROM delphi.stream_items i
      WHERE i.run_id = p_run AND i.name_hash = p_hash AND i.position >= p_from AND i.position < p_from + p_limit AND i.value IS NOT NULL) page
      ON page.bytes_before < p_bytes
    ORDER BY page.position;
END $$;
CREATE FUNCTION delphi.release1_is_running() RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
  SELECT EXISTS (
    SELECT FROM delphi.chores WHERE name = 'timer_cron'
      AND delphi.platform_now() < release1_at + greatest('20 seconds', CASE WHEN release1_period < '6 minutes' THEN release1_period * 1.5 END))
$$;
CREATE FUNCTION delphi.remove_attributes() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    AS $$
BEGIN
  DELETE FROM delphi.attributes WHERE run_id = ANY (ARRAY(SELECT id FROM purged));
  RETURN NULL;
END $$;
CREATE FUNCTION delphi.remove_from_search_index() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_block record;
  v_lines text;
BEGIN
  -- With the lock, no block that has one of them can be on its way.
  PERFORM pg_advisory_xact_lock(1684368512, key) FROM (SELECT DISTINCT hashtext(tenant) FROM purged ORDER BY 1) tenants (key);
  FOR v_block IN
    SELECT r.tenant, b.last_at, b.last_id, array_agg(r.id::text) AS ids FROM purged r, LATERAL (
      SELECT b.last_at, b.last_id FROM delphi.search_blocks b
      WHERE b.tenant = r.tenant AND (b.last_at, b.last_id) >= (r.created_at, r.id) ORDER BY b.last_at, b.last_id LIMIT 1) b
    GROUP BY r.tenant, b.last_at, b.last_id
  LOOP
    SELECT string_agg(line, E'\n') INTO v_lines FROM delphi.search_blocks b, string_to_table(b.lines, E'\n') line
    WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id AND left(line, 36) <> ALL (v_block.ids);
    IF v_lines IS NULL THEN
      DELETE FROM delphi.search_blocks b WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    ELSE
      UPDATE delphi.search_blocks b SET lines = v_lines
      WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    END IF;
  END LOOP;
  RETURN NULL;
END $$;
CREATE FUNCTION delphi.remove_places(p_runs uuid[], p_work integer[], p_positions smallint[], p_kinds integer[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_place delphi.places;
BEGIN
  FOR i IN 1 .. cardinality(p_runs) LOOP
    DELETE FROM delphi.places WHERE run_id = p_runs[i] AND work = p_work[i] AND position = p_positions[i] RETURNING * INTO v_place;
    -- Starts in callers' transactions came while it ran, though nobody has looked at them yet.
    IF v_place.granted AND v_place.replaced_by IS NULL AND p_kinds[i] = 5 THEN
      PERFORM delphi.replace_others(v_place, false);
    END IF;
  END LOOP;
END $$;
CREATE FUNCTION delphi.remove_queue_rows(p_refused uuid[], p_runs uuid[], p_work integer[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  DELETE FROM delphi.queue q USING (SELECT unnest(p_runs) AS run_id, unnest(p_work) AS work) n
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work AND n.run_id <> ALL (p_refused);
END $$;
CREATE FUNCTION delphi.renew_leases(p_runs uuid[], p_work integer[], p_leases bigint[], p_lease interval) RETURNS TABLE(place integer)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  -- By this lock end_stuck_sessions knows the session.
  PERFORM pg_advisory_xact_lock_shared(1684368510, 0);
  UPDATE delphi.queue q SET due_at = least(delphi.now() + p_lease, q.deadline)
  FROM unnest(p_runs, p_work, p_leases) h (run_id, work, lease), LATERAL (
    SELECT l.run_id, l.work FROM delphi.queue l
    WHERE l.run_id = h.run_id AND l.work = h.work AND l.lease = h.lease
      AND l.due_at + p_lease / 6 < delphi.now() + p_lease AND l.due_at IS DISTINCT FROM l.deadline
    FOR UPDATE SKIP LOCKED) ageing
  WHERE q.run_id = ANY (ARRAY[ageing.run_id]) AND q.work = ageing.work;
  RETURN QUERY
    SELECT h.position::integer - 1
    FROM unnest(p_runs, p_work, p_leases) WITH ORDINALITY h (run_id, work, lease, position)
    WHERE (SELECT q.interrupted FROM delphi.queue q WHERE q.run_id = h.run_id AND q.work = h.work AND q.lease = h.lease) IS NOT FALSE;
END $$;
CREATE FUNCTION delphi.replace_others(p_winner delphi.places, p_granted boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  PERFORM delphi.replace_place(p, p_winner.run_id) FROM delphi.places p
  WHERE tenant = p_winner.tenant AND line = p_winner.line AND granted = p_granted AND granted IS NOT NULL
    AND replaced_by IS NULL AND run_id <> p_winner.run_id;
END $$;
CREATE FUNCTION delphi.replace_place(p_place delphi.places, p_winner uuid) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  UPDATE delphi.places SET replaced_by = p_winner, granted = nullif(granted, false)
  WHERE run_id = p_place.run_id AND work = p_place.work AND position = p_place.position;
  PERFORM delphi.wake_work(p_place.run_id, p_place.work, delphi.now());
END $$;
CREATE FUNCTION delphi.require_as_assumed(p_now timestamp with time zone, p_refused uuid[]) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF p_now IS NULL THEN
    RAISE 'The time or an epoch is not as Delphi assumed. This is harmless: it reads them, and goes on.' USING ERRCODE = 'DL001';
  ELSIF cardinality(p_refused) > 0 THEN
    RAISE 'The run has changed while its step ran. This is harmless: Delphi locks it, and goes on.' USING ERRCODE = 'DL002';
  END IF;
  RETURN true;
END $$;
CREATE FUNCTION delphi.restore_inbox() RETURNS trigger
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
DECLARE
  v_state json := delphi.parse_json(NEW.state);
  v_short json := v_state -> 'inbox';
  v_whole text;
BEGIN
  WITH entries AS (SELECT (e ->> 'number')::bigint AS number, e ->> 'name' AS name, e::text AS entry FROM json_array_elements(v_short) e)
  SELECT '[' || string_agg(s.entry, ',' ORDER BY s.number) || ']' INTO v_whole
  FROM (
    SELECT number, entry FROM entries WHERE number > 0
    UNION ALL
    SELECT rest.item, json_build_object('number', rest.item, 'name', rest.value)::text
    FROM entries e, LATERAL (
      SELECT p.item, p.value FROM delphi.payloads p WHERE p.run_id = NEW.id AND p.kind = 10 AND p.value = substr(e.name, 2)
      ORDER BY p.item DESC LIMIT greatest(-e.number, 0)) rest) s;
  UPDATE delphi.runs SET state = replace(v_state::text, '"inbox":' || v_short::text, '"inbox":' || v_whole) WHERE id = NEW.id;
  RETURN NULL;
END $$;
CREATE FUNCTION delphi.runs_with_tags(p_tenant text, p_tags jsonb) RETURNS TABLE(id uuid, tenant text, workflow text, status text, created_at timestamp with time zone)
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_indexscan TO 'off'
    SET enable_bitmapscan TO 'on'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  RETURN QUERY SELECT r.id, r.tenant, r.workflow, r.status, r.created_at FROM delphi.runs r WHERE r.tags @> p_tags AND r.tenant || '' = p_tenant;
END $$;
CREATE FUNCTION delphi.search_line(p_id uuid, p_key text, p_tags jsonb) RETURNS text
    LANGUAGE sql STABLE
    AS $$
  SELECT lower(concat_ws(E'\t', p_id, p_key, delphi.tags_as_text(p_tags)) COLLATE "default")
$$;
CREATE FUNCTION delphi.set_attributes(p_refused uuid[], p_runs uuid[], p_names text[], p_values text[], p_hashes bigint[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  IF array_position(p_values, NULL) IS NOT NULL THEN
    DELETE FROM delphi.attributes a USING unnest(p_runs, p_names, p_values) n (run_id, name, value)
    WHERE a.run_id = ANY (ARRAY[n.run_id]) AND a.name = n.name AND n.value IS NULL AND n.run_id <> ALL (p_refused);
  END IF;
  INSERT INTO delphi.attributes AS a (run_id, name, value, hash, tenant, created_at)
  SELECT n.*, r.* FROM unnest(p_runs, p_names, p_values, p_hashes) n (run_id, name, value, hash),
    LATERAL (SELECT tenant, created_at FROM delphi.runs WHERE id = n.run_id OFFSET 0) r
  WHERE n.value IS NOT NULL AND n.run_id <> ALL (p_refused)
  ON CONFLICT (run_id, name) DO UPDATE SET value = excluded.value, hash = excluded.hash WHERE a.value <> excluded.value;
END $$;
CREATE FUNCTION delphi.set_payloads(p_refused uuid[], p_runs uuid[], p_tenants text[], p_nodes smallint[], p_kinds smallint[], p_items bigint[], p_values text[], p_likely_new boolean) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    SET default_toast_compression TO 'lz4'
    AS $$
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
CREATE FUNCTION delphi.settle_debounce(p_tenant text, p_line bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
  v_last delphi.places;
  v_next delphi.places;
BEGIN
  FOR v_next IN
    SELECT * FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND NOT granted AND granted IS NOT NULL ORDER BY lane, asked_at, run_id
  LOOP
    IF least(v_last.quiet_at, v_last.latest_at) <= v_next.asked_at THEN
      PERFORM delphi.grant_place(v_last);
    ELSIF v_last.run_id IS NOT NULL THEN
      PERFORM delphi.replace_place(v_last, v_next.run_id);
      v_next.latest_at := least(v_next.latest_at, v_last.latest_at);
    END IF;
    v_last := v_next;
  END LOOP;
  IF least(v_last.quiet_at, v_last.latest_at) <= delphi.now() THEN
    PERFORM delphi.grant_place(v_last);
  ELSIF v_last.run_id IS NOT NULL THEN
    UPDATE delphi.places SET latest_at = v_last.latest_at
    WHERE run_id = v_last.run_id AND work = v_last.work AND position = v_last.position AND latest_at IS DISTINCT FROM v_last.latest_at;
    PERFORM delphi.wake_work(v_last.run_id, v_last.work, least(v_last.quiet_at, v_last.latest_at));
  END IF;
END $$;
CREATE FUNCTION delphi.settle_in_turn(p_tenant text, p_line bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
  v_held integer;
  v_next delphi.places;
BEGIN
  FOR v_next IN
    SELECT * FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND NOT granted AND granted IS NOT NULL
    ORDER BY lane, asked_at, run_id, work
  LOOP
    IF v_held IS NULL THEN
      SELECT count(*) INTO v_held FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND granted AND granted IS NOT NULL;
    END IF;
    EXIT WHEN v_held >= v_next.places;
    v_held := v_held + 1;
    PERFORM delphi.grant_place(v_next);
  END LOOP;
END $$;
CREATE FUNCTION delphi.settle_lines(p_tenants text[], p_lines bigint[], p_kinds integer[], p_runs uuid[], p_work integer[], p_positions smallint[], p_held boolean[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  FOR i IN 1 .. cardinality(p_lines) LOOP
    IF p_kinds[i] = 4 THEN
      PERFORM delphi.settle_debounce(p_tenants[i], p_lines[i]);
    ELSIF p_kinds[i] IN (5, 6) THEN
      PERFORM delphi.settle_singleton(p_tenants[i], p_lines[i], p_kinds[i] = 6);
    ELSE
      PERFORM delphi.settle_in_turn(p_tenants[i], p_lines[i]);
    END IF;
  END LOOP;
  PERFORM delphi.wake_work(w.run_id, w.work, delphi.now())
  FROM unnest(p_runs, p_work, p_positions, p_held) w (run_id, work, position, held)
  WHERE (
    SELECT p.replaced_by IS NOT NULL OR p.granted <> w.held FROM delphi.places p
    WHERE p.run_id = w.run_id AND p.work = w.work AND p.position = w.position);
END $$;
CREATE FUNCTION delphi.settle_permits(p_tenant text, p_runs uuid[], p_keys bigint[], p_places integer[], p_lanes smallint[], p_requested_at timestamp with time zone[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    AS $$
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
      UPDATE delphi.queue q SET lane = 1, due_at = delphi.now()
      WHERE q.run_id = v_next.run_id AND q.lane + 0 = 99 AND q.needs = 0;
    END LOOP;
  END LOOP;
END $$;
CREATE FUNCTION delphi.settle_singleton(p_tenant text, p_line bigint, p_newest_wins boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
  v_holder delphi.places;
  v_winner delphi.places;
BEGIN
  IF p_newest_wins THEN
    SELECT * INTO v_winner FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND NOT granted AND granted IS NOT NULL
    ORDER BY lane DESC, asked_at DESC, run_id DESC LIMIT 1;
  ELSE
    SELECT * INTO v_winner FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND NOT granted AND granted IS NOT NULL
    ORDER BY lane, asked_at, run_id LIMIT 1;
  END IF;
  IF NOT FOUND THEN
    RETURN;
  END IF;
  -- A start may be older than the holder, if its transaction was slow to commit.
  SELECT * INTO v_holder FROM delphi.places WHERE tenant = p_tenant AND line = p_line AND granted AND granted IS NOT NULL;
  IF NOT FOUND THEN
    PERFORM delphi.grant_place(v_winner);
  ELSIF v_holder.replaced_by IS NULL AND (NOT p_newest_wins OR (v_holder.asked_at, v_holder.run_id) > (v_winner.asked_at, v_winner.run_id)) THEN
    v_winner := v_holder;
  END IF;
  PERFORM delphi.replace_others(v_winner, false), delphi.replace_others(v_winner, true);
END $$;
CREATE FUNCTION delphi.starts_settled_before() RETURNS timestamp with time zone
    LANGUAGE plpgsql
    SET enable_hashjoin TO 'on'
    AS $$
BEGIN
  PERFORM pg_stat_clear_snapshot();
  RETURN (
    SELECT delphi.now() - interval '5 seconds' - greatest(max(statement_timestamp() - a.xact_start), interval '0')
    FROM pg_locks l LEFT JOIN pg_stat_get_activity(NULL) a USING (pid)
    WHERE l.database = (SELECT oid FROM pg_database WHERE datname = current_database()) AND a.state IS DISTINCT FROM 'idle'
      AND (l.locktype = 'advisory' AND l.objsubid = 2 AND l.classid IN (1684368510, 1684368511)
        OR l.relation = 'delphi.runs'::regclass AND l.mode = 'RowExclusiveLock')
    HAVING count(*) = count(a.xact_start));
END $$;
CREATE FUNCTION delphi.stranded_runs(p_tenant text, p_most_in_lane integer) RETURNS TABLE(run_id uuid)
    LANGUAGE sql STABLE
    AS $$
  SELECT q.run_id FROM generate_series(1, 6) l, LATERAL (
    SELECT * FROM delphi.queue
    WHERE tenant = p_tenant AND lane = l AND due_at <= (SELECT max(holds_until) FROM delphi.missing_code_notes(p_tenant))
    ORDER BY due_at LIMIT p_most_in_lane OFFSET 0) q
  WHERE EXISTS (SELECT FROM delphi.why_stranded(p_tenant, q.needs, q.due_at))
$$;
CREATE FUNCTION delphi.stream_lengths(p_runs uuid[], p_hashes bytea[]) RETURNS SETOF bigint
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  RETURN QUERY
    SELECT CASE WHEN (SELECT r.ended_at IS NULL FROM delphi.runs r WHERE r.id = s.run_id) AND last.closes IS NOT TRUE
      THEN coalesce(last.position + 1, 0) END
    FROM unnest(p_runs, p_hashes) WITH ORDINALITY s (run_id, name_hash, place)
    LEFT JOIN LATERAL (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = s.run_id AND i.name_hash = s.name_hash ORDER BY i.position DESC LIMIT 1) last ON true
    ORDER BY s.place;
END $$;
CREATE FUNCTION delphi.tags_as_text(p_tags jsonb) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $$
BEGIN
  RETURN (SELECT string_agg(tag, E'\t') FROM jsonb_array_elements_text(p_tags) tag);
END $$;
CREATE FUNCTION delphi.take_start_keys(p_tenants text[], p_hashes bytea[], p_runs uuid[], p_most_held integer) RETURNS TABLE(owner uuid, is_held boolean, tenant_id text)
    LANGUAGE plpgsql
    SET lock_timeout TO '10ms'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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
CREATE FUNCTION delphi.take_turn(p_tenant text, p_provider bigint, p_made boolean, p_limit integer, p_period interval) RETURNS timestamp with time zone
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_at timestamptz;
BEGIN
  DELETE FROM delphi.provider_turns t
  WHERE t.tenant = p_tenant AND t.provider = p_provider AND t.made = p_made AND t.at <= delphi.now() - p_period;
  v_at := greatest(delphi.now(), p_period + (
    SELECT t.at FROM delphi.provider_turns t WHERE t.tenant = p_tenant AND t.provider = p_provider AND t.made = p_made
    ORDER BY t.at DESC OFFSET p_limit - 1 LIMIT 1));
  IF NOT p_made OR v_at <= delphi.now() THEN
    INSERT INTO delphi.provider_turns (tenant, provider, made, at) VALUES (p_tenant, p_provider, p_made, v_at);
  END IF;
  RETURN v_at;
END $$;
CREATE FUNCTION delphi.tenant_standing(p_tenant text, p_most integer, OUT failed integer, OUT failure_rate double precision, OUT stranded integer, OUT waiting integer, OUT since_failure interval, OUT queue_age interval) RETURNS record
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_now timestamptz := delphi.now();
  v_from timestamptz := v_now - interval '24 hours';
  v_workflows text[] := ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant);
  v_started timestamptz;
BEGIN
  -- Until its index has been built, failures too go by when they started.
  IF (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass('delphi.runs_failed')) IS NOT TRUE THEN
    SELECT count(*), v_now - max(ended_at), min(created_at) INTO failed, since_failure, v_started FROM (
      SELECT created_at, ended_at FROM unnest(v_workflows) w, LATERAL (
        SELECT created_at, ended_at FROM delphi.runs
        WHERE tenant = p_tenant AND workflow = w COLLATE "C" AND status = 'FAILED' AND created_at > v_from ORDER BY created_at DESC OFFSET 0) r
      LIMIT p_most) r;
  ELSE
    SELECT count(*), v_now - max(ended_at), min(created_at) INTO failed, since_failure, v_started FROM (
      SELECT created_at, ended_at FROM delphi.runs WHERE tenant = p_tenant AND status = 'FAILED' AND ended_at > v_from
      ORDER BY ended_at DESC LIMIT p_most) r;
  END IF;
  SELECT
    (SELECT count(*) FROM (SELECT FROM delphi.waiting_runs(p_tenant) LIMIT p_most) r),
    (SELECT v_now - min(q.due_at) FROM generate_series(1, 6) l, LATERAL (
      SELECT due_at FROM delphi.queue WHERE tenant = p_tenant AND lane = l AND due_at <= v_now ORDER BY due_at LIMIT 1) q)
  INTO waiting, queue_age;
  -- No index has completed runs by their end. So the rate is that of the newest runs, back to the oldest of the failures at least.
  failure_rate := 0;
  IF failed > 0 THEN
    SELECT coalesce(avg((status = 'FAILED')::integer), 0) INTO failure_rate FROM (
      SELECT r.status FROM unnest(v_workflows) w, unnest(ARRAY['COMPLETED', 'FAILED']) s, LATERAL (
        SELECT status, created_at, id, ended_at FROM delphi.runs
        WHERE tenant = p_tenant AND workflow = w COLLATE "C" AND status = s AND created_at >= least(v_from, v_started)
        ORDER BY created_at DESC, id DESC LIMIT p_most) r
      WHERE r.ended_at > v_from ORDER BY r.created_at DESC, r.id DESC LIMIT p_most) newest;
  END IF;
  -- Usually nothing is due, and a session is spared the planning of this.
  stranded := 0;
  IF queue_age IS NOT NULL THEN
    SELECT least(count(DISTINCT run_id), p_most) INTO stranded FROM delphi.stranded_runs(p_tenant, 10 * p_most);
  END IF;
END $$;
CREATE FUNCTION delphi.tenants_for_deploy(p_application text, p_declarations bigint, p_code bigint, p_limit integer) RETURNS TABLE(tenant_id text, needs_sync boolean)
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    SET enable_incremental_sort TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  v_declarations bigint;
  v_synced jsonb;
  v_count integer;
BEGIN
  -- Two ranges rather than <>, which no index can serve.
  RETURN QUERY
    (SELECT w.tenant::text, false FROM delphi.wake_index w
      WHERE w.stranded_by < p_code AND w.failures = 0 AND NOT w.suspended AND p_code <> ALL (w.tried_by) ORDER BY w.stranded_by LIMIT p_limit / 2)
    UNION ALL
    (SELECT w.tenant::text, false FROM delphi.wake_index w
      WHERE w.stranded_by > p_code AND w.failures = 0 AND NOT w.suspended AND p_code <> ALL (w.tried_by) ORDER BY w.stranded_by LIMIT p_limit / 2);
  -- Tenants have few distinct values between them, so this hops from each to the next.
  SELECT w.declarations, w.synced INTO v_declarations, v_synced FROM delphi.wake_index w
  WHERE p_declarations IS NOT NULL AND w.failures = 0 AND NOT w.suspended ORDER BY w.declarations, w.synced LIMIT 1;
  WHILE v_synced IS NOT NULL AND p_limit > 0 LOOP
    IF coalesce((v_synced -> p_application)::bigint, v_declarations) <> p_declarations THEN
      -- As a range in order, which only the index on both columns can serve.
      RETURN QUERY
        SELECT w.tenant::text, true FROM delphi.wake_index w
        WHERE w.declarations = v_declarations AND w.synced BETWEEN v_synced AND v_synced AND w.failures = 0 AND NOT w.suspended
        ORDER BY w.synced LIMIT p_limit;
      GET DIAGNOSTICS v_count = ROW_COUNT;
      p_limit := p_limit - v_count;
    END IF;
    SELECT next.* INTO v_declarations, v_synced FROM (
      (SELECT w.declarations, w.synced FROM delphi.wake_index w
        WHERE w.declarations = v_declarations AND w.synced > v_synced AND w.failures = 0 AND NOT w.suspended ORDER BY w.synced LIMIT 1)
      UNION ALL
      (SELECT w.declarations, w.synced FROM delphi.wake_index w
        WHERE w.declarations > v_declarations AND w.failures = 0 AND NOT w.suspended ORDER BY w.declarations, w.synced LIMIT 1)) next
    LIMIT 1;
  END LOOP;
END $$;
CREATE FUNCTION delphi.unescape_to_utf8(p_json text) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $$
BEGIN
  RETURN (
    SELECT string_agg(
      CASE WHEN code IS NULL OR code < 128 THEN piece
        WHEN code < 2048 THEN chr(192 + code / 64) || chr(128 + code % 64)
        WHEN code < 65536 THEN chr(224 + code / 4096) || chr(128 + code / 64 % 64) || chr(128 + code % 64)
        ELSE chr(240 + code / 262144) || chr(128 + code / 4096 % 64) || chr(128 + code / 64 % 64) || chr(128 + code % 64) END,
      '' ORDER BY place)
    -- A piece is a surrogate pair, any other escape, or the text between two.
    FROM regexp_matches(p_json, '\\u[dD][89abAB]..\\u....|\\u....|\\.|[^\\]+', 'g') WITH ORDINALITY m (match, place),
      LATERAL (SELECT match[1]) p (piece),
      LATERAL (
        SELECT CASE WHEN NOT starts_with(piece, '\u') THEN NULL
          WHEN length(piece) = 6 THEN ('x' || right(piece, 4))::bit(16)::integer
          ELSE 65536 + ('x' || substr(piece, 3, 4))::bit(16)::integer % 1024 * 1024 + ('x' || right(piece, 4))::bit(16)::integer % 1024 END
        OFFSET 0) c (code));
END $$;
CREATE FUNCTION delphi.update_queue_rows(p_runs uuid[], p_work integer[], p_lanes smallint[], p_due timestamp with time zone[], p_needs bigint[], p_leases bigint[], p_deadlines timestamp with time zone[], p_interrupted boolean[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  UPDATE delphi.queue q
  SET lane = n.lane, needs = n.needs, lease = n.lease, deadline = n.deadline, interrupted = n.interrupted,
    -- The state does not know of renewals, so it may not shorten a lease that goes on.
    due_at = CASE WHEN n.lease <> 0 AND n.lease = q.lease THEN greatest(q.due_at, n.due_at) ELSE n.due_at END
  FROM unnest(p_runs, p_work, p_lanes, p_due, p_needs, p_leases, p_deadlines, p_interrupted)
    n (run_id, work, lane, due_at, needs, lease, deadline, interrupted)
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work;
END $$;
CREATE FUNCTION delphi.update_runs(p_now timestamp with time zone, p_ids uuid[], p_statuses text[], p_states text[]) RETURNS void
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  UPDATE delphi.runs r
  SET status = n.status, state = n.state,
    ended_at = CASE WHEN n.status IN ('COMPLETED', 'FAILED', 'CANCELLED') THEN coalesce(r.ended_at, p_now) END
  FROM unnest(p_ids, p_statuses, p_states) n (id, status, state)
  WHERE r.id = ANY (ARRAY[n.id]);
END $$;
CREATE FUNCTION delphi.waiting_runs(p_tenant text) RETURNS TABLE(run_id uuid)
    LANGUAGE sql STABLE
    AS $$
  SELECT r.id FROM unnest(ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant)) w, LATERAL (
    SELECT id FROM delphi.runs WHERE tenant = p_tenant AND workflow = w AND status = 'WAITING_HUMAN' OFFSET 0) r
$$;
CREATE FUNCTION delphi.wake_work(p_run uuid, p_work integer, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  PERFORM FROM delphi.queue WHERE run_id = p_run AND work = p_work AND due_at + interval '0' > p_at FOR UPDATE SKIP LOCKED;
  IF FOUND THEN
    UPDATE delphi.queue SET lane = 1, due_at = p_at WHERE run_id = p_run AND work = p_work;
  END IF;
END $$;
CREATE FUNCTION delphi.why_stranded(p_tenant text, p_needs bigint, p_due_at timestamp with time zone) RETURNS TABLE(reason text)
    LANGUAGE sql STABLE
    AS $$
  SELECT n.reason FROM delphi.missing_code_notes(p_tenant) n WHERE n.needs = p_needs AND p_due_at <= n.holds_until OFFSET 0
$$;
CREATE TABLE delphi.action_audit (
    action_id uuid NOT NULL,
    number bigint NOT NULL,
    at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    stamp bigint NOT NULL,
    run_id uuid,
    trace uuid,
    call_id uuid,
    attempt integer,
    tenant text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL,
    step text,
    detail text,
    actor text
);
ALTER TABLE delphi.action_audit ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME delphi.action_audit_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE delphi.actions (
    id uuid NOT NULL,
    run_id uuid NOT NULL,
    trace uuid NOT NULL,
    call_id uuid,
    lease bigint DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    updated_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    turn_at timestamp with time zone,
    work integer DEFAULT 0 NOT NULL,
    calls integer DEFAULT 0 NOT NULL,
    resolved boolean DEFAULT false NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    status text DEFAULT 'PENDING'::text NOT NULL COLLATE pg_catalog."C",
    provider text NOT NULL,
    name text NOT NULL,
    key text,
    step text NOT NULL,
    result text,
    error text
);
CREATE TABLE delphi.alarms (
    queue text NOT NULL COLLATE pg_catalog."C",
    stays_until timestamp with time zone NOT NULL,
    rings_at timestamp with time zone NOT NULL
);
CREATE TABLE delphi.attributes (
    run_id uuid NOT NULL,
    created_at timestamp with time zone NOT NULL,
    hash bigint NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE delphi.chores (
    name text NOT NULL,
    done_at timestamp with time zone NOT NULL,
    own_at timestamp with time zone,
    release1_at timestamp with time zone,
    release1_period interval
);
CREATE TABLE delphi.declarations (
    application text NOT NULL COLLATE pg_catalog."C",
    known bigint[] NOT NULL,
    leader bigint NOT NULL,
    timeout interval NOT NULL,
    elected_at timestamp with time zone NOT NULL,
    challenged_at timestamp with time zone,
    comebacks integer NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE delphi.definitions (
    tenant text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    workflow text NOT NULL COLLATE pg_catalog."C",
    version integer NOT NULL,
    snapshot text NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL
);
CREATE TABLE delphi.entities (
    tenant text NOT NULL COLLATE pg_catalog."C",
    key_hash bytea NOT NULL,
    sequence bigint NOT NULL,
    seen_at timestamp with time zone NOT NULL
);
CREATE TABLE delphi.epochs (
    tenant text NOT NULL COLLATE pg_catalog."C",
    epoch bigint NOT NULL
);
CREATE TABLE delphi.events (
    id uuid NOT NULL,
    trace uuid NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    retry_at timestamp with time zone,
    sequence bigint,
    stamp bigint,
    attempts integer DEFAULT 0 NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    status text DEFAULT 'FAILING'::text NOT NULL COLLATE pg_catalog."C",
    key_hash bytea NOT NULL,
    type text NOT NULL COLLATE pg_catalog."C",
    idempotency_key text,
    entity_key text,
    payload text NOT NULL,
    run_ids uuid[] DEFAULT '{}'::uuid[] NOT NULL,
    error text,
    actor text
);
CREATE TABLE delphi.history (
    run_id uuid NOT NULL,
    at timestamp with time zone NOT NULL,
    stamp bigint NOT NULL,
    sequence integer NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    entries text NOT NULL
);
CREATE TABLE delphi.indexes (
    name text NOT NULL,
    on_table text NOT NULL,
    definition text NOT NULL,
    replaces text[] NOT NULL,
    builder uuid,
    claimed_at timestamp with time zone
);
CREATE TABLE delphi.keys (
    id uuid NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    revoked_at timestamp with time zone,
    tenant text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    name text,
    hash bytea NOT NULL
);
CREATE TABLE delphi.links (
    run_id uuid NOT NULL,
    key_id uuid,
    expires_at timestamp with time zone NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    stream text,
    hash bytea NOT NULL
);
CREATE TABLE delphi.migrations (
    track text NOT NULL,
    version integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE delphi.missing_code (
    tenant text NOT NULL COLLATE pg_catalog."C",
    needs bigint NOT NULL,
    reason text NOT NULL,
    noticed_at timestamp with time zone NOT NULL
);
CREATE TABLE delphi.payloads (
    run_id uuid NOT NULL,
    item bigint NOT NULL,
    node smallint NOT NULL,
    kind smallint NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL
);
CREATE VIEW delphi.pending_indexes AS
 SELECT next.name,
    next.on_table,
    next.statement
   FROM ( SELECT i.name,
            i.on_table,
                CASE ( SELECT x.indisvalid
                       FROM pg_index x
                      WHERE (x.indexrelid = (to_regclass(format('delphi.%I'::text, i.name)))::oid))
                    WHEN false THEN format('DROP INDEX CONCURRENTLY IF EXISTS delphi.%I'::text, i.name)
                    WHEN true THEN ( SELECT format('DROP INDEX CONCURRENTLY IF EXISTS delphi.%I'::text, replaced.replaced) AS format
                       FROM unnest(i.replaces) replaced(replaced)
                      WHERE (to_regclass(format('delphi.%I'::text, replaced.replaced)) IS NOT NULL)
                     LIMIT 1)
                    ELSE format('CREATE INDEX CONCURRENTLY IF NOT EXISTS %I ON delphi.%I %s'::text, i.name, i.on_table, i.definition)
                END AS statement
           FROM delphi.indexes i) next
  WHERE (next.statement IS NOT NULL);
CREATE TABLE delphi.permits (
    run_id uuid NOT NULL,
    key bigint NOT NULL,
    requested_at timestamp with time zone NOT NULL,
    places integer NOT NULL,
    lane smallint NOT NULL,
    granted boolean DEFAULT false NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE delphi.platform_declarations (
    application text NOT NULL COLLATE pg_catalog."C",
    known bigint[] NOT NULL,
    leader bigint NOT NULL,
    timeout interval NOT NULL,
    elected_at timestamp with time zone NOT NULL,
    challenged_at timestamp with time zone,
    comebacks integer NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE delphi.provider_turns (
    provider bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    made boolean NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C"
);
ALTER TABLE ONLY delphi.provider_turns REPLICA IDENTITY FULL;
CREATE TABLE delphi.queue (
    run_id uuid NOT NULL,
    due_at timestamp with time zone NOT NULL,
    needs bigint NOT NULL,
    lease bigint NOT NULL,
    work integer NOT NULL,
    lane smallint NOT NULL,
    interrupted boolean NOT NULL,
    deadline timestamp with time zone,
    tenant text NOT NULL COLLATE pg_catalog."C"
)
WITH (autovacuum_vacuum_scale_factor='0.02', autovacuum_vacuum_threshold='5000', autovacuum_vacuum_cost_delay='0', vacuum_truncate='false', fillfactor='50');
CREATE TABLE delphi.runs (
    id uuid NOT NULL,
    definition bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    ended_at timestamp with time zone,
    tenant text NOT NULL COLLATE pg_catalog."C",
    workflow text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    input text NOT NULL,
    trace uuid,
    parent uuid,
    forked_from uuid,
    idempotency_key text,
    tags jsonb
)
WITH (fillfactor='50');
ALTER TABLE ONLY delphi.runs ALTER COLUMN state SET STORAGE MAIN;
CREATE TABLE delphi.schedules (
    tenant text NOT NULL COLLATE pg_catalog."C",
    id_hash bytea NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    workflow text NOT NULL COLLATE pg_catalog."C",
    cron text NOT NULL,
    timezone text NOT NULL,
    input text NOT NULL,
    missed text NOT NULL,
    overlap text NOT NULL,
    paused boolean NOT NULL,
    next_at timestamp with time zone,
    declared_by text,
    declaration bigint,
    retired boolean NOT NULL,
    last_fired_at timestamp with time zone,
    last_run uuid,
    last_error text
);
CREATE TABLE delphi.search_blocks (
    first_at timestamp with time zone NOT NULL,
    first_id uuid NOT NULL,
    last_at timestamp with time zone NOT NULL,
    last_id uuid NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    lines text NOT NULL COLLATE pg_catalog."C"
)
WITH (toast_tuple_target='8160');
CREATE TABLE delphi.sensitive_fields (
    tenant text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    fields text NOT NULL
);
CREATE TABLE delphi.spending (
    run_id uuid NOT NULL,
    tokens bigint DEFAULT 0 NOT NULL,
    steps bigint DEFAULT 0 NOT NULL,
    task_executions bigint DEFAULT 0 NOT NULL,
    cost numeric DEFAULT 0 NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C"
)
WITH (fillfactor='70');
CREATE TABLE delphi.start_keys (
    tenant text NOT NULL COLLATE pg_catalog."C",
    key_hash bytea NOT NULL,
    run_id uuid NOT NULL
);
CREATE SEQUENCE delphi.stream_conflict_at
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
CREATE TABLE delphi.stream_items (
    run_id uuid NOT NULL,
    "position" bigint NOT NULL,
    write_id uuid NOT NULL,
    at timestamp with time zone NOT NULL,
    attempt integer,
    name_hash bytea NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    step text,
    value text
);
CREATE TABLE delphi.tenant_reports (
    tenant text NOT NULL COLLATE pg_catalog."C",
    reported_at timestamp with time zone,
    read_at timestamp with time zone,
    last_failed_at timestamp with time zone,
    oldest_due_at timestamp with time zone,
    failure_rate double precision,
    failed integer,
    stranded integer,
    waiting integer,
    problem text,
    problem_at timestamp with time zone
)
WITH (fillfactor='70');
CREATE TABLE delphi.tenants (
    id text NOT NULL COLLATE pg_catalog."C",
    database text,
    connection_name text,
    connection_string text,
    sealed_secrets bytea,
    suspended boolean DEFAULT false NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.platform_now() NOT NULL,
    CONSTRAINT tenants_check CHECK ((num_nonnulls(database, connection_name, connection_string) = 1))
);
CREATE TABLE delphi.wake_index (
    tenant text NOT NULL COLLATE pg_catalog."C",
    version bigint DEFAULT ((random() * ('1000000000000000'::numeric)::double precision))::bigint NOT NULL,
    wake_at timestamp with time zone,
    timeouts_at timestamp with time zone,
    cron_at timestamp with time zone,
    recheck_at timestamp with time zone,
    declarations bigint DEFAULT 0 NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    suspended boolean DEFAULT false NOT NULL,
    reports bigint DEFAULT 0 NOT NULL,
    synced jsonb DEFAULT '{}'::jsonb NOT NULL,
    stranded_by bigint,
    stranded_work bigint,
    tried_by bigint[]
);
CREATE TABLE delphi.workers (
    id uuid NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    token_expires_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone,
    stopped_poller uuid,
    revoked boolean DEFAULT false NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    labels text[] NOT NULL,
    token_hash bytea NOT NULL,
    key_hash bytea,
    paused_until timestamp with time zone
);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('9fd631d3-2494-23a9-889c-8969f006248f', 1, '2024-12-31 13:25:23.314496+00', 9096405642909499840, '01a2d693-8ad6-7000-a92a-d10bb3bc199a', '01a2d693-8ad6-7000-a92a-d10bb3bc199a', 'e0fc34a5-0d2a-4a89-a05e-84aad0b1cb42', 1, 'acme', 'calling', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('9fd631d3-2494-23a9-889c-8969f006248f', 2, '2024-12-31 13:25:23.34079+00', 2032120478394910323, '01a2d693-8ad6-7000-a92a-d10bb3bc199a', '01a2d693-8ad6-7000-a92a-d10bb3bc199a', 'e0fc34a5-0d2a-4a89-a05e-84aad0b1cb42', 1, 'acme', 'unknown', 'pay', 'No reply.', NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('9fd631d3-2494-23a9-889c-8969f006248f', 3, '2024-12-31 13:25:23.351841+00', 9130876900389607260, '01a2d693-8ad6-7000-a92a-d10bb3bc199a', '01a2d693-8ad6-7000-a92a-d10bb3bc199a', NULL, 1, 'acme', 'awaiting_operator', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('06016e01-ee1c-fcbf-d371-4a6efe6f46d9', 4, '2024-12-31 13:25:24.655879+00', 8495368302840441404, '01a2d693-9026-7000-9d99-3bbb38a0953e', '01a2d693-9026-7000-9d99-3bbb38a0953e', '4841ec85-a748-480c-b15d-4946973abe72', 1, 'globex', 'calling', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('06016e01-ee1c-fcbf-d371-4a6efe6f46d9', 5, '2024-12-31 13:25:24.658906+00', 3173480985753444428, '01a2d693-9026-7000-9d99-3bbb38a0953e', '01a2d693-9026-7000-9d99-3bbb38a0953e', '4841ec85-a748-480c-b15d-4946973abe72', 1, 'globex', 'unknown', 'pay', 'No reply.', NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('06016e01-ee1c-fcbf-d371-4a6efe6f46d9', 6, '2024-12-31 13:25:24.660633+00', 8865940378934850812, '01a2d693-9026-7000-9d99-3bbb38a0953e', '01a2d693-9026-7000-9d99-3bbb38a0953e', NULL, 1, 'globex', 'awaiting_operator', 'pay', NULL, NULL);
INSERT INTO delphi.actions VALUES ('9fd631d3-2494-23a9-889c-8969f006248f', '01a2d693-8ad6-7000-a92a-d10bb3bc199a', '01a2d693-8ad6-7000-a92a-d10bb3bc199a', NULL, 8223696592064881433, '2024-12-31 13:25:23.305146+00', '2024-12-31 13:25:23.340893+00', NULL, 0, 1, false, 'acme', 'UNKNOWN', 'bank', 'pay', NULL, 'pay', NULL, 'No reply.');
INSERT INTO delphi.actions VALUES ('06016e01-ee1c-fcbf-d371-4a6efe6f46d9', '01a2d693-9026-7000-9d99-3bbb38a0953e', '01a2d693-9026-7000-9d99-3bbb38a0953e', NULL, 6129959239218276431, '2024-12-31 13:25:24.654481+00', '2024-12-31 13:25:24.658972+00', NULL, 0, 1, false, 'globex', 'UNKNOWN', 'bank', 'pay', NULL, 'pay', NULL, 'No reply.');
INSERT INTO delphi.attributes VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', '2024-12-31 13:25:23.897079+00', 349275986105659144, 'globex', 'n', 'number 3');
INSERT INTO delphi.attributes VALUES ('01a2d693-8dc5-7000-b8c2-73415f49420c', '2024-12-31 13:25:24.039525+00', 349275986105659144, 'globex', 'n', 'number 3');
INSERT INTO delphi.chores VALUES ('timer_timeouts', '2024-12-31 13:25:22.37243+00', '2024-12-31 13:25:22.37243+00', NULL, NULL);
INSERT INTO delphi.chores VALUES ('timer_wake', '2024-12-31 13:25:22.429025+00', '2024-12-31 13:25:22.429025+00', NULL, NULL);
INSERT INTO delphi.chores VALUES ('timer_cron', '2024-12-31 13:25:22.432567+00', '2024-12-31 13:25:22.432567+00', NULL, NULL);
INSERT INTO delphi.definitions VALUES ('acme', -7574007786430566919, 'plain', 1, '{"workflow":"plain","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"double","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 13:25:22.934635+00');
INSERT INTO delphi.definitions VALUES ('acme', -71753187025507257, 'failing', 1, '{"workflow":"failing","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"mended","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 13:25:23.216163+00');
INSERT INTO delphi.definitions VALUES ('acme', 8466699890801880596, 'acting', 1, '{"workflow":"acting","version":1,"nodes":[{"name":"pay","kind":"Step","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-31 13:25:23.28888+00');
INSERT INTO delphi.definitions VALUES ('acme', 1921301988158234057, 'asking', 1, '{"workflow":"asking","version":1,"nodes":[{"name":"approve","kind":"Human","after":[],"passedFrom":-1,"retries":3,"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},{"name":"go","kind":"Signal","after":[0],"retries":3,"signals":["go"]}],"result":1}', '2024-12-31 13:25:23.383447+00');
INSERT INTO delphi.definitions VALUES ('acme', 1877932509442011446, 'sleeping', 1, '{"workflow":"sleeping","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"$result","kind":"Result","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-31 13:25:23.443205+00');
INSERT INTO delphi.definitions VALUES ('acme', -2158113697204901637, 'limited', 1, '{"workflow":"limited","version":1,"nodes":[{"name":"go","kind":"Signal","after":[],"retries":3,"signals":["go"]}]}', '2024-12-31 13:25:23.543483+00');
INSERT INTO delphi.definitions VALUES ('acme', 8319864770092433975, 'leased', 1, '{"workflow":"leased","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 13:25:23.596959+00');
INSERT INTO delphi.definitions VALUES ('acme', 6952743464232385641, 'parent', 1, '{"workflow":"parent","version":1,"nodes":[{"name":"child","kind":"Child","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-31 13:25:23.609686+00');
INSERT INTO delphi.definitions VALUES ('acme', 8504231387437263190, 'child', 1, '{"workflow":"child","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"add","kind":"Step","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-31 13:25:23.62131+00');
INSERT INTO delphi.definitions VALUES ('acme', -3728851930025977695, 'labelled', 1, '{"workflow":"labelled","version":1,"nodes":[{"name":"remote","kind":"Step","after":[],"passedFrom":-1,"retries":3,"labels":["gpu"]}]}', '2024-12-31 13:25:23.6351+00');
INSERT INTO delphi.definitions VALUES ('acme', 5862576767298907573, 'retrying', 1, '{"workflow":"retrying","version":1,"nodes":[{"name":"flaky","kind":"Step","after":[],"passedFrom":-1,"retries":1,"backoff":{"delay":"01:00:00","multiplier":1,"maxDelay":"01:00:00"}}]}', '2024-12-31 13:25:23.63936+00');
INSERT INTO delphi.definitions VALUES ('acme', -4455911856238715339, 'fanned', 1, '{"workflow":"fanned","version":1,"nodes":[{"name":"held","kind":"FanOut","after":[],"retries":3,"concurrency":1},{"name":"$result","kind":"Result","after":[0],"retries":3}],"result":1}', '2024-12-31 13:25:23.658283+00');
INSERT INTO delphi.definitions VALUES ('acme', 2567380081581809299, 'looping', 1, '{"workflow":"looping","version":1,"nodes":[{"name":"until_three.start","kind":"LoopStart","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3},{"name":"until_three","kind":"LoopEnd","after":[0,1],"retries":3,"maxPasses":100}],"result":2}', '2024-12-31 13:25:23.701602+00');
INSERT INTO delphi.definitions VALUES ('acme', -2707568649617748262, 'saga', 1, '{"workflow":"saga","version":1,"nodes":[{"name":"first","kind":"Step","after":[],"passedFrom":-1,"retries":3,"hasRollback":true},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3,"hasRollback":true},{"name":"fail","kind":"Step","after":[1],"passedFrom":1,"retries":3},{"name":"on_failed","kind":"OnFailed","after":[],"retries":3}],"result":2}', '2024-12-31 13:25:23.717826+00');
INSERT INTO delphi.definitions VALUES ('acme', 1252720884835814200, 'secret', 1, '{"workflow":"secret","version":1,"nodes":[{"name":"last_four","kind":"Step","after":[],"passedFrom":-1,"retries":3}],"sensitive":["number"]}', '2024-12-31 13:25:23.757678+00');
INSERT INTO delphi.definitions VALUES ('globex', 5037988556381235890, 'async_plain', 1, '{"workflow":"async_plain","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:23.907303+00');
INSERT INTO delphi.definitions VALUES ('globex', -5039660501781939884, 'async_sleeping', 1, '{"workflow":"async_sleeping","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.049157+00');
INSERT INTO delphi.definitions VALUES ('globex', -460017312148172537, 'async_asking', 1, '{"workflow":"async_asking","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.20468+00');
INSERT INTO delphi.definitions VALUES ('globex', -5440829542642236151, 'async_parent', 1, '{"workflow":"async_parent","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.232905+00');
INSERT INTO delphi.definitions VALUES ('globex', 7980173881234855661, 'async_child', 1, '{"workflow":"async_child","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.243951+00');
INSERT INTO delphi.definitions VALUES ('globex', -1027158535603971187, 'async_racing', 1, '{"workflow":"async_racing","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.251763+00');
INSERT INTO delphi.definitions VALUES ('globex', 1033222701784173571, 'async_fanned', 1, '{"workflow":"async_fanned","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.268899+00');
INSERT INTO delphi.definitions VALUES ('globex', -7531904427303432019, 'async_remote', 1, '{"workflow":"async_remote","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1},{"name":"remote","kind":"RemoteStep","after":[],"retries":3,"labels":["gpu"]}]}', '2024-12-31 13:25:24.295209+00');
INSERT INTO delphi.definitions VALUES ('globex', 7685012360939113288, 'async_looping', 1, '{"workflow":"async_looping","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.300393+00');
INSERT INTO delphi.definitions VALUES ('globex', -4670329511665474755, 'async_flooded', 1, '{"workflow":"async_flooded","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.36932+00');
INSERT INTO delphi.definitions VALUES ('globex', 3745058285635932182, 'async_leased', 1, '{"workflow":"async_leased","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.523884+00');
INSERT INTO delphi.definitions VALUES ('globex', 8642449204869367812, 'async_retrying', 1, '{"workflow":"async_retrying","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.538054+00');
INSERT INTO delphi.definitions VALUES ('globex', 3306879560421713905, 'async_failing', 1, '{"workflow":"async_failing","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.571353+00');
INSERT INTO delphi.definitions VALUES ('globex', 3912316309788125229, 'async_saga', 1, '{"workflow":"async_saga","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.601121+00');
INSERT INTO delphi.definitions VALUES ('globex', -3312369355954664289, 'async_acting', 1, '{"workflow":"async_acting","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.648782+00');
INSERT INTO delphi.definitions VALUES ('globex', -6883803990805309308, 'async_cleaning', 1, '{"workflow":"async_cleaning","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.676741+00');
INSERT INTO delphi.definitions VALUES ('globex', 1515085386888073293, 'async_retried', 1, '{"workflow":"async_retried","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.716393+00');
INSERT INTO delphi.definitions VALUES ('globex', -6620524662195296165, 'async_stranded', 1, '{"workflow":"async_stranded","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:24.949654+00');
INSERT INTO delphi.definitions VALUES ('globex', 8614765249403077316, 'async_serial', 1, '{"workflow":"async_serial","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:25.01263+00');
INSERT INTO delphi.definitions VALUES ('globex', -1878613132487030727, 'async_throttled', 1, '{"workflow":"async_throttled","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:25.077986+00');
INSERT INTO delphi.definitions VALUES ('globex', -4896536631936837086, 'async_debounced', 1, '{"workflow":"async_debounced","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:25.100301+00');
INSERT INTO delphi.definitions VALUES ('globex', 4147793952273208941, 'async_single', 1, '{"workflow":"async_single","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 13:25:25.105986+00');
INSERT INTO delphi.definitions VALUES ('globex', -1574474586377346473, 'children', 1, '{"workflow":"children","version":1,"nodes":[{"name":"child","kind":"FanOut","after":[],"retries":3,"concurrency":64,"startsChildren":true,"childRetries":1},{"name":"$result","kind":"Result","after":[0],"retries":3}],"result":1}', '2024-12-31 13:25:25.124426+00');
INSERT INTO delphi.definitions VALUES ('globex', -2492546453311872903, 'trying', 1, '{"workflow":"trying","version":1,"nodes":[{"name":"tried","kind":"Step","after":[],"passedFrom":-1,"collectsErrors":true},{"name":"nap","kind":"Sleep","after":[0],"passedFrom":0,"retries":3},{"name":"$result","kind":"Result","after":[0,1],"retries":3}],"result":2}', '2024-12-31 13:25:25.160246+00');
INSERT INTO delphi.epochs VALUES ('globex', 2953646028325190763);
INSERT INTO delphi.epochs VALUES ('acme', 2324617779322342974);
INSERT INTO delphi.events VALUES ('01a2d693-8d09-7000-917c-4a111a64decc', '01a2d693-8d09-7000-917c-4a111a64decc', '2024-12-31 13:25:23.879577+00', NULL, NULL, 8086081038848231859, 1, 'acme', 'DEAD', '\x28a3a5e81d1e89f0efc70b63bf717b921373fc7fac70bc1b7e4d466799c0c6b0', 'happened', 'dead', NULL, '7', '{}', 'Broken.', NULL);
INSERT INTO delphi.history VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', '2024-12-31 13:25:22.602177+00', 3729010183199442236, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', '2024-12-31 13:25:22.965962+00', 9197230231199213252, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', '2024-12-31 13:25:23.158812+00', 7562042321759213769, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"double","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', '2024-12-31 13:25:23.177432+00', 4481943280717331795, 6, 'acme', '[{"type":"step_completed","step":"double","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', '2024-12-31 13:25:23.208354+00', 1312273047374997120, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', '2024-12-31 13:25:23.229197+00', 4142737449562095424, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"mended","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', '2024-12-31 13:25:23.261388+00', 7028897054253647061, 6, 'acme', '[{"type":"step_failed","step":"mended","attempt":1,"detail":"Broken.\nDelphi.NonRetryableException: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003Cget_Workflows\u003Eb__9_36(Int32 v)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"run_failed","detail":"Step \u0027mended\u0027 failed: Broken."}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ace-7000-ae25-2b2ccfe38b22', '2024-12-31 13:25:23.280691+00', 5980181322978226176, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ad6-7000-a92a-d10bb3bc199a', '2024-12-31 13:25:23.287565+00', 8223696592064881433, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"pay","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ad6-7000-a92a-d10bb3bc199a', '2024-12-31 13:25:23.364278+00', 1099705076696229252, 3, 'acme', '[{"type":"step_deferred","step":"pay","attempt":1,"detail":"The outcome of \u0027bank/pay\u0027 is unknown. Resolve the action 9fd631d3-2494-23a9-889c-8969f006248f."}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', '2024-12-31 13:25:23.382684+00', 9069479643405031034, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"approve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', '2024-12-31 13:25:23.398621+00', 7561409187163187389, 3, 'acme', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', '2024-12-31 13:25:23.413101+00', 2225463306404031450, 4, 'acme', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b6e-7000-85ec-309e875d7388', '2024-12-31 13:25:23.441739+00', 5751500361907235852, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b6e-7000-85ec-309e875d7388', '2024-12-31 13:25:23.449189+00', 5106208863476616610, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T14:25:23.4491890Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b6e-7000-85ec-309e875d7388', '2024-12-31 13:25:23.463612+00', 5650832186708032568, 4, 'acme', '[{"type":"run_paused"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b89-7000-bfe3-803f6ad77dc8', '2024-12-31 13:25:23.466254+00', 1814910886453721447, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b89-7000-bfe3-803f6ad77dc8', '2024-12-31 13:25:23.468172+00', 2404895530250498433, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T14:25:23.4681720Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b89-7000-bfe3-803f6ad77dc8', '2024-12-31 13:25:23.480464+00', 7089116661771823894, 6, 'acme', '[{"type":"cancel_requested","detail":"Not needed."},{"type":"step_cancelled","step":"nap"},{"type":"run_cancelled","detail":"Not needed."}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b9d-7000-aca3-0f8381cbe2c8', '2024-12-31 13:25:23.487618+00', 5048033915964860688, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8b9d-7000-aca3-0f8381cbe2c8', '2024-12-31 13:25:23.490899+00', 5265448138506456929, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T14:25:23.4908990Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8bd4-7000-8c1b-7f5b87e966da', '2024-12-31 13:25:23.541708+00', 6302161524226579323, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8bd4-7000-8c1b-7f5b87e966da', '2024-12-31 13:25:23.566171+00', 7840598910508044808, 3, 'acme', '[{"type":"run_admitted"},{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8bfb-7000-9d69-47367f9b2ddc', '2024-12-31 13:25:23.580728+00', 7814842663522125419, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c02-7000-a529-7382f6d1bd2a', '2024-12-31 13:25:23.587476+00', 9156440015155605772, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c02-7000-a529-7382f6d1bd2a', '2024-12-31 13:25:23.598965+00', 1882937234378950858, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c15-7000-b9e6-6df083f2d38e', '2024-12-31 13:25:23.605978+00', 8897743120129655586, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c15-7000-b9e6-6df083f2d38e', '2024-12-31 13:25:23.616855+00', 2990006997174495388, 3, 'acme', '[{"type":"child_started","step":"child","detail":"01a2d693-8c1c-7000-bc12-592378ac4704"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c1c-7000-bc12-592378ac4704', '2024-12-31 13:25:23.616855+00', 2990006997174495388, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c1c-7000-bc12-592378ac4704', '2024-12-31 13:25:23.626704+00', 5263972741797742477, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c29-7000-b79e-9c988ade5974', '2024-12-31 13:25:23.633574+00', 2538437220288865485, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c1c-7000-bc12-592378ac4704', '2024-12-31 13:25:23.634431+00', 7271220488602562188, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T14:25:23.6344310Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c35-7000-8f32-a3b6c5863ce8', '2024-12-31 13:25:23.63882+00', 8931989519655730442, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"flaky","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c35-7000-8f32-a3b6c5863ce8', '2024-12-31 13:25:23.64318+00', 1772404086570469828, 3, 'acme', '[{"type":"step_retrying","step":"flaky","attempt":1,"detail":"Not yet.\nSystem.IO.IOException: Not yet.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003Cget_Workflows\u003Eb__9_21(Int32 v)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', '2024-12-31 13:25:23.656705+00', 5844475969021553769, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', '2024-12-31 13:25:23.661085+00', 8168850076610024772, 4, 'acme', '[{"type":"step_fanned_out","step":"held","detail":"3 items."},{"type":"step_started","step":"held","item":0,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', '2024-12-31 13:25:23.678912+00', 8377114681728331951, 6, 'acme', '[{"type":"step_completed","step":"held","item":0,"attempt":1},{"type":"step_started","step":"held","item":1,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', '2024-12-31 13:25:23.69397+00', 7149227732689100065, 8, 'acme', '[{"type":"step_completed","step":"held","item":1,"attempt":1},{"type":"step_started","step":"held","item":2,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c71-7000-95aa-0070522e6c1a', '2024-12-31 13:25:23.698628+00', 4525355197893899330, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"until_three.start","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.299982+00', 2678596352784165872, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c71-7000-95aa-0070522e6c1a', '2024-12-31 13:25:23.705497+00', 5815954155675920093, 4, 'acme', '[{"type":"step_completed","step":"until_three.start","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', '2024-12-31 13:25:23.715713+00', 1897263288132143128, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8caa-7000-8148-dec2c28a533a', '2024-12-31 13:25:23.755761+00', 8552336655485135382, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"last_four","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8caa-7000-8148-dec2c28a533a', '2024-12-31 13:25:23.769989+00', 4978837819184686981, 4, 'acme', '[{"type":"step_completed","step":"last_four","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', '2024-12-31 13:25:23.782155+00', 7557757040883014652, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', '2024-12-31 13:25:23.788335+00', 1729678468898888937, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', '2024-12-31 13:25:23.897079+00', 7184218623574159382, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', '2024-12-31 13:25:23.956011+00', 7638725180546556169, 2, 'globex', '[{"type":"step_started","step":"plain","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', '2024-12-31 13:25:23.992233+00', 4142830565990387121, 3, 'globex', '[{"type":"step_completed","step":"plain","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', '2024-12-31 13:25:24.014341+00', 2769950656381123109, 4, 'globex', '[{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dc5-7000-b8c2-73415f49420c', '2024-12-31 13:25:24.039525+00', 6028328827666324870, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.067049+00', 2530218528225014911, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.073861+00', 2017617777837767087, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.082907+00', 9195531231258956396, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.10023+00', 5475016044954891458, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.1002300Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.139192+00', 5703985388112196991, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.141057+00', 2444963171137141758, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.144877+00', 6933870705568686848, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.147195+00', 5834643863461462027, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.148497+00', 964375968720394800, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.1484970Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.154628+00', 7274283396164274335, 7, 'globex', '[{"type":"run_paused"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.156199+00', 8614703140944735423, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.158463+00', 1884754822328435239, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.160639+00', 7424594830914361195, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.161979+00', 2232180556706306598, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.163095+00', 7363577726196053309, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.165063+00', 1106229834400081959, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.1650630Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.17693+00', 1655510721525312819, 8, 'globex', '[{"type":"cancel_requested","detail":"Not needed."},{"type":"step_cancelled","step":"sleep"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', '2024-12-31 13:25:24.20201+00', 5186026114383388765, 9, 'globex', '[{"type":"run_cancelled","detail":"Not needed."}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', '2024-12-31 13:25:24.209562+00', 5538078326473109971, 2, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', '2024-12-31 13:25:24.219065+00', 5300745026839629162, 3, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e84-7000-99d8-2e32fb681670', '2024-12-31 13:25:24.229733+00', 6107477242489130737, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e97-7000-81ff-300683e4f9b8', '2024-12-31 13:25:24.249382+00', 1881408364974558282, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.322318+00', 5959048017990313598, 4, 'globex', '[{"type":"step_waiting","step":"adds[0]:add"},{"type":"step_completed","step":"adds[0]:add","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', '2024-12-31 13:25:23.72318+00', 1298289572189736764, 4, 'acme', '[{"type":"step_completed","step":"first","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', '2024-12-31 13:25:23.727537+00', 9195581872262820534, 6, 'acme', '[{"type":"step_completed","step":"held","attempt":1},{"type":"step_started","step":"fail","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', '2024-12-31 13:25:23.732966+00', 3004568326946258042, 8, 'acme', '[{"type":"step_failed","step":"fail","attempt":1,"detail":"Declined.\nDelphi.NonRetryableException: Declined.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003C\u003Ec.\u003Cget_Workflows\u003Eb__9_34(Int32 _)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"rollback_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.044512+00', 4945242658484747755, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 13:25:24.059881+00', 6617370960771966565, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 13:25:24.126515+00', 1967894870814458143, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', '2024-12-31 13:25:24.20405+00', 8172417491518304154, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e84-7000-99d8-2e32fb681670', '2024-12-31 13:25:24.240909+00', 924123299070768030, 2, 'globex', '[{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e84-7000-99d8-2e32fb681670', '2024-12-31 13:25:24.24235+00', 8200690320439459038, 3, 'globex', '[{"type":"child_started","step":"child","detail":"01a2d693-8e91-7000-b006-4d461c3055f0"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e91-7000-b006-4d461c3055f0', '2024-12-31 13:25:24.24235+00', 8200690320439459038, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e91-7000-b006-4d461c3055f0', '2024-12-31 13:25:24.258074+00', 6736316782356926697, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.2580740Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8e97-7000-81ff-300683e4f9b8', '2024-12-31 13:25:24.26097+00', 3194530797196454331, 3, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.2609700Z"},{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.26835+00', 2248373626768083904, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.281345+00', 5825430295240529114, 2, 'globex', '[{"type":"step_started","step":"items[#1]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.282491+00', 5084381758511516957, 3, 'globex', '[{"type":"step_completed","step":"items[#1]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.284957+00', 8532715890347716341, 4, 'globex', '[{"type":"step_started","step":"items[#2]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.287294+00', 781399760629949662, 5, 'globex', '[{"type":"step_completed","step":"items[#2]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 13:25:24.29289+00', 4908462118752047161, 6, 'globex', '[{"type":"step_started","step":"items[#3]:held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ec6-7000-ac00-90c0ec117b76', '2024-12-31 13:25:24.294743+00', 3474322499865237197, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', '2024-12-31 13:25:24.528642+00', 6276762791033373459, 3, 'globex', '[{"type":"step_completed","step":"leased","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', '2024-12-31 13:25:24.529905+00', 4106375172535699463, 4, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', '2024-12-31 13:25:24.537524+00', 2956122262052100390, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', '2024-12-31 13:25:24.541017+00', 2178305332956224898, 2, 'globex', '[{"type":"step_started","step":"flaky","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', '2024-12-31 13:25:24.565174+00', 1196439912537620889, 3, 'globex', '[{"type":"step_retrying","step":"flaky","attempt":1,"detail":"Not yet.\nSystem.IO.IOException: Not yet.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec__DisplayClass20_0.\u003C\u003Cget_Failures\u003Eb__8\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass35_0\u00602.\u003C\u003COf\u003Eb__0\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.NodeRunner.\u003C\u003Ec__DisplayClass6_0.\u003C\u003CPrepare\u003Eb__2\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.570805+00', 8789020334263716593, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.572858+00', 7743340778980723363, 2, 'globex', '[{"type":"step_started","step":"failing","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.573795+00', 7076761017787739060, 3, 'globex', '[{"type":"step_completed","step":"failing","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.575677+00', 2441734504495836445, 4, 'globex', '[{"type":"step_started","step":"mended","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.586401+00', 4523842071447094126, 5, 'globex', '[{"type":"step_failed","step":"mended","attempt":1,"detail":"Broken.\nDelphi.NonRetryableException: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec__DisplayClass20_2.\u003Cget_Failures\u003Eb__11()\n   at Delphi.WorkflowContext.\u003C\u003Ec__DisplayClass52_0\u00601.\u003CStepAsync\u003Eb__0()\n   at Delphi.WorkflowContext.\u003C\u003Ec__DisplayClass50_0\u00601.\u003CStepAsync\u003Eb__0(StepContext _)\n   at Delphi.WorkflowContext.\u003C\u003Ec__DisplayClass48_0\u00601.\u003CStepAsync\u003Eb__0(Object _, StepContext step)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass35_0\u00602.\u003C\u003COf\u003Eb__0\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.NodeRunner.\u003C\u003Ec__DisplayClass6_0.\u003C\u003CPrepare\u003Eb__2\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.304895+00', 7586010466219389355, 2, 'globex', '[{"type":"signal_received","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.340939+00', 5769068117105890209, 6, 'globex', '[{"type":"request_replied"},{"type":"step_waiting","step":"adds[1]:add"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.346172+00', 2665773468567239730, 8, 'globex', '[{"type":"signal_received","detail":"add"},{"type":"step_completed","step":"adds[1]:add","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', '2024-12-31 13:25:24.365663+00', 5529323147164257168, 10, 'globex', '[{"type":"request_replied"},{"type":"step_waiting","step":"adds[2]:add"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.368577+00', 2944991318015596185, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.371159+00', 8092798686920192476, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:24.3711590Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.381388+00', 2653826310685163337, 3, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.38331+00', 1971076559149829201, 4, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.385245+00', 3101995892977914468, 5, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.388324+00', 5353395259602462294, 6, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.390764+00', 8185823657691812965, 7, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.393208+00', 2810476783919638071, 8, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.399+00', 2200751651055649182, 9, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.402377+00', 778020333336693927, 10, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.403515+00', 2396298997544693041, 11, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.405396+00', 6028080029709224278, 12, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.408847+00', 2833142992811090195, 13, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.411294+00', 7722711361932730070, 14, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.413937+00', 2097547101665898545, 15, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.415601+00', 1450179110061266197, 16, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.420024+00', 735596548318215470, 17, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.421887+00', 3384009035783369448, 18, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.424846+00', 396802724001565003, 19, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.426662+00', 147102771887385143, 20, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.429194+00', 6058982179190927441, 21, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.430329+00', 1378950854858500774, 22, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.431768+00', 4355074947626828396, 23, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.433617+00', 5576137865415783363, 24, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.436679+00', 6986186474148779626, 25, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.44047+00', 8537402532105300742, 26, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.445053+00', 7266314182063965439, 27, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.448949+00', 1894733805653392968, 28, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.450206+00', 6614349937177868914, 29, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.453075+00', 45638472401487565, 30, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.454242+00', 3226265361375482183, 31, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.458441+00', 6322212459054850008, 32, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.463652+00', 3078135708828469040, 33, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.466319+00', 3807471449462515086, 34, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.470075+00', 7854818178047558418, 35, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.4723+00', 89731337587432089, 36, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.473557+00', 6011969951730393343, 37, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.477556+00', 4423271030991477478, 38, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.47881+00', 2753434316681582035, 39, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.480057+00', 3075177895264011779, 40, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.481303+00', 3684562846674560820, 41, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.486281+00', 3763478401970949719, 42, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.490051+00', 1352873253352169073, 43, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.491625+00', 426368431655100239, 44, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.494758+00', 5415841966991336132, 45, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.497803+00', 9106637613746902261, 46, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.499239+00', 6755177102441418399, 47, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.500209+00', 4140033976381459645, 48, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.502376+00', 7196304905543233710, 49, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.504122+00', 6421768243496347687, 50, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.511199+00', 52629751350819824, 51, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 13:25:24.514243+00', 4077036006927117376, 52, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', '2024-12-31 13:25:24.52211+00', 5420330995381497150, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', '2024-12-31 13:25:24.525751+00', 5099075536375483632, 2, 'globex', '[{"type":"step_started","step":"leased","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', '2024-12-31 13:25:24.593691+00', 4371260513670969271, 7, 'globex', '[{"type":"method_failed","detail":"Step \u0027mended\u0027 failed: Broken.\nDelphi.StepFailedException: Step \u0027mended\u0027 failed: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_2(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"},{"type":"run_failed","detail":"Step \u0027mended\u0027 failed: Broken."}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.599469+00', 2388088772770042649, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.616194+00', 1483371504724593985, 5, 'globex', '[{"type":"step_completed","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.934169+00', 4673872341975481417, 14, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.605974+00', 6374206358879532257, 2, 'globex', '[{"type":"step_started","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.609094+00', 7825571306274312640, 3, 'globex', '[{"type":"step_completed","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.612145+00', 2598595982731712599, 4, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9026-7000-9d99-3bbb38a0953e', '2024-12-31 13:25:24.652981+00', 6129959239218276431, 2, 'globex', '[{"type":"step_started","step":"pay","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9026-7000-9d99-3bbb38a0953e', '2024-12-31 13:25:24.662819+00', 537869090731046643, 3, 'globex', '[{"type":"step_deferred","step":"pay","attempt":1,"detail":"The outcome of \u0027bank/pay\u0027 is unknown. Resolve the action 06016e01-ee1c-fcbf-d371-4a6efe6f46d9."}]');
INSERT INTO delphi.history VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', '2024-12-31 13:25:24.676073+00', 5566476990298749031, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', '2024-12-31 13:25:24.682001+00', 4898765533395709283, 2, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.720615+00', 1736831129912502038, 2, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.722378+00', 1996135684764151436, 3, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.724839+00', 4128493670865149150, 4, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.827953+00', 6554124517311830798, 9, 'globex', '[{"type":"rollback_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.832079+00', 8267615648973172144, 10, 'globex', '[{"type":"run_failed","detail":"Refused."}]');
INSERT INTO delphi.history VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', '2024-12-31 13:25:24.837857+00', 6067814995924337086, 1, 'globex', '[{"type":"run_forked","step":"approve","detail":"01a2d693-9063-7000-9d2a-66edf043915c"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.621387+00', 4853965623148472529, 6, 'globex', '[{"type":"method_failed","detail":"Declined.\nDelphi.NonRetryableException: Declined.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_3(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 13:25:24.629621+00', 3742374216075832952, 7, 'globex', '[{"type":"rollback_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9026-7000-9d99-3bbb38a0953e', '2024-12-31 13:25:24.648108+00', 4128247563151184702, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', '2024-12-31 13:25:24.6918+00', 4217605930648161982, 4, 'globex', '[{"type":"cancel_requested"},{"type":"step_cancelled","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', '2024-12-31 13:25:24.700655+00', 8443204251378318151, 5, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.708865+00', 2653619462220376925, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.782867+00', 1383318830430351499, 6, 'globex', '[{"type":"step_answered","step":"approve"},{"type":"step_completed","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.81094+00', 3745975711939593422, 7, 'globex', '[{"type":"method_failed","detail":"Refused.\nDelphi.NonRetryableException: Refused.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_4(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.819045+00', 8383084187932174708, 8, 'globex', '[{"type":"rollback_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', '2024-12-31 13:25:24.887447+00', 4958374547630427185, 2, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', '2024-12-31 13:25:24.892335+00', 5655579573679003528, 3, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', '2024-12-31 13:25:24.898263+00', 2406259984856457734, 4, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.908931+00', 3229727236481204989, 11, 'globex', '[{"type":"run_retried"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.927886+00', 2614626500785531019, 12, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', '2024-12-31 13:25:24.929838+00', 5051391441026344401, 13, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.94717+00', 4329429789831831717, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.952761+00', 4470824927080443363, 2, 'globex', '[{"type":"step_started","step":"named","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.955509+00', 1756988714931018999, 3, 'globex', '[{"type":"step_completed","step":"named","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.958066+00', 7329885390703669494, 4, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.96904+00', 8326451453733994107, 6, 'globex', '[{"type":"signal_received","detail":"go"},{"type":"step_completed","step":"go","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.989835+00', 6102464685079190846, 7, 'globex', '[{"type":"run_stranded","detail":"The method contradicts its journal: the run went on to the step \u0027named\u0027, and the code waits for the step \u0027renamed\u0027 instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change."}]');
INSERT INTO delphi.history VALUES ('01a2d693-918e-7000-8b13-1dd86d52d992', '2024-12-31 13:25:25.011765+00', 620663025017814756, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-918e-7000-8b13-1dd86d52d992', '2024-12-31 13:25:25.047642+00', 955952121099995351, 2, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', '2024-12-31 13:25:25.081149+00', 6079568902353341148, 2, 'globex', '[{"type":"run_admitted"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', '2024-12-31 13:25:25.085686+00', 2371617985613558184, 3, 'globex', '[{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91e4-7000-8bf2-aa0495c51392', '2024-12-31 13:25:25.095659+00', 6524081743152450009, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91ea-7000-95db-3919093d6c22', '2024-12-31 13:25:25.098872+00', 6258257235708146084, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', '2024-12-31 13:25:25.103558+00', 8921129071586944966, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9202-7000-825b-418219eb05ac', '2024-12-31 13:25:25.127626+00', 4827811287734680623, 6, 'globex', '[{"type":"step_fanned_out","step":"child","detail":"3 items."},{"type":"step_started","step":"child","item":0,"attempt":1},{"type":"step_started","step":"child","item":1,"attempt":1},{"type":"step_started","step":"child","item":2,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9202-7000-825b-418219eb05ac', '2024-12-31 13:25:25.139903+00', 6967933519402653900, 7, 'globex', '[{"type":"child_started","step":"child","item":1,"detail":"01a2d693-9213-7000-9ab7-86b94cab0d38"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7000-9ab7-86b94cab0d38', '2024-12-31 13:25:25.139903+00', 6967933519402653900, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9202-7000-825b-418219eb05ac', '2024-12-31 13:25:25.14602+00', 8843410382017016751, 9, 'globex', '[{"type":"child_started","step":"child","item":2,"detail":"01a2d693-9213-7001-a20c-c0ed0d333802"},{"type":"child_started","step":"child","item":0,"detail":"01a2d693-9213-7002-a9ac-846aacf4879a"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7001-a20c-c0ed0d333802', '2024-12-31 13:25:25.14602+00', 8843410382017016751, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7002-a9ac-846aacf4879a', '2024-12-31 13:25:25.14602+00', 8843410382017016751, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7000-9ab7-86b94cab0d38', '2024-12-31 13:25:25.152387+00', 2865082724995315666, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:25.1523870Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7001-a20c-c0ed0d333802', '2024-12-31 13:25:25.155263+00', 4901081404552552775, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:25.1552630Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9213-7002-a9ac-846aacf4879a', '2024-12-31 13:25:25.155263+00', 4901081404552552775, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T14:25:25.1552630Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91ca-7000-9a94-d95447747126', '2024-12-31 13:25:25.067383+00', 19295686866943520, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', '2024-12-31 13:25:25.075151+00', 2554698795039064571, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', '2024-12-31 13:25:25.109113+00', 3086119020860330849, 2, 'globex', '[{"type":"run_admitted"}]');
INSERT INTO delphi.history VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', '2024-12-31 13:25:25.118845+00', 828726386275136969, 3, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d693-9202-7000-825b-418219eb05ac', '2024-12-31 13:25:25.123835+00', 3516754599283854357, 2, 'globex', '[{"type":"run_started"},{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9226-7000-9d42-8089575a330a', '2024-12-31 13:25:25.158782+00', 3067218500412158276, 2, 'globex', '[{"type":"run_started"},{"type":"step_started","step":"tried","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9226-7000-9d42-8089575a330a', '2024-12-31 13:25:25.165119+00', 4130933331200894727, 4, 'globex', '[{"type":"step_failed","step":"tried","attempt":1,"detail":"No.\nSystem.IO.IOException: No.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec.\u003Cget_Graphs\u003Eb__24_5(Int32 v)\n   at Delphi.Node\u00601.\u003C\u003Ec__DisplayClass41_0\u00601.\u003CTry\u003Eb__0(T input, StepContext _)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass35_0\u00602.\u003C\u003COf\u003Eb__0\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d693-9226-7000-9d42-8089575a330a', '2024-12-31 13:25:25.179251+00', 3741405710458528708, 5, 'globex', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T14:25:25.1792510Z"}]');
INSERT INTO delphi.history VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', '2024-12-31 13:25:32.689909+00', 4607407276929934903, 5, 'acme', '[{"type":"cancel_requested"}]');
INSERT INTO delphi.keys VALUES ('311528c6-f365-4606-9cb2-fe144ecb2d35', '2024-12-31 13:25:23.887459+00', NULL, 'acme', 'Reader', 'reports', '\x3f0fa93efaf24ce65aa08f1ad2fe29b08a7d8527549c7b0d6ed808b5cc9ef644');
INSERT INTO delphi.links VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', NULL, '2024-12-31 13:40:24.03617+00', 'globex', NULL, '\x33a16612af8dcf481ef53c8a4ce00637b90b97e5d6dacc9366cda98240ff862b');
INSERT INTO delphi.migrations VALUES ('platform', 1, '2027-01-02 13:25:22.014309+00');
INSERT INTO delphi.migrations VALUES ('platform', 2, '2027-01-02 13:25:22.014309+00');
INSERT INTO delphi.migrations VALUES ('tenant', 1, '2027-01-02 13:25:22.031289+00');
INSERT INTO delphi.migrations VALUES ('tenant', 2, '2027-01-02 13:25:22.031289+00');
INSERT INTO delphi.missing_code VALUES ('globex', -3220735254197792542, 'The method contradicts its journal: the run went on to the step ''named'', and the code waits for the step ''renamed'' instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change.', '2024-12-31 13:25:24.989835+00');
INSERT INTO delphi.payloads VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', 0, 1, 0, 'acme', '6');
INSERT INTO delphi.payloads VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', 0, 1, 1, 'acme', 'Broken.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ad6-7000-a92a-d10bb3bc199a', 0, 0, 1, 'acme', 'The outcome of ''bank/pay'' is unknown. Resolve the action 9fd631d3-2494-23a9-889c-8969f006248f.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', 0, 0, 2, 'acme', 'Allow 3?');
INSERT INTO delphi.payloads VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', 1, -1, 7, 'acme', '5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', 2828518907193509972, -1, 8, 'acme', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c02-7000-a529-7382f6d1bd2a', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c35-7000-8f32-a3b6c5863ce8', 0, 0, 1, 'acme', 'Not yet.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', 0, 0, 4, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', 1, 0, 4, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', 2, 0, 4, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', 0, 0, 5, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', 1, 0, 5, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c71-7000-95aa-0070522e6c1a', 0, 0, 0, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', 0, 0, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', 0, 1, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', 0, 1, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', 0, 2, 1, 'acme', 'Declined.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8caa-7000-8148-dec2c28a533a', 0, 0, 0, 'acme', '"1111"');
INSERT INTO delphi.payloads VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', 1, 0, 11, 'globex', '{"key":"plain","at":"2024-12-31T13:25:23.966125Z","startedAt":"2024-12-31T13:25:23.95177Z","attempts":1}
6');
INSERT INTO delphi.payloads VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', 0, 0, 0, 'globex', '6');
INSERT INTO delphi.payloads VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T13:25:24.044512Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T13:25:24.044512Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T13:25:24.044512Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T13:25:24.064823Z","startedAt":"2024-12-31T13:25:24.056772Z","follows":"$random~2","attempts":1}
"2024-12-31T13:25:24.0445120+00:00 eb2d6d29-b436-4642-91cb-74cb5d66837e 726039603 True"');
INSERT INTO delphi.payloads VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T13:25:24.080818Z","startedAt":"2024-12-31T13:25:24.072651Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T13:25:24.126515Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T13:25:24.126515Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T13:25:24.126515Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T13:25:24.139967Z","startedAt":"2024-12-31T13:25:24.136749Z","follows":"$random~2","attempts":1}
"2024-12-31T13:25:24.1265150+00:00 cd405f27-3385-4f4a-aba3-79ddf97667c5 2113894778 True"');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T13:25:24.145712Z","startedAt":"2024-12-31T13:25:24.144236Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T13:25:24.156199Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T13:25:24.156199Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T13:25:24.156199Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T13:25:24.159027Z","startedAt":"2024-12-31T13:25:24.157765Z","follows":"$random~2","attempts":1}
"2024-12-31T13:25:24.1561990+00:00 11ce08c6-e94d-4762-a8b3-ca7c50706967 883663146 True"');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T13:25:24.162689Z","startedAt":"2024-12-31T13:25:24.161527Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 6, 0, 11, 'globex', '{"kind":3,"key":"sleep","call":"Sleep","at":"2024-12-31T13:25:24.17693Z","startedAt":"2024-12-31T13:25:24.165063Z","madeAt":5,"follows":"fill","input":252142374}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 7, 0, 11, 'globex', '{"kind":30,"at":"2024-12-31T13:25:24.17693Z"}
Not needed.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', 8, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T13:25:24.17693Z","madeAt":7,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', 1, 0, 2, 'globex', 'Allow 3?');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', 1, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', 2828518907193509972, -1, 8, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', 1, 0, 11, 'globex', '{"kind":23,"key":"items","at":"2024-12-31T13:25:24.26835Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', 2, 0, 11, 'globex', '{"key":"items[#1]:item","at":"2024-12-31T13:25:24.281984Z","startedAt":"2024-12-31T13:25:24.280713Z","attempts":1}
1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', 3, 0, 11, 'globex', '{"key":"items[#2]:item","at":"2024-12-31T13:25:24.286857Z","startedAt":"2024-12-31T13:25:24.284382Z","madeAt":2,"attempts":1}
2');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ec6-7000-ac00-90c0ec117b76', 1, 0, 4, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 1, -1, 7, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 5507163485339965976, -1, 8, 'globex', 'add/1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 1, -1, 14, 'globex', '');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 1, 0, 11, 'globex', '{"kind":23,"key":"adds","at":"2024-12-31T13:25:24.299982Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 2, 0, 11, 'globex', '{"signal":1,"key":"adds[0]:add","call":"Signal","at":"2024-12-31T13:25:24.322318Z","startedAt":"2024-12-31T13:25:24.322318Z","signalName":"add"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 3, 0, 11, 'globex', '{"kind":21,"key":"adds","call":"LoopStart","at":"2024-12-31T13:25:24.322318Z","madeAt":2,"passes":1}
5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 1, -1, 13, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 2, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 4, 0, 11, 'globex', '{"signal":2,"key":"adds[1]:add","call":"Signal","at":"2024-12-31T13:25:24.346172Z","startedAt":"2024-12-31T13:25:24.33901Z","madeAt":2,"signalName":"add"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 5, 0, 11, 'globex', '{"kind":21,"key":"adds","call":"LoopStart","at":"2024-12-31T13:25:24.346172Z","madeAt":4,"passes":2}
10');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 2, -1, 13, 'globex', '10');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 1234998341737673370, -1, 12, 'globex', 'total
10');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 1, -1, 7, 'globex', '49');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 2, -1, 7, 'globex', '48');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 3, -1, 7, 'globex', '47');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 4, -1, 7, 'globex', '46');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 5, -1, 7, 'globex', '45');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 6, -1, 7, 'globex', '44');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 7, -1, 7, 'globex', '43');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 8, -1, 7, 'globex', '42');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 9, -1, 7, 'globex', '41');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 10, -1, 7, 'globex', '40');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 11, -1, 7, 'globex', '39');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 12, -1, 7, 'globex', '38');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 13, -1, 7, 'globex', '37');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 14, -1, 7, 'globex', '36');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 15, -1, 7, 'globex', '35');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 16, -1, 7, 'globex', '34');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 17, -1, 7, 'globex', '33');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 18, -1, 7, 'globex', '32');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 19, -1, 7, 'globex', '31');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 20, -1, 7, 'globex', '30');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 21, -1, 7, 'globex', '29');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 22, -1, 7, 'globex', '28');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 23, -1, 7, 'globex', '27');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 24, -1, 7, 'globex', '26');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 25, -1, 7, 'globex', '25');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 26, -1, 7, 'globex', '24');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 27, -1, 7, 'globex', '23');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 28, -1, 7, 'globex', '22');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 29, -1, 7, 'globex', '21');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 29, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 30, -1, 7, 'globex', '20');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 30, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 31, -1, 7, 'globex', '19');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 31, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 32, -1, 7, 'globex', '18');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 32, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 33, -1, 7, 'globex', '17');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 33, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 34, -1, 7, 'globex', '16');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 34, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 35, -1, 7, 'globex', '15');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 35, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 36, -1, 7, 'globex', '14');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 36, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 37, -1, 7, 'globex', '13');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 37, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 38, -1, 7, 'globex', '12');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 38, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 39, -1, 7, 'globex', '11');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 39, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 40, -1, 7, 'globex', '10');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 40, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 41, -1, 7, 'globex', '9');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 41, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 42, -1, 7, 'globex', '8');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 42, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 43, -1, 7, 'globex', '7');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 43, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 44, -1, 7, 'globex', '6');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 44, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 45, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 45, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 46, -1, 7, 'globex', '4');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 46, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 47, -1, 7, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 47, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 48, -1, 7, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 48, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 49, -1, 7, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 49, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 50, -1, 7, 'globex', '0');
INSERT INTO delphi.payloads VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', 50, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T13:25:24.586401Z","madeAt":2,"voids":[2]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', 2, 0, 11, 'globex', '{"key":"held","at":"2024-12-31T13:25:24.613199Z","startedAt":"2024-12-31T13:25:24.611526Z","madeAt":1,"follows":"first","attempts":1,"hasRollback":true}
null');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T13:25:24.613199Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', 1, 0, 11, 'globex', '{"kind":3,"key":"go","call":"Signal","at":"2024-12-31T13:25:24.6918Z","startedAt":"2024-12-31T13:25:24.681229Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', 2, 0, 11, 'globex', '{"kind":30,"at":"2024-12-31T13:25:24.6918Z"}
The run was cancelled.');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 2, 0, 11, 'globex', '{"key":"approve","call":"Human","at":"2024-12-31T13:25:24.782867Z","startedAt":"2024-12-31T13:25:24.722983Z","madeAt":1,"follows":"reserve","input":777240635}
0');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T13:25:24.782867Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 6, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T13:25:24.889257Z","startedAt":"2024-12-31T13:25:24.886546Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 2, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 5, 0, 11, 'globex', '{"kind":31,"at":"2024-12-31T13:25:24.908931Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 6, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T13:25:24.929059Z","startedAt":"2024-12-31T13:25:24.926179Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', 1, 0, 11, 'globex', '{"key":"named","at":"2024-12-31T13:25:24.953764Z","startedAt":"2024-12-31T13:25:24.951151Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', 1, -1, 7, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', 2, 0, 11, 'globex', '{"signal":1,"key":"go","call":"Signal","at":"2024-12-31T13:25:24.96904Z","startedAt":"2024-12-31T13:25:24.956778Z","madeAt":1,"follows":"named","signalName":"go"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', 0, 0, 0, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-9202-7000-825b-418219eb05ac', 0, 0, 4, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d693-9202-7000-825b-418219eb05ac', 1, 0, 4, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d693-9202-7000-825b-418219eb05ac', 2, 0, 4, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', 1, 0, 11, 'globex', '{"key":"leased","at":"2024-12-31T13:25:24.527041Z","startedAt":"2024-12-31T13:25:24.524943Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', 8161590796459474555, 0, 9, 'globex', '"7143cb96892857729662d9e4b60a048a"');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', 1, 0, 1, 'globex', 'Not yet.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', 1, 0, 11, 'globex', '{"key":"failing","at":"2024-12-31T13:25:24.573278Z","startedAt":"2024-12-31T13:25:24.572263Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', 2, 0, 11, 'globex', '{"kind":1,"key":"mended","at":"2024-12-31T13:25:24.586401Z","startedAt":"2024-12-31T13:25:24.57447Z","madeAt":1,"follows":"failing","attempts":1,"errorTypes":["Delphi.NonRetryableException"]}
Broken.');
INSERT INTO delphi.payloads VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', 1, 0, 11, 'globex', '{"key":"first","at":"2024-12-31T13:25:24.607711Z","startedAt":"2024-12-31T13:25:24.604761Z","attempts":1,"hasRollback":true}
null');
INSERT INTO delphi.payloads VALUES ('01a2d693-9026-7000-9d99-3bbb38a0953e', 1, 0, 1, 'globex', 'The outcome of ''bank/pay'' is unknown. Resolve the action 06016e01-ee1c-fcbf-d371-4a6efe6f46d9.');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 1, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T13:25:24.721371Z","startedAt":"2024-12-31T13:25:24.717792Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 2, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 4, 0, 11, 'globex', '{"kind":10,"key":"reserve","at":"2024-12-31T13:25:24.822182Z","startedAt":"2024-12-31T13:25:24.81772Z","attempts":1,"voids":[1]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 5, 0, 11, 'globex', '{"kind":32,"key":"approve","at":"2024-12-31T13:25:24.837857Z","run":"01a2d693-9063-7000-9d2a-66edf043915c"}');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 1, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T13:25:24.721371Z","startedAt":"2024-12-31T13:25:24.717792Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 2, 0, 11, 'globex', '{"key":"approve","call":"Human","at":"2024-12-31T13:25:24.782867Z","startedAt":"2024-12-31T13:25:24.722983Z","madeAt":1,"follows":"reserve","input":777240635}
0');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T13:25:24.782867Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 4, 0, 11, 'globex', '{"kind":10,"key":"reserve","at":"2024-12-31T13:25:24.822182Z","startedAt":"2024-12-31T13:25:24.81772Z","attempts":1,"voids":[1]}');
INSERT INTO delphi.payloads VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 5, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d693-9226-7000-9d42-8089575a330a', 0, 0, 0, 'globex', '{"error":{"message":"No.","types":["System.IO.IOException","System.SystemException"],"childRunId":null}}');
INSERT INTO delphi.permits VALUES ('01a2d693-8bd4-7000-8c1b-7f5b87e966da', 3952736170366454070, '2024-12-31 13:25:23.541708+00', 1, 5, true, 'acme');
INSERT INTO delphi.permits VALUES ('01a2d693-8bfb-7000-9d69-47367f9b2ddc', 3952736170366454070, '2024-12-31 13:25:23.580728+00', 1, 5, false, 'acme');
INSERT INTO delphi.places VALUES ('01a2d693-918e-7000-8b13-1dd86d52d992', -5127415383294119746, '2024-12-31 13:25:25.014784+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d693-91ca-7000-9a94-d95447747126', -5127415383294119746, '2024-12-31 13:25:25.067383+00', NULL, NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', 7674617539416856, '2024-12-31 13:25:25.075151+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d693-91e4-7000-8bf2-aa0495c51392', 7674617539416856, '2024-12-31 13:25:25.095659+00', NULL, NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d693-91ea-7000-95db-3919093d6c22', -8197651709727026322, '2024-12-31 13:25:25.098872+00', '2024-12-31 14:25:25.098872+00', NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', 5619455773950357539, '2024-12-31 13:25:25.103558+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.platform_declarations VALUES ('Delphi.IntegrationTests', '{0}', 0, '00:00:10', '2024-12-31 13:25:22.381993+00', NULL, 0, 1);
INSERT INTO delphi.queue VALUES ('01a2d693-8ace-7000-ae25-2b2ccfe38b22', '2024-12-31 14:25:23.280691+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8b6e-7000-85ec-309e875d7388', '2024-12-31 14:25:23.449189+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8b9d-7000-aca3-0f8381cbe2c8', '2024-12-31 14:25:23.490899+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8bfb-7000-9d69-47367f9b2ddc', 'infinity', 0, 0, 0, 99, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c02-7000-a529-7382f6d1bd2a', '2024-12-31 14:25:23.587476+00', 0, 1882937234378950858, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c29-7000-b79e-9c988ade5974', '2024-12-31 13:25:23.633574+00', -3728851930025977695, 0, 0, 91, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c1c-7000-bc12-592378ac4704', '2024-12-31 14:25:23.634431+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c35-7000-8f32-a3b6c5863ce8', '2024-12-31 14:26:41.999953+00', 5862576767298907573, 0, 0, 5, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', '2024-12-31 14:25:23.656705+00', 0, 7149227732689100065, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c71-7000-95aa-0070522e6c1a', '2024-12-31 14:25:23.698628+00', 0, 5815954155675920093, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', '2024-12-31 14:25:23.715713+00', 0, 3004568326946258042, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', '2024-12-31 14:25:23.782155+00', 0, 1729678468898888937, 0, 0, true, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d693-8dc5-7000-b8c2-73415f49420c', '2024-12-31 14:25:24.039525+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8e97-7000-81ff-300683e4f9b8', '2024-12-31 14:25:24.26097+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', '2024-12-31 14:25:24.10023+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', '2024-12-31 14:25:24.148497+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8e91-7000-b006-4d461c3055f0', '2024-12-31 14:25:24.258074+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', '2024-12-31 14:25:24.26835+00', 0, 4908462118752047161, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8ec6-7000-ac00-90c0ec117b76', '2024-12-31 13:25:24.297302+00', -749074079647583740, 0, 0, 91, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', '2024-12-31 14:20:09.903943+00', 8642449204869367812, 0, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', '2024-12-31 14:25:24.371159+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', '2024-12-31 14:25:24.52211+00', 0, 4106375172535699463, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', '2024-12-31 14:25:24.599469+00', 0, 3742374216075832952, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', '2024-12-31 14:25:24.693397+00', 0, 8443204251378318151, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', '2024-12-31 13:25:24.989835+00', -3220735254197792542, 0, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-918e-7000-8b13-1dd86d52d992', '2024-12-31 14:25:25.047642+00', 0, 955952121099995351, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-91ca-7000-9a94-d95447747126', 'infinity', 1, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', '2024-12-31 14:25:25.081149+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', 'infinity', 2, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-9226-7000-9d42-8089575a330a', '2024-12-31 14:25:25.179251+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-91e4-7000-8bf2-aa0495c51392', 'infinity', 1, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-91ea-7000-95db-3919093d6c22', '2024-12-31 14:25:25.098872+00', 1, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-9213-7000-9ab7-86b94cab0d38', '2024-12-31 14:25:25.152387+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-9213-7001-a20c-c0ed0d333802', '2024-12-31 14:25:25.155263+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d693-9213-7002-a9ac-846aacf4879a', '2024-12-31 14:25:25.155263+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.runs VALUES ('01a2d693-8b6e-7000-85ec-309e875d7388', 1877932509442011446, '2024-12-31 13:25:23.441739+00', NULL, 'acme', 'sleeping', 'PAUSED', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T14:25:23.449189Z"}],"sequence":4,"paused":true}', '3', NULL, NULL, NULL, 'paused', '["paused"]');
INSERT INTO delphi.runs VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', -7574007786430566919, '2024-12-31 13:25:22.602177+00', '2024-12-31 13:25:23.177432+00', 'acme', 'plain', 'COMPLETED', '{"phase":5,"steps":"CC","attempts":[1,1],"work":[],"sequence":6,"ending":"COMPLETED","budgets":[{"run":"01a2d693-87ce-7000-a234-edb72e04ed50","limits":{"steps":2}}],"used":{"steps":2,"taskExecutions":2}}', '3', NULL, NULL, NULL, 'completed', '["completed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8a84-7000-8771-a466d7a3f800', -71753187025507257, '2024-12-31 13:25:23.208354+00', '2024-12-31 13:25:23.261388+00', 'acme', 'failing', 'FAILED', '{"phase":5,"steps":"CF","attempts":[1,1],"work":[],"sequence":6,"ending":"FAILED","error":"Step \u0027mended\u0027 failed: Broken.","saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'failed', '["failed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8ace-7000-ae25-2b2ccfe38b22', -7574007786430566919, '2024-12-31 13:25:23.280691+00', NULL, 'acme', 'plain', 'DELAYED', '{"phase":1,"steps":"..","attempts":[0,0],"work":[{"kind":24,"node":-1,"dueAt":"2024-12-31T14:25:23.280691Z"}],"sequence":1,"budgets":[{"run":"01a2d693-8ace-7000-ae25-2b2ccfe38b22","limits":{"steps":2}}]}', '3', NULL, NULL, NULL, 'delayed', '["delayed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8ad6-7000-a92a-d10bb3bc199a', 8466699890801880596, '2024-12-31 13:25:23.287565+00', NULL, 'acme', 'acting', 'WAITING_HUMAN', '{"steps":"o","attempts":[0],"work":[{}],"sequence":3}', '3', NULL, NULL, NULL, 'operator', '["operator"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8b33-7000-9bb6-45db8b5110ce', 1921301988158234057, '2024-12-31 13:25:23.382684+00', NULL, 'acme', 'asking', 'WAITING_HUMAN', '{"steps":"h.","attempts":[1,0],"work":[{"kind":21}],"sequence":4,"inbox":[{"number":1,"name":"go"}],"signalsReceived":1}', '3', NULL, NULL, NULL, 'asking', '["asking"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8b89-7000-bfe3-803f6ad77dc8', 1877932509442011446, '2024-12-31 13:25:23.466254+00', '2024-12-31 13:25:23.480464+00', 'acme', 'sleeping', 'CANCELLED', '{"phase":5,"steps":"XX","attempts":[1,0],"work":[],"sequence":6,"ending":"CANCELLED","error":"Not needed.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'cancelled', '["cancelled"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8b9d-7000-aca3-0f8381cbe2c8', 1877932509442011446, '2024-12-31 13:25:23.487618+00', NULL, 'acme', 'sleeping', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T14:25:23.490899Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'sleeping', '["sleeping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8bd4-7000-8c1b-7f5b87e966da', -2158113697204901637, '2024-12-31 13:25:23.541708+00', NULL, 'acme', 'limited', 'RUNNING', '{"steps":"s","attempts":[1],"work":[{"kind":22}],"sequence":3,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'signal', '["signal"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8bfb-7000-9d69-47367f9b2ddc', -2158113697204901637, '2024-12-31 13:25:23.580728+00', NULL, 'acme', 'limited', 'PENDING', '{"phase":2,"steps":".","attempts":[0],"work":[{"kind":25,"node":-1}],"sequence":1,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'pending', '["pending"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c15-7000-b9e6-6df083f2d38e', 6952743464232385641, '2024-12-31 13:25:23.605978+00', NULL, 'acme', 'parent', 'RUNNING', '{"steps":"w","attempts":[1],"work":[{"kind":23,"child":"01a2d693-8c1c-7000-bc12-592378ac4704"}],"sequence":3}', '3', NULL, NULL, NULL, 'parent', '["parent"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c29-7000-b79e-9c988ade5974', -3728851930025977695, '2024-12-31 13:25:23.633574+00', NULL, 'acme', 'labelled', 'RUNNING', '{"steps":"q","attempts":[0],"work":[{"dueAt":"2024-12-31T13:25:23.633574Z"}],"sequence":1}', '3', NULL, NULL, NULL, 'labelled', '["labelled"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c35-7000-8f32-a3b6c5863ce8', 5862576767298907573, '2024-12-31 13:25:23.63882+00', NULL, 'acme', 'retrying', 'RUNNING', '{"steps":"q","attempts":[1],"work":[{"attempt":1,"dueAt":"2024-12-31T14:26:41.999953Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'retrying', '["retrying"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c47-7000-8db5-d96d6f7b0f14', -4455911856238715339, '2024-12-31 13:25:23.656705+00', NULL, 'acme', 'fanned', 'RUNNING', '{"steps":"r.","attempts":[1,0],"work":[{"kind":1,"item":2,"attempt":1,"lease":7149227732689100065,"dueAt":"2024-12-31T14:25:23.656705Z"}],"sequence":8,"fanOuts":{"0":{"total":3,"unfinished":[],"next":3,"done":2,"bytes":5}}}', '3', NULL, NULL, NULL, 'fanned', '["fanned"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8dcb-7000-a65d-1c13ad1c76f6', -5039660501781939884, '2024-12-31 13:25:24.044512+00', NULL, 'globex', 'async_sleeping', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":3,"dueAt":"2024-12-31T14:25:24.10023Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:24.10023Z","madeAt":5,"follows":"fill","input":252142374}}],"sequence":6,"method":{"beganAt":"2024-12-31T13:25:24.044512Z","length":5,"seen":5,"lastTurn":9195531231258956396,"calls":3}}', '3', NULL, NULL, NULL, 'sleeping', '["sleeping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e17-7000-9513-7b89efb71280', -5039660501781939884, '2024-12-31 13:25:24.126515+00', NULL, 'globex', 'async_sleeping', 'PAUSED', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":3,"dueAt":"2024-12-31T14:25:24.148497Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:24.148497Z","madeAt":5,"follows":"fill","input":252142374}}],"sequence":7,"paused":true,"method":{"beganAt":"2024-12-31T13:25:24.126515Z","length":5,"seen":5,"lastTurn":5834643863461462027,"calls":3}}', '3', NULL, NULL, NULL, 'paused', '["paused"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c02-7000-a529-7382f6d1bd2a', 8319864770092433975, '2024-12-31 13:25:23.587476+00', NULL, 'acme', 'leased', 'RUNNING', '{"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":1882937234378950858,"dueAt":"2024-12-31T14:25:23.587476Z"}],"sequence":4}', '3', NULL, NULL, NULL, 'leased', '["leased"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c1c-7000-bc12-592378ac4704', 8504231387437263190, '2024-12-31 13:25:23.616855+00', NULL, 'acme', 'child', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T14:25:23.634431Z"}],"sequence":3,"parent":"01a2d693-8c15-7000-b9e6-6df083f2d38e"}', '3', '01a2d693-8c15-7000-b9e6-6df083f2d38e', '01a2d693-8c15-7000-b9e6-6df083f2d38e', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d693-8c71-7000-95aa-0070522e6c1a', 2567380081581809299, '2024-12-31 13:25:23.698628+00', NULL, 'acme', 'looping', 'RUNNING', '{"steps":"Cr.","attempts":[1,1,0],"work":[{"node":1,"attempt":1,"lease":5815954155675920093,"dueAt":"2024-12-31T14:25:23.698628Z"}],"sequence":4}', '1', NULL, NULL, NULL, 'looping', '["looping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e3b-7000-9886-5414666e1c3a', -5039660501781939884, '2024-12-31 13:25:24.156199+00', '2024-12-31 13:25:24.20201+00', 'globex', 'async_sleeping', 'CANCELLED', '{"format":2,"phase":5,"steps":"X","attempts":[0],"work":[],"sequence":9,"ending":"CANCELLED","error":"Not needed.","method":{"stage":1,"beganAt":"2024-12-31T13:25:24.156199Z","length":8,"seen":8,"lastTurn":8892869153884329486,"calls":3},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'cancelled', '["cancelled"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8c81-7000-a0b2-070ca7a9a6c2', -2707568649617748262, '2024-12-31 13:25:23.715713+00', NULL, 'acme', 'saga', 'ROLLING_BACK', '{"phase":4,"steps":"CCF.","attempts":[1,1,1,0],"work":[{"kind":3,"node":1,"attempt":1,"lease":3004568326946258042,"dueAt":"2024-12-31T14:25:23.715713Z"}],"sequence":8,"ending":"FAILED","error":"Step \u0027fail\u0027 failed: Declined.","saga":{"stack":[{"count":1},{"node":1,"count":1}],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'rolling-back', '["rolling-back"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8caa-7000-8148-dec2c28a533a', 1252720884835814200, '2024-12-31 13:25:23.755761+00', '2024-12-31 13:25:23.769989+00', 'acme', 'secret', 'COMPLETED', '{"phase":5,"steps":"C","attempts":[1],"work":[],"sequence":4,"ending":"COMPLETED"}', '{"number": "4111111111111111"}', NULL, NULL, NULL, 'secret', '["secret"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8d36-7000-b7e0-4cc0cbd6c97c', 5037988556381235890, '2024-12-31 13:25:23.897079+00', '2024-12-31 13:25:24.014341+00', 'globex', 'async_plain', 'COMPLETED', '{"format":2,"phase":5,"steps":"C","attempts":[0],"work":[],"sequence":4,"ending":"COMPLETED","method":{"stage":1,"beganAt":"2024-12-31T13:25:23.897079Z","length":1,"seen":1,"lastTurn":4142830565990387121,"calls":1}}', '3', NULL, NULL, NULL, 'completed', '["completed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8dc5-7000-b8c2-73415f49420c', 5037988556381235890, '2024-12-31 13:25:24.039525+00', NULL, 'globex', 'async_plain', 'DELAYED', '{"format":2,"phase":1,"steps":".","attempts":[0],"work":[{"kind":24,"node":-1,"dueAt":"2024-12-31T14:25:24.039525Z"}],"sequence":1,"method":{"stage":1,"seen":-1}}', '3', NULL, NULL, NULL, 'delayed', '["delayed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e84-7000-99d8-2e32fb681670', -5440829542642236151, '2024-12-31 13:25:24.229733+00', NULL, 'globex', 'async_parent', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":23,"child":"01a2d693-8e91-7000-b006-4d461c3055f0","call":{"key":"child","options":{"name":"","kind":"Child","after":[],"retries":3},"at":"2024-12-31T13:25:24.238903Z","input":1656675211}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:24.229733Z","seen":0,"lastTurn":6107477242489130737,"calls":1}}', '3', NULL, NULL, NULL, 'parent', '["parent"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8cc2-7000-832e-7dbcf7e14280', 8319864770092433975, '2024-12-31 13:25:23.782155+00', NULL, 'acme', 'leased', 'STOPPING', '{"phase":3,"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":1729678468898888937,"dueAt":"2024-12-31T14:25:23.782155Z","interrupted":true}],"sequence":5,"ending":"CANCELLED","error":"The run was cancelled.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'stopping', '["stopping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e6b-7000-abff-5e19d407e798', -460017312148172537, '2024-12-31 13:25:24.20405+00', NULL, 'globex', 'async_asking', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":1,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T13:25:24.206779Z","input":664848835}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:24.20405Z","seen":0,"lastTurn":8172417491518304154,"calls":1},"inbox":[{"number":1,"name":"go"}],"signalsReceived":1}', '3', NULL, NULL, NULL, 'asking', '["asking"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8fb6-7000-bb43-2938dbfa65e6', 8642449204869367812, '2024-12-31 13:25:24.537524+00', NULL, 'globex', 'async_retrying', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"attempt":1,"dueAt":"2024-12-31T14:20:09.903943Z","call":{"key":"flaky","options":{"name":"","kind":"Step","after":[],"retries":1,"backoff":{"delay":"01:00:00","multiplier":1,"maxDelay":"01:00:00"}},"at":"2024-12-31T13:25:24.538693Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:24.537524Z","seen":0,"lastTurn":2956122262052100390,"calls":1}}', '3', NULL, NULL, NULL, 'retrying', '["retrying"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e91-7000-b006-4d461c3055f0', 7980173881234855661, '2024-12-31 13:25:24.24235+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:24.258074Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:24.258074Z","input":252142374}}],"sequence":2,"parent":"01a2d693-8e84-7000-99d8-2e32fb681670","method":{"beganAt":"2024-12-31T13:25:24.24235Z","seen":0,"lastTurn":714044724501400559,"calls":1}}', '3', '01a2d693-8e84-7000-99d8-2e32fb681670', '01a2d693-8e84-7000-99d8-2e32fb681670', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d693-8eaa-7000-adae-4f27fe2ab6d2', 1033222701784173571, '2024-12-31 13:25:24.26835+00', NULL, 'globex', 'async_fanned', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":3,"attempt":1,"lease":4908462118752047161,"dueAt":"2024-12-31T14:25:24.26835Z","call":{"key":"items[#3]:held","at":"2024-12-31T13:25:24.292001Z","madeAt":3}}],"sequence":6,"method":{"beganAt":"2024-12-31T13:25:24.26835Z","length":3,"seen":3,"lastTurn":781399760629949662,"calls":3}}', '3', NULL, NULL, NULL, 'fanned', '["fanned"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8ec6-7000-ac00-90c0ec117b76', -7531904427303432019, '2024-12-31 13:25:24.294743+00', NULL, 'globex', 'async_remote', 'RUNNING', '{"format":2,"steps":"r.","attempts":[0,0],"work":[{"kind":7,"item":1,"dueAt":"2024-12-31T13:25:24.297302Z","call":{"key":"remote","options":{"name":"","kind":"Step","after":[],"retries":3,"labels":["gpu"]},"at":"2024-12-31T13:25:24.297302Z","input":1656675211}}],"sequence":1,"method":{"beganAt":"2024-12-31T13:25:24.294743Z","seen":0,"lastTurn":3474322499865237197,"calls":1}}', '3', NULL, NULL, NULL, 'remote', '["remote"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8fda-7000-933c-f33b606ff01a', 3306879560421713905, '2024-12-31 13:25:24.570805+00', '2024-12-31 13:25:24.593691+00', 'globex', 'async_failing', 'FAILED', '{"format":2,"phase":5,"steps":"F","attempts":[0],"work":[],"sequence":7,"ending":"FAILED","error":"Step \u0027mended\u0027 failed: Broken.","method":{"stage":1,"beganAt":"2024-12-31T13:25:24.570805Z","length":3,"seen":3,"lastTurn":4523842071447094126,"calls":2},"saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'failed', '["failed"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9042-7000-bdf2-d289ce2dbf38', -6883803990805309308, '2024-12-31 13:25:24.676073+00', NULL, 'globex', 'async_cleaning', 'STOPPING', '{"format":2,"phase":3,"steps":"r","attempts":[0],"work":[{"kind":7,"item":2,"attempt":1,"lease":8443204251378318151,"dueAt":"2024-12-31T14:25:24.693397Z","call":{"key":"held","at":"2024-12-31T13:25:24.699915Z","madeAt":2,"follows":"go"},"isCleanup":true}],"sequence":5,"ending":"CANCELLED","error":"The run was cancelled.","method":{"stage":3,"beganAt":"2024-12-31T13:25:24.676073Z","length":2,"seen":2,"lastTurn":8195839292707807969,"calls":2},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'stopping', '["stopping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-90ec-7000-9ea1-91b97e2c0edc', 1515085386888073293, '2024-12-31 13:25:24.837857+00', NULL, 'globex', 'async_retried', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":2,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T13:25:24.89739Z","madeAt":6,"follows":"reserve","input":777240635}}],"sequence":4,"method":{"beganAt":"2024-12-31T13:25:24.708865Z","length":6,"seen":6,"lastTurn":5655579573679003528,"calls":2,"mayUndo":true}}', '3', '01a2d693-9063-7000-9d2a-66edf043915c', NULL, '01a2d693-9063-7000-9d2a-66edf043915c', NULL, '["retried"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8e97-7000-81ff-300683e4f9b8', -1027158535603971187, '2024-12-31 13:25:24.249382+00', NULL, 'globex', 'async_racing', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:24.26097Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:24.26097Z","input":252142374}},{"id":1,"kind":22,"item":2,"call":{"key":"go","options":{"name":"","kind":"Signal","after":[],"signals":["go"]},"at":"2024-12-31T13:25:24.26097Z","follows":"sleep"}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:24.249382Z","seen":0,"lastTurn":1881408364974558282,"calls":2}}', '3', NULL, NULL, NULL, 'racing', '["racing"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8f0e-7000-9cf8-a428ae9b1abe', -4670329511665474755, '2024-12-31 13:25:24.368577+00', NULL, 'globex', 'async_flooded', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:24.371159Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:24.371159Z","input":252142374}}],"sequence":52,"method":{"beganAt":"2024-12-31T13:25:24.368577Z","seen":0,"lastTurn":2944991318015596185,"calls":1,"signalNames":["go"]},"inbox":[{"number":-22,"name":"/go"},{"number":1,"name":"go"},{"number":2,"name":"go"},{"number":3,"name":"go"},{"number":4,"name":"go"},{"number":5,"name":"go"},{"number":6,"name":"go"},{"number":7,"name":"go"},{"number":8,"name":"go"},{"number":9,"name":"go"},{"number":10,"name":"go"},{"number":11,"name":"go"},{"number":12,"name":"go"},{"number":13,"name":"go"},{"number":14,"name":"go"},{"number":15,"name":"go"},{"number":16,"name":"go"},{"number":17,"name":"go"},{"number":18,"name":"go"},{"number":19,"name":"go"},{"number":20,"name":"go"},{"number":21,"name":"go"},{"number":22,"name":"go"},{"number":23,"name":"go"},{"number":24,"name":"go"},{"number":25,"name":"go"},{"number":26,"name":"go"},{"number":27,"name":"go"},{"number":28,"name":"go"}],"signalsReceived":50}', '3', NULL, NULL, NULL, 'flooded', '["flooded"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8fa7-7000-b8e5-e180bc868ee0', 3745058285635932182, '2024-12-31 13:25:24.52211+00', NULL, 'globex', 'async_leased', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":2,"attempt":1,"lease":4106375172535699463,"dueAt":"2024-12-31T14:25:24.52211Z","call":{"key":"held","at":"2024-12-31T13:25:24.529318Z","madeAt":1,"follows":"leased"}}],"sequence":4,"method":{"beganAt":"2024-12-31T13:25:24.52211Z","length":1,"seen":1,"lastTurn":6276762791033373459,"calls":2}}', '3', NULL, NULL, NULL, 'leased', '["leased"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8ecb-7000-ae52-40e2020fa554', 7685012360939113288, '2024-12-31 13:25:24.299982+00', NULL, 'globex', 'async_looping', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":22,"item":3,"call":{"key":"adds[2]:add","options":{"name":"","kind":"Signal","after":[],"signals":["add"]},"at":"2024-12-31T13:25:24.36498Z","madeAt":4}}],"sequence":10,"method":{"beganAt":"2024-12-31T13:25:24.299982Z","length":5,"seen":5,"lastTurn":4521477761592308749,"calls":3},"inbox":[],"signalsReceived":2}', '3', NULL, NULL, NULL, 'looping', '["looping"]');
INSERT INTO delphi.runs VALUES ('01a2d693-8ff6-7000-a224-ceb1afb3a0c4', 3912316309788125229, '2024-12-31 13:25:24.599469+00', NULL, 'globex', 'async_saga', 'ROLLING_BACK', '{"format":2,"phase":4,"steps":"F","attempts":[0],"work":[{"kind":3,"item":3,"attempt":1,"lease":3742374216075832952,"dueAt":"2024-12-31T14:25:24.599469Z","call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"hasRollback":true},"at":"2024-12-31T13:25:24.627415Z","generation":2,"undoes":2}}],"sequence":7,"ending":"FAILED","error":"Declined.","method":{"stage":1,"beganAt":"2024-12-31T13:25:24.599469Z","length":3,"seen":3,"lastTurn":1483371504724593985,"calls":3,"mayUndo":true},"saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'rolling-back', '["rolling-back"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9026-7000-9d99-3bbb38a0953e', -3312369355954664289, '2024-12-31 13:25:24.648108+00', NULL, 'globex', 'async_acting', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"call":{"key":"pay","at":"2024-12-31T13:25:24.649948Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:24.648108Z","seen":0,"lastTurn":4128247563151184702,"calls":1}}', '3', NULL, NULL, NULL, 'operator', '["operator"]');
INSERT INTO delphi.runs VALUES ('01a2d693-918e-7000-8b13-1dd86d52d992', 8614765249403077316, '2024-12-31 13:25:25.011765+00', NULL, 'globex', 'async_serial', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"attempt":1,"lease":955952121099995351,"dueAt":"2024-12-31T14:25:25.047642Z","limits":[{"kind":"STEP","name":"async_serial/held","places":1,"key":"all"}],"ticket":{"since":"2024-12-31T13:25:25.014784Z","held":1,"parks":2},"call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"limits":[{"kind":"STEP","places":1,"key":"all"}]},"at":"2024-12-31T13:25:25.014784Z"}}],"sequence":2,"method":{"beganAt":"2024-12-31T13:25:25.011765Z","seen":0,"lastTurn":620663025017814756,"calls":1}}', '3', NULL, NULL, NULL, 'holding', '["holding"]');
INSERT INTO delphi.runs VALUES ('01a2d693-91e4-7000-8bf2-aa0495c51392', -1878613132487030727, '2024-12-31 13:25:25.095659+00', NULL, 'globex', 'async_throttled', 'PENDING', '{"format":2,"phase":2,"steps":".","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T13:25:25.095659Z","parks":1}}],"sequence":1,"method":{"stage":1,"seen":-1},"gates":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}]}', '3', NULL, NULL, NULL, 'throttled', '["throttled"]');
INSERT INTO delphi.runs VALUES ('01a2d693-91ea-7000-95db-3919093d6c22', -4896536631936837086, '2024-12-31 13:25:25.098872+00', NULL, 'globex', 'async_debounced', 'PENDING', '{"format":2,"phase":2,"steps":".","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"DEBOUNCE","name":"async_debounced","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T13:25:25.098872Z","parks":1}}],"sequence":1,"method":{"stage":1,"seen":-1}}', '3', NULL, NULL, NULL, 'debounced', '["debounced"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9063-7000-9d2a-66edf043915c', 1515085386888073293, '2024-12-31 13:25:24.708865+00', NULL, 'globex', 'async_retried', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":5,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T13:25:24.93342Z","madeAt":6,"follows":"reserve","input":777240635}}],"sequence":14,"method":{"beganAt":"2024-12-31T13:25:24.708865Z","length":6,"seen":6,"lastTurn":5051391441026344401,"calls":5,"mayUndo":true},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'retried', '["retried"]');
INSERT INTO delphi.runs VALUES ('01a2d693-914e-7000-8ff6-ab87183836a2', -6620524662195296165, '2024-12-31 13:25:24.94717+00', NULL, 'globex', 'async_stranded', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":6,"dueAt":"2024-12-31T13:25:24.989835Z","stranded":"The method contradicts its journal: the run went on to the step \u0027named\u0027, and the code waits for the step \u0027renamed\u0027 instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change."}],"sequence":7,"method":{"beganAt":"2024-12-31T13:25:24.94717Z","length":2,"seen":1,"lastTurn":1756988714931018999,"calls":2},"inbox":[],"signalsReceived":1}', '3', NULL, NULL, NULL, 'stranded', '["stranded"]');
INSERT INTO delphi.runs VALUES ('01a2d693-91ef-7000-96b0-f98c715e2322', 4147793952273208941, '2024-12-31 13:25:25.103558+00', NULL, 'globex', 'async_single', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"CANCEL_OLDER","name":"async_single","places":1}],"ticket":{"since":"2024-12-31T13:25:25.103558Z","held":1,"parks":2}},{"id":1,"kind":22,"item":1,"call":{"key":"go","options":{"name":"","kind":"Signal","after":[],"signals":["go"]},"at":"2024-12-31T13:25:25.118845Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T13:25:25.109113Z","seen":0,"lastTurn":3086119020860330849,"calls":1},"gates":[{"kind":"CANCEL_OLDER","name":"async_single","places":1}]}', '3', NULL, NULL, NULL, 'single', '["single"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9213-7000-9ab7-86b94cab0d38', 7980173881234855661, '2024-12-31 13:25:25.139903+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:25.152387Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:25.152387Z","input":252142374}}],"sequence":2,"parent":"01a2d693-9202-7000-825b-418219eb05ac","method":{"beganAt":"2024-12-31T13:25:25.139903Z","seen":0,"lastTurn":8843410382017016751,"calls":1}}', '2', '01a2d693-9202-7000-825b-418219eb05ac', '01a2d693-9202-7000-825b-418219eb05ac', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d693-91ca-7000-9a94-d95447747126', 8614765249403077316, '2024-12-31 13:25:25.067383+00', NULL, 'globex', 'async_serial', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"dueAt":"2024-12-31T13:25:25.067383Z","limits":[{"kind":"STEP","name":"async_serial/held","places":1,"key":"all"}],"ticket":{"since":"2024-12-31T13:25:25.067383Z","parks":1},"call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"limits":[{"kind":"STEP","places":1,"key":"all"}]},"at":"2024-12-31T13:25:25.067383Z"}}],"sequence":1,"method":{"beganAt":"2024-12-31T13:25:25.067383Z","seen":0,"calls":1}}', '3', NULL, NULL, NULL, 'parked', '["parked"]');
INSERT INTO delphi.runs VALUES ('01a2d693-91d2-7000-af76-aa149ae2f2ca', -1878613132487030727, '2024-12-31 13:25:25.075151+00', '2024-12-31 13:25:25.085686+00', 'globex', 'async_throttled', 'COMPLETED', '{"format":2,"phase":5,"steps":"C","attempts":[0],"work":[{"kind":27,"node":-1,"dueAt":"2024-12-31T14:25:25.081149Z","limits":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T13:25:25.075151Z","held":1,"parks":2}}],"sequence":3,"ending":"COMPLETED","method":{"stage":1,"beganAt":"2024-12-31T13:25:25.081149Z","seen":0,"lastTurn":6079568902353341148},"gates":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}]}', '3', NULL, NULL, NULL, 'admitted', '["admitted"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9202-7000-825b-418219eb05ac', -1574474586377346473, '2024-12-31 13:25:25.123835+00', NULL, 'globex', 'children', 'RUNNING', '{"format":2,"steps":"r.","attempts":[1,0],"work":[{"id":1,"kind":23,"item":1,"child":"01a2d693-9213-7000-9ab7-86b94cab0d38"},{"id":2,"kind":23,"item":2,"child":"01a2d693-9213-7001-a20c-c0ed0d333802"},{"kind":23,"child":"01a2d693-9213-7002-a9ac-846aacf4879a"}],"sequence":9,"isPastRelease1":true,"fanOuts":{"0":{"total":3,"unfinished":[],"next":3,"bytes":1}}}', '3', NULL, NULL, NULL, 'children', '["children"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9226-7000-9d42-8089575a330a', -2492546453311872903, '2024-12-31 13:25:25.158782+00', NULL, 'globex', 'trying', 'RUNNING', '{"format":2,"steps":"Cz.","attempts":[1,1,0],"work":[{"kind":20,"node":1,"dueAt":"2024-12-31T14:25:25.179251Z"}],"sequence":5,"isPastRelease1":true}', '3', NULL, NULL, NULL, 'trying', '["trying"]');
INSERT INTO delphi.runs VALUES ('01a2d693-9213-7001-a20c-c0ed0d333802', 7980173881234855661, '2024-12-31 13:25:25.14602+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:25.155263Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:25.155263Z","input":252142374}}],"sequence":2,"parent":"01a2d693-9202-7000-825b-418219eb05ac","method":{"beganAt":"2024-12-31T13:25:25.14602Z","seen":0,"lastTurn":3539690464483748825,"calls":1}}', '3', '01a2d693-9202-7000-825b-418219eb05ac', '01a2d693-9202-7000-825b-418219eb05ac', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d693-9213-7002-a9ac-846aacf4879a', 7980173881234855661, '2024-12-31 13:25:25.14602+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T14:25:25.155263Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T13:25:25.155263Z","input":252142374}}],"sequence":2,"parent":"01a2d693-9202-7000-825b-418219eb05ac","method":{"beganAt":"2024-12-31T13:25:25.14602Z","seen":0,"lastTurn":3539690464483748825,"calls":1}}', '1', '01a2d693-9202-7000-825b-418219eb05ac', '01a2d693-9202-7000-825b-418219eb05ac', NULL, NULL, NULL);
INSERT INTO delphi.schedules VALUES ('acme', '\xbd3038078d1bb17253452be792756a86621cf46cd44c9a197a85efc3c375ca26', 'yearly', 'triggered', '0 0 1 1 *', 'UTC', '9', 'FireOnce', 'Allow', false, '2025-01-01 00:00:00+00', NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO delphi.sensitive_fields VALUES ('globex', 2361389184237277626, '{"anywhere":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"workflows":[{"workflow":"saga","inTypes":[],"inUntyped":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"untypedSteps":["on_failed"]},{"workflow":"secret","inTypes":["number"],"inUntyped":[],"untypedSteps":[]}]}');
INSERT INTO delphi.sensitive_fields VALUES ('acme', 2361389184237277626, '{"anywhere":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"workflows":[{"workflow":"saga","inTypes":[],"inUntyped":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"untypedSteps":["on_failed"]},{"workflow":"secret","inTypes":["number"],"inUntyped":[],"untypedSteps":[]}]}');
INSERT INTO delphi.spending VALUES ('01a2d693-87ce-7000-a234-edb72e04ed50', 0, 2, 2, 0, 'acme');
INSERT INTO delphi.start_keys VALUES ('acme', '\x4ddb3e96801a1ee2b77dc5247c0db478d5f97a93b90e7cdb09f5f51d43764b08', '01a2d693-87ce-7000-a234-edb72e04ed50');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '01a2d693-8a84-7000-8771-a466d7a3f800');
INSERT INTO delphi.start_keys VALUES ('acme', '\x16d79713fa05466859e2d81f3de2c89420c1e223216a56915fa3a78116b547e8', '01a2d693-8ace-7000-ae25-2b2ccfe38b22');
INSERT INTO delphi.start_keys VALUES ('acme', '\x06e55b633481f7bb072957eabcf110c972e86691c3cfedabe088024bffe42f23', '01a2d693-8ad6-7000-a92a-d10bb3bc199a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8636c9478370900bee1ac6a093769b8d042c307e9ab94fcb7b2a41fdd19cd00b', '01a2d693-8b33-7000-9bb6-45db8b5110ce');
INSERT INTO delphi.start_keys VALUES ('acme', '\xa7a9dc5bcf71adb2edc202814060a5ab6fca515382e9f1133dcc47d52d9090a2', '01a2d693-8b6e-7000-85ec-309e875d7388');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '01a2d693-8b89-7000-bfe3-803f6ad77dc8');
INSERT INTO delphi.start_keys VALUES ('acme', '\x546f04bb7ac096c418d0b3d7b933d20e46dc7608024ff2b0cdf86f0f206fd6f9', '01a2d693-8b9d-7000-aca3-0f8381cbe2c8');
INSERT INTO delphi.start_keys VALUES ('acme', '\xd041924c15885af6d06530a425c6dbffc80520150c4dd264f40b4364b12421a8', '01a2d693-8bd4-7000-8c1b-7f5b87e966da');
INSERT INTO delphi.start_keys VALUES ('acme', '\x62a2fed3d6e08c44835fce71f02210b1ddabfb066e39edf1e6c261988f824dd3', '01a2d693-8bfb-7000-9d69-47367f9b2ddc');
INSERT INTO delphi.start_keys VALUES ('acme', '\x1ef001c44773ada34af4534af34dfedffb7f112e831b0572b0998b6b3e167cca', '01a2d693-8c02-7000-a529-7382f6d1bd2a');
INSERT INTO delphi.start_keys VALUES ('acme', '\xe47125968b3b71049fbc4802d1e40a71ea1359decfabacf70b34588037d4ff0c', '01a2d693-8c15-7000-b9e6-6df083f2d38e');
INSERT INTO delphi.start_keys VALUES ('acme', '\x6cc8d29769c753303da01dff740064094f4f7b1c34a768285c54eb5e1a713e02', '01a2d693-8c29-7000-b79e-9c988ade5974');
INSERT INTO delphi.start_keys VALUES ('acme', '\x66e11022d98ccacefb7fd99f9eedc2e877da472ad46bad0f331ead6786f76a32', '01a2d693-8c35-7000-8f32-a3b6c5863ce8');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5179ffa71ca94c35d6aa51c09deea2d584df65bf7a3fc18a5935acc726c694a2', '01a2d693-8c47-7000-8db5-d96d6f7b0f14');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2327634a27d2be615ce55d05e684dbb06020ab60eb92218d80cb328af761e034', '01a2d693-8c71-7000-95aa-0070522e6c1a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x315d1930fa1adf28270bc23f780d8f941caaa63b904cd5fe042d3bfaa0f5f8ce', '01a2d693-8c81-7000-a0b2-070ca7a9a6c2');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2bb80d537b1da3e38bd30361aa855686bde0eacd7162fef6a25fe97bf527a25b', '01a2d693-8caa-7000-8148-dec2c28a533a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x9ea90488b5c8219acc0b2eb36f115242abdbc865d061c24f2c8dfc0c9b57efab', '01a2d693-8cc2-7000-832e-7dbcf7e14280');
INSERT INTO delphi.start_keys VALUES ('globex', '\x4ddb3e96801a1ee2b77dc5247c0db478d5f97a93b90e7cdb09f5f51d43764b08', '01a2d693-8d36-7000-b7e0-4cc0cbd6c97c');
INSERT INTO delphi.start_keys VALUES ('globex', '\x16d79713fa05466859e2d81f3de2c89420c1e223216a56915fa3a78116b547e8', '01a2d693-8dc5-7000-b8c2-73415f49420c');
INSERT INTO delphi.start_keys VALUES ('globex', '\x546f04bb7ac096c418d0b3d7b933d20e46dc7608024ff2b0cdf86f0f206fd6f9', '01a2d693-8dcb-7000-a65d-1c13ad1c76f6');
INSERT INTO delphi.start_keys VALUES ('globex', '\xa7a9dc5bcf71adb2edc202814060a5ab6fca515382e9f1133dcc47d52d9090a2', '01a2d693-8e17-7000-9513-7b89efb71280');
INSERT INTO delphi.start_keys VALUES ('globex', '\x8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '01a2d693-8e3b-7000-9886-5414666e1c3a');
INSERT INTO delphi.start_keys VALUES ('globex', '\x8636c9478370900bee1ac6a093769b8d042c307e9ab94fcb7b2a41fdd19cd00b', '01a2d693-8e6b-7000-abff-5e19d407e798');
INSERT INTO delphi.start_keys VALUES ('globex', '\xe47125968b3b71049fbc4802d1e40a71ea1359decfabacf70b34588037d4ff0c', '01a2d693-8e84-7000-99d8-2e32fb681670');
INSERT INTO delphi.start_keys VALUES ('globex', '\x0323eeb8b2e7c8900df1fadcf87b06f40d9c6d1f57aeb95d30f7d6e3abc7f2ec', '01a2d693-8e97-7000-81ff-300683e4f9b8');
INSERT INTO delphi.start_keys VALUES ('globex', '\x5179ffa71ca94c35d6aa51c09deea2d584df65bf7a3fc18a5935acc726c694a2', '01a2d693-8eaa-7000-adae-4f27fe2ab6d2');
INSERT INTO delphi.start_keys VALUES ('globex', '\xb71199ebd070b36beab7317920c2c2f1d777df8d05e5527d8458fda57cb17a7a', '01a2d693-8ec6-7000-ac00-90c0ec117b76');
INSERT INTO delphi.start_keys VALUES ('globex', '\x2327634a27d2be615ce55d05e684dbb06020ab60eb92218d80cb328af761e034', '01a2d693-8ecb-7000-ae52-40e2020fa554');
INSERT INTO delphi.start_keys VALUES ('globex', '\xdedfb5ecbf470a70c4099ef98e8aeb16d242128f521efb7d8d2f2e3da548371b', '01a2d693-8f0e-7000-9cf8-a428ae9b1abe');
INSERT INTO delphi.start_keys VALUES ('globex', '\x1ef001c44773ada34af4534af34dfedffb7f112e831b0572b0998b6b3e167cca', '01a2d693-8fa7-7000-b8e5-e180bc868ee0');
INSERT INTO delphi.start_keys VALUES ('globex', '\x66e11022d98ccacefb7fd99f9eedc2e877da472ad46bad0f331ead6786f76a32', '01a2d693-8fb6-7000-bb43-2938dbfa65e6');
INSERT INTO delphi.start_keys VALUES ('globex', '\x5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '01a2d693-8fda-7000-933c-f33b606ff01a');
INSERT INTO delphi.start_keys VALUES ('globex', '\x315d1930fa1adf28270bc23f780d8f941caaa63b904cd5fe042d3bfaa0f5f8ce', '01a2d693-8ff6-7000-a224-ceb1afb3a0c4');
INSERT INTO delphi.start_keys VALUES ('globex', '\x06e55b633481f7bb072957eabcf110c972e86691c3cfedabe088024bffe42f23', '01a2d693-9026-7000-9d99-3bbb38a0953e');
INSERT INTO delphi.start_keys VALUES ('globex', '\x9ea90488b5c8219acc0b2eb36f115242abdbc865d061c24f2c8dfc0c9b57efab', '01a2d693-9042-7000-bdf2-d289ce2dbf38');
INSERT INTO delphi.start_keys VALUES ('globex', '\xd0ca11115fce8e9f5368e445ef0017b51bef8eb707cb4869e92ff406a1068536', '01a2d693-9063-7000-9d2a-66edf043915c');
INSERT INTO delphi.start_keys VALUES ('globex', '\xdcafe4135596992fec8db9482219be80e44183b0371c05f7e379f3a448981c3c', '01a2d693-914e-7000-8ff6-ab87183836a2');
INSERT INTO delphi.start_keys VALUES ('globex', '\xe77b141e2388d56c0cb9cb1aef69f74d6b93507da7acdb99cf73bd831bb5fa0a', '01a2d693-918e-7000-8b13-1dd86d52d992');
INSERT INTO delphi.start_keys VALUES ('globex', '\xbbe7d3d2e328e1f6bfda920a268b216d1e22bf41bd028cdf6162bfcd2b826178', '01a2d693-91ca-7000-9a94-d95447747126');
INSERT INTO delphi.start_keys VALUES ('globex', '\x52563f898870e6ce7817b3ffbd430df2104719a74fc408cbe24eb9f481078ce4', '01a2d693-91d2-7000-af76-aa149ae2f2ca');
INSERT INTO delphi.start_keys VALUES ('globex', '\xb97630a86792f2ac36285e3b125cf1624813721afbe1048c622385133d69c7fe', '01a2d693-91e4-7000-8bf2-aa0495c51392');
INSERT INTO delphi.start_keys VALUES ('globex', '\xafce94498e4cb3553bf9a4e8fe05901b09cb4bda0a4a6a6cbb731d0b6521dc61', '01a2d693-91ea-7000-95db-3919093d6c22');
INSERT INTO delphi.start_keys VALUES ('globex', '\x947f187506f7629c81c81879a2cb2256455038e4ac770091d897fa0a8b945e3b', '01a2d693-91ef-7000-96b0-f98c715e2322');
INSERT INTO delphi.start_keys VALUES ('globex', '\x10910087de24bfcabe854fda62b5023a61fe531705043b9979fdf00f12c4c0ec', '01a2d693-9202-7000-825b-418219eb05ac');
INSERT INTO delphi.start_keys VALUES ('globex', '\x4dd6721b523ac6d7a0284668004856ab748e4692337ac19454cd7a53c64c507e', '01a2d693-9226-7000-9d42-8089575a330a');
INSERT INTO delphi.stream_items VALUES ('01a2d693-8b9d-7000-aca3-0f8381cbe2c8', 0, '78a9eaea-e3cb-4bc7-9e9a-cc5de93d9e90', '2024-12-31 13:25:23.537072+00', NULL, '\x836ff184e7b41b1e13cb5fd89fa1de98dbbab99e9d2918913ff43b86a5c7c213', 'acme', 'log', NULL, '"before"');
INSERT INTO delphi.tenant_reports VALUES ('globex', '2024-12-31 13:25:23.131144+00', '2027-01-02 13:25:23.073645+00', NULL, NULL, 0, 0, 0, 0, NULL, NULL);
INSERT INTO delphi.tenant_reports VALUES ('acme', '2024-12-31 13:25:23.215085+00', '2027-01-02 13:25:23.212533+00', NULL, NULL, 0, 0, 0, 0, NULL, NULL);
INSERT INTO delphi.tenants VALUES ('acme', NULL, 'Acme', NULL, NULL, false, '2024-12-31 13:25:22.435327+00');
INSERT INTO delphi.tenants VALUES ('globex', NULL, 'Acme', NULL, NULL, false, '2024-12-31 13:25:22.448198+00');
INSERT INTO delphi.wake_index VALUES ('globex', 635048895179121, '2024-12-31 13:25:23.90185+00', NULL, NULL, '2025-01-01 02:31:42.074091+00', 0, 0, false, 1, '{"Delphi.IntegrationTests": 0}', NULL, NULL, NULL);
INSERT INTO delphi.wake_index VALUES ('acme', 388876439851581, '2024-12-31 13:25:23.213601+00', NULL, NULL, '2025-01-01 01:41:02.924793+00', 0, 0, false, 1, '{"Delphi.IntegrationTests": 0}', NULL, NULL, NULL);
INSERT INTO delphi.workers VALUES ('01a2d693-8d31-7908-9fb1-383ea48b872a', '2024-12-31 13:25:23.890665+00', '2025-01-01 13:25:23.890665+00', NULL, NULL, false, 'acme', 'box', '{gpu}', '\x5a9bf3258ed1a68bafd6bef3057bd4308a4bc04995e672e1d12c9a8f42628c75', NULL, NULL);
SELECT pg_catalog.setval('delphi.action_audit_number_seq', 6, true);
SELECT pg_catalog.setval('delphi.stream_conflict_at', 1, false);
ALTER TABLE ONLY delphi.action_audit
    ADD CONSTRAINT action_audit_pkey PRIMARY KEY (action_id, number);
ALTER TABLE ONLY delphi.actions
    ADD CONSTRAINT actions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.alarms
    ADD CONSTRAINT alarms_pkey PRIMARY KEY (queue, stays_until);
ALTER TABLE ONLY delphi.attributes
    ADD CONSTRAINT attributes_pkey PRIMARY KEY (run_id, name);
ALTER TABLE ONLY delphi.chores
    ADD CONSTRAINT chores_pkey PRIMARY KEY (name);
ALTER TABLE ONLY delphi.declarations
    ADD CONSTRAINT declarations_pkey PRIMARY KEY (application);
ALTER TABLE ONLY delphi.definitions
    ADD CONSTRAINT definitions_pkey PRIMARY KEY (tenant, id);
ALTER TABLE ONLY delphi.entities
    ADD CONSTRAINT entities_pkey PRIMARY KEY (tenant, key_hash);
ALTER TABLE ONLY delphi.epochs
    ADD CONSTRAINT epochs_pkey PRIMARY KEY (tenant);
ALTER TABLE ONLY delphi.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.events
    ADD CONSTRAINT events_tenant_key_hash_key UNIQUE (tenant, key_hash);
ALTER TABLE ONLY delphi.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (run_id, sequence);
ALTER TABLE ONLY delphi.indexes
    ADD CONSTRAINT indexes_pkey PRIMARY KEY (name);
ALTER TABLE ONLY delphi.keys
    ADD CONSTRAINT keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY delphi.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (track, version);
ALTER TABLE ONLY delphi.missing_code
    ADD CONSTRAINT missing_code_pkey PRIMARY KEY (tenant, needs);
ALTER TABLE ONLY delphi.payloads
    ADD CONSTRAINT payloads_pkey PRIMARY KEY (run_id, node, kind, item);
ALTER TABLE ONLY delphi.permits
    ADD CONSTRAINT permits_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY delphi.places
    ADD CONSTRAINT places_pkey PRIMARY KEY (run_id, work, "position");
ALTER TABLE ONLY delphi.platform_declarations
    ADD CONSTRAINT platform_declarations_pkey PRIMARY KEY (application);
ALTER TABLE ONLY delphi.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (run_id, work);
ALTER TABLE ONLY delphi.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (tenant, id_hash);
ALTER TABLE ONLY delphi.search_blocks
    ADD CONSTRAINT search_blocks_pkey PRIMARY KEY (tenant, last_at, last_id);
ALTER TABLE ONLY delphi.sensitive_fields
    ADD CONSTRAINT sensitive_fields_pkey PRIMARY KEY (tenant, id);
ALTER TABLE ONLY delphi.spending
    ADD CONSTRAINT spending_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY delphi.start_keys
    ADD CONSTRAINT start_keys_pkey PRIMARY KEY (tenant, key_hash);
ALTER TABLE ONLY delphi.stream_items
    ADD CONSTRAINT stream_items_pkey PRIMARY KEY (run_id, name_hash, "position");
ALTER TABLE ONLY delphi.tenant_reports
    ADD CONSTRAINT tenant_reports_pkey PRIMARY KEY (tenant);
ALTER TABLE ONLY delphi.tenants
    ADD CONSTRAINT tenants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.wake_index
    ADD CONSTRAINT wake_index_pkey PRIMARY KEY (tenant);
ALTER TABLE ONLY delphi.workers
    ADD CONSTRAINT workers_key_hash_key UNIQUE (key_hash);
ALTER TABLE ONLY delphi.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.workers
    ADD CONSTRAINT workers_token_hash_key UNIQUE (token_hash);
CREATE INDEX action_audit_calls ON delphi.action_audit USING btree (action_id, call_id) WHERE (call_id IS NOT NULL);
CREATE INDEX action_audit_traced ON delphi.action_audit USING btree (trace);
CREATE INDEX actions_by_status ON delphi.actions USING btree (tenant, status, created_at, id) WHERE (status IS NOT NULL);
CREATE INDEX actions_traced ON delphi.actions USING btree (trace);
CREATE INDEX attributes_by_value ON delphi.attributes USING btree (tenant, hash, created_at, run_id) WHERE (hash IS NOT NULL);
CREATE INDEX entities_aged ON delphi.entities USING btree (tenant, seen_at);
CREATE INDEX events_by_status ON delphi.events USING btree (tenant, status, created_at, id) WHERE (status IS NOT NULL);
CREATE INDEX events_due ON delphi.events USING btree (tenant, retry_at) WHERE (retry_at IS NOT NULL);
CREATE INDEX events_traced ON delphi.events USING btree (trace);
CREATE INDEX events_unsettled ON delphi.events USING btree (tenant, delphi.entity_hash(entity_key), sequence) WHERE ((status = ANY (ARRAY['FAILING'::text, 'DEAD'::text])) AND (entity_key IS NOT NULL));
CREATE INDEX keys_by_tenant ON delphi.keys USING btree (tenant, id);
CREATE INDEX links_expiring ON delphi.links USING btree (tenant, expires_at);
CREATE INDEX permits_by_key ON delphi.permits USING btree (tenant, key, granted, lane, requested_at, run_id) WHERE (key IS NOT NULL);
CREATE INDEX places_in_line ON delphi.places USING btree (tenant, line, granted, lane, asked_at, run_id, work) WHERE (granted IS NOT NULL);
CREATE INDEX provider_turns_recent ON delphi.provider_turns USING btree (tenant, provider, made, at);
CREATE INDEX queue_due ON delphi.queue USING btree (tenant, lane, due_at);
CREATE INDEX queue_labelled ON delphi.queue USING btree (tenant, needs, lane, due_at) WHERE ((lane >= 90) AND (lane <= 92));
CREATE INDEX runs_by_status ON delphi.runs USING btree (tenant, workflow, status, created_at, id) WHERE (status IS NOT NULL);
CREATE INDEX runs_failed ON delphi.runs USING btree (tenant, ended_at) WHERE (status = 'FAILED'::text);
CREATE INDEX runs_tagged ON delphi.runs USING gin (tags jsonb_path_ops) WHERE (tags IS NOT NULL);
CREATE INDEX runs_traced ON delphi.runs USING btree (trace) WHERE (trace IS NOT NULL);
CREATE INDEX schedules_by_application ON delphi.schedules USING btree (declared_by, ((tenant || ''::text))) WHERE (declared_by IS NOT NULL);
CREATE INDEX schedules_due ON delphi.schedules USING btree (tenant, next_at) WHERE ((NOT paused) AND (NOT retired));
CREATE INDEX wake_index_cron ON delphi.wake_index USING btree (cron_at, tenant) WHERE ((cron_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_recheck ON delphi.wake_index USING btree (recheck_at, tenant) WHERE ((recheck_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_stranded ON delphi.wake_index USING btree (stranded_by) WHERE ((stranded_by IS NOT NULL) AND (failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_synced ON delphi.wake_index USING btree (declarations, synced) WHERE ((failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_timeouts ON delphi.wake_index USING btree (timeouts_at, tenant) WHERE ((timeouts_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_wake ON delphi.wake_index USING btree (wake_at, tenant) WHERE ((wake_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX workers_listed ON delphi.workers USING btree (tenant, created_at);
CREATE TRIGGER check_position BEFORE INSERT ON delphi.stream_items FOR EACH ROW WHEN ((current_setting('delphi.streams_locked'::text, true) IS DISTINCT FROM 'yes'::text)) EXECUTE FUNCTION delphi.check_stream_position();
CREATE TRIGGER note_release1_report BEFORE UPDATE OF declarations ON delphi.wake_index FOR EACH ROW WHEN ((new.reports = old.reports)) EXECUTE FUNCTION delphi.note_release1_report();
CREATE TRIGGER note_release1_tick BEFORE INSERT OR UPDATE ON delphi.chores FOR EACH ROW WHEN (((new.name = 'timer_cron'::text) AND (new.done_at IS DISTINCT FROM new.own_at))) EXECUTE FUNCTION delphi.note_release1_tick();
CREATE TRIGGER remove_attributes AFTER DELETE ON delphi.runs REFERENCING OLD TABLE AS purged FOR EACH STATEMENT EXECUTE FUNCTION delphi.remove_attributes();
CREATE TRIGGER remove_from_search_index AFTER DELETE ON delphi.runs REFERENCING OLD TABLE AS purged FOR EACH STATEMENT EXECUTE FUNCTION delphi.remove_from_search_index();
CREATE TRIGGER restore_inbox AFTER UPDATE OF state ON delphi.runs FOR EACH ROW WHEN (((strpos(new.state, '"number":-'::text) > 0) AND (current_setting('delphi.knows_long_inboxes'::text, true) IS DISTINCT FROM 'yes'::text))) EXECUTE FUNCTION delphi.restore_inbox();
