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
CREATE FUNCTION delphi.due_times(p_tenants text[], p_lanes smallint[], p_floors timestamp with time zone[], p_lacking bigint[], p_for_release_1 boolean) RETURNS TABLE(due timestamp with time zone, took interval, tenant text)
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
        AND NOT (p_for_release_1 AND (SELECT starts_with(r.state, '{"format":') FROM delphi.runs r WHERE r.id = q.run_id))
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
CREATE FUNCTION delphi.lock_due_runs(p_runs uuid[], p_tenants text[], p_lanes smallint[], p_floors timestamp with time zone[], p_limits integer[], p_lacking bigint[], p_for_release_1 boolean) RETURNS TABLE(id uuid, definition bigint, state text, created_at timestamp with time zone, trace uuid, input text, due_work integer[], tenant text)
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
        AND q.needs <> ALL (p_lacking) AND NOT (p_for_release_1 AND starts_with(r.state, '{"format":'))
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
CREATE FUNCTION delphi.remove_from_search_index(p_tenant text, p_ids uuid[], p_started timestamp with time zone[]) RETURNS void
    LANGUAGE plpgsql STRICT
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
  PERFORM pg_advisory_xact_lock(1684368512, hashtext(p_tenant));
  FOR v_block IN
    SELECT b.last_at, b.last_id, array_agg(n.id::text) AS purged FROM unnest(p_ids, p_started) n (id, created_at), LATERAL (
      SELECT b.last_at, b.last_id FROM delphi.search_blocks b
      WHERE b.tenant = p_tenant AND (b.last_at, b.last_id) >= (n.created_at, n.id) ORDER BY b.last_at, b.last_id LIMIT 1) b
    GROUP BY b.last_at, b.last_id
  LOOP
    SELECT string_agg(line, E'\n') INTO v_lines FROM delphi.search_blocks b, string_to_table(b.lines, E'\n') line
    WHERE b.tenant = p_tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id AND left(line, 36) <> ALL (v_block.purged);
    IF v_lines IS NULL THEN
      DELETE FROM delphi.search_blocks b WHERE b.tenant = p_tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    ELSE
      UPDATE delphi.search_blocks b SET lines = v_lines WHERE b.tenant = p_tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    END IF;
  END LOOP;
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
  v_short json := NEW.state::json -> 'inbox';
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
  UPDATE delphi.runs SET state = replace(NEW.state, '"inbox":' || v_short::text, '"inbox":' || v_whole) WHERE id = NEW.id;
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
  v_noticed timestamptz;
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
    (SELECT count(*) FROM (
      SELECT FROM unnest(v_workflows) w, LATERAL (
        SELECT FROM delphi.runs WHERE tenant = p_tenant AND workflow = w COLLATE "C" AND status = 'WAITING_HUMAN' OFFSET 0) r
      LIMIT p_most) r),
    (SELECT v_now - min(q.due_at) FROM generate_series(1, 6) l, LATERAL (
      SELECT due_at FROM delphi.queue WHERE tenant = p_tenant AND lane = l AND due_at <= v_now ORDER BY due_at LIMIT 1) q),
    (SELECT max(noticed_at) FROM delphi.missing_code WHERE tenant = p_tenant)
  INTO waiting, queue_age, v_noticed;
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
  stranded := 0;
  IF v_now - queue_age <= v_noticed + interval '1 minute' THEN
    SELECT count(DISTINCT run_id) INTO stranded FROM (
      SELECT q.run_id FROM generate_series(1, 6) l, LATERAL (
        SELECT * FROM delphi.queue WHERE tenant = p_tenant AND lane = l AND due_at <= least(v_now, v_noticed + interval '1 minute')
        ORDER BY due_at LIMIT 10 * p_most) q
      WHERE q.due_at <= (SELECT m.noticed_at + interval '1 minute' FROM delphi.missing_code m WHERE m.tenant = p_tenant AND m.needs = q.needs)) q;
    stranded := least(stranded, p_most);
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
CREATE FUNCTION delphi.wake_work(p_run uuid, p_work integer, p_at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
  PERFORM FROM delphi.queue WHERE run_id = p_run AND work = p_work AND due_at + interval '0' > p_at FOR UPDATE SKIP LOCKED;
  IF FOUND THEN
    UPDATE delphi.queue SET lane = 1, due_at = p_at WHERE run_id = p_run AND work = p_work;
  END IF;
END $$;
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
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('665cb4d0-6737-0b03-8159-dffc4feb9fd7', 1, '2024-12-31 12:46:14.369887+00', 8261325612287599785, '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '6f17edb6-853f-4add-8dbe-41120bd9343b', 1, 'acme', 'calling', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('665cb4d0-6737-0b03-8159-dffc4feb9fd7', 2, '2024-12-31 12:46:14.421541+00', 2229547154530964054, '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '6f17edb6-853f-4add-8dbe-41120bd9343b', 1, 'acme', 'unknown', 'pay', 'No reply.', NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('665cb4d0-6737-0b03-8159-dffc4feb9fd7', 3, '2024-12-31 12:46:14.436307+00', 4710912224018291948, '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', NULL, 1, 'acme', 'awaiting_operator', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('013a4d42-e698-681c-d81b-28e7f7d41f36', 4, '2024-12-31 12:46:16.70044+00', 3536480292897169067, '01a2d66f-bc68-7000-b863-fecf73d87ff0', '01a2d66f-bc68-7000-b863-fecf73d87ff0', 'c7bb22d9-70c4-4c37-93c6-c8f3ddf51481', 1, 'globex', 'calling', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('013a4d42-e698-681c-d81b-28e7f7d41f36', 5, '2024-12-31 12:46:16.706024+00', 6511159081049844185, '01a2d66f-bc68-7000-b863-fecf73d87ff0', '01a2d66f-bc68-7000-b863-fecf73d87ff0', 'c7bb22d9-70c4-4c37-93c6-c8f3ddf51481', 1, 'globex', 'unknown', 'pay', 'No reply.', NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('013a4d42-e698-681c-d81b-28e7f7d41f36', 6, '2024-12-31 12:46:16.708715+00', 7873023062272184396, '01a2d66f-bc68-7000-b863-fecf73d87ff0', '01a2d66f-bc68-7000-b863-fecf73d87ff0', NULL, 1, 'globex', 'awaiting_operator', 'pay', NULL, NULL);
INSERT INTO delphi.actions VALUES ('665cb4d0-6737-0b03-8159-dffc4feb9fd7', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda', NULL, 8669788540939171046, '2024-12-31 12:46:14.305349+00', '2024-12-31 12:46:14.421674+00', NULL, 0, 1, false, 'acme', 'UNKNOWN', 'bank', 'pay', NULL, 'pay', NULL, 'No reply.');
INSERT INTO delphi.actions VALUES ('013a4d42-e698-681c-d81b-28e7f7d41f36', '01a2d66f-bc68-7000-b863-fecf73d87ff0', '01a2d66f-bc68-7000-b863-fecf73d87ff0', NULL, 517553046281024682, '2024-12-31 12:46:16.696968+00', '2024-12-31 12:46:16.706099+00', NULL, 0, 1, false, 'globex', 'UNKNOWN', 'bank', 'pay', NULL, 'pay', NULL, 'No reply.');
INSERT INTO delphi.attributes VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', '2024-12-31 12:46:15.437592+00', 349275986105659144, 'globex', 'n', 'number 3');
INSERT INTO delphi.attributes VALUES ('01a2d66f-b8b1-7000-82df-77dda54ab58a', '2024-12-31 12:46:15.737595+00', 349275986105659144, 'globex', 'n', 'number 3');
INSERT INTO delphi.chores VALUES ('timer_timeouts', '2024-12-31 12:46:12.918469+00', '2024-12-31 12:46:12.918469+00', NULL, NULL);
INSERT INTO delphi.chores VALUES ('timer_wake', '2024-12-31 12:46:12.955683+00', '2024-12-31 12:46:12.955683+00', NULL, NULL);
INSERT INTO delphi.chores VALUES ('timer_cron', '2024-12-31 12:46:13.009085+00', '2024-12-31 12:46:13.009085+00', NULL, NULL);
INSERT INTO delphi.definitions VALUES ('acme', -7574007786430566919, 'plain', 1, '{"workflow":"plain","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"double","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 12:46:13.619296+00');
INSERT INTO delphi.definitions VALUES ('acme', -71753187025507257, 'failing', 1, '{"workflow":"failing","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"mended","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 12:46:14.031744+00');
INSERT INTO delphi.definitions VALUES ('acme', 8466699890801880596, 'acting', 1, '{"workflow":"acting","version":1,"nodes":[{"name":"pay","kind":"Step","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-31 12:46:14.274025+00');
INSERT INTO delphi.definitions VALUES ('acme', 1921301988158234057, 'asking', 1, '{"workflow":"asking","version":1,"nodes":[{"name":"approve","kind":"Human","after":[],"passedFrom":-1,"retries":3,"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},{"name":"go","kind":"Signal","after":[0],"retries":3,"signals":["go"]}],"result":1}', '2024-12-31 12:46:14.497612+00');
INSERT INTO delphi.definitions VALUES ('acme', 1877932509442011446, 'sleeping', 1, '{"workflow":"sleeping","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"$result","kind":"Result","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-31 12:46:14.624825+00');
INSERT INTO delphi.definitions VALUES ('acme', -2158113697204901637, 'limited', 1, '{"workflow":"limited","version":1,"nodes":[{"name":"go","kind":"Signal","after":[],"retries":3,"signals":["go"]}]}', '2024-12-31 12:46:14.821592+00');
INSERT INTO delphi.definitions VALUES ('acme', 8319864770092433975, 'leased', 1, '{"workflow":"leased","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-31 12:46:14.891424+00');
INSERT INTO delphi.definitions VALUES ('acme', 6952743464232385641, 'parent', 1, '{"workflow":"parent","version":1,"nodes":[{"name":"child","kind":"Child","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-31 12:46:14.901338+00');
INSERT INTO delphi.definitions VALUES ('acme', 8504231387437263190, 'child', 1, '{"workflow":"child","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"add","kind":"Step","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-31 12:46:14.922693+00');
INSERT INTO delphi.definitions VALUES ('acme', -3728851930025977695, 'labelled', 1, '{"workflow":"labelled","version":1,"nodes":[{"name":"remote","kind":"Step","after":[],"passedFrom":-1,"retries":3,"labels":["gpu"]}]}', '2024-12-31 12:46:14.936329+00');
INSERT INTO delphi.definitions VALUES ('acme', 5862576767298907573, 'retrying', 1, '{"workflow":"retrying","version":1,"nodes":[{"name":"flaky","kind":"Step","after":[],"passedFrom":-1,"retries":1,"backoff":{"delay":"01:00:00","multiplier":1,"maxDelay":"01:00:00"}}]}', '2024-12-31 12:46:14.952849+00');
INSERT INTO delphi.definitions VALUES ('acme', -4455911856238715339, 'fanned', 1, '{"workflow":"fanned","version":1,"nodes":[{"name":"held","kind":"FanOut","after":[],"retries":3,"concurrency":1},{"name":"$result","kind":"Result","after":[0],"retries":3}],"result":1}', '2024-12-31 12:46:14.996903+00');
INSERT INTO delphi.definitions VALUES ('acme', 2567380081581809299, 'looping', 1, '{"workflow":"looping","version":1,"nodes":[{"name":"until_three.start","kind":"LoopStart","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3},{"name":"until_three","kind":"LoopEnd","after":[0,1],"retries":3,"maxPasses":100}],"result":2}', '2024-12-31 12:46:15.046616+00');
INSERT INTO delphi.definitions VALUES ('acme', -2707568649617748262, 'saga', 1, '{"workflow":"saga","version":1,"nodes":[{"name":"first","kind":"Step","after":[],"passedFrom":-1,"retries":3,"hasRollback":true},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3,"hasRollback":true},{"name":"fail","kind":"Step","after":[1],"passedFrom":1,"retries":3},{"name":"on_failed","kind":"OnFailed","after":[],"retries":3}],"result":2}', '2024-12-31 12:46:15.063393+00');
INSERT INTO delphi.definitions VALUES ('acme', 1252720884835814200, 'secret', 1, '{"workflow":"secret","version":1,"nodes":[{"name":"last_four","kind":"Step","after":[],"passedFrom":-1,"retries":3}],"sensitive":["number"]}', '2024-12-31 12:46:15.114414+00');
INSERT INTO delphi.definitions VALUES ('globex', 5037988556381235890, 'async_plain', 1, '{"workflow":"async_plain","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:15.481174+00');
INSERT INTO delphi.definitions VALUES ('globex', -5039660501781939884, 'async_sleeping', 1, '{"workflow":"async_sleeping","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:15.746077+00');
INSERT INTO delphi.definitions VALUES ('globex', -460017312148172537, 'async_asking', 1, '{"workflow":"async_asking","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:15.964794+00');
INSERT INTO delphi.definitions VALUES ('globex', -5440829542642236151, 'async_parent', 1, '{"workflow":"async_parent","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:15.999995+00');
INSERT INTO delphi.definitions VALUES ('globex', 7980173881234855661, 'async_child', 1, '{"workflow":"async_child","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.010118+00');
INSERT INTO delphi.definitions VALUES ('globex', -1027158535603971187, 'async_racing', 1, '{"workflow":"async_racing","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.019584+00');
INSERT INTO delphi.definitions VALUES ('globex', 1033222701784173571, 'async_fanned', 1, '{"workflow":"async_fanned","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.045483+00');
INSERT INTO delphi.definitions VALUES ('globex', -7531904427303432019, 'async_remote', 1, '{"workflow":"async_remote","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1},{"name":"remote","kind":"RemoteStep","after":[],"retries":3,"labels":["gpu"]}]}', '2024-12-31 12:46:16.107255+00');
INSERT INTO delphi.definitions VALUES ('globex', 7685012360939113288, 'async_looping', 1, '{"workflow":"async_looping","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.132064+00');
INSERT INTO delphi.definitions VALUES ('globex', -4670329511665474755, 'async_flooded', 1, '{"workflow":"async_flooded","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.247383+00');
INSERT INTO delphi.definitions VALUES ('globex', 3745058285635932182, 'async_leased', 1, '{"workflow":"async_leased","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.536014+00');
INSERT INTO delphi.definitions VALUES ('globex', 8642449204869367812, 'async_retrying', 1, '{"workflow":"async_retrying","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.553182+00');
INSERT INTO delphi.definitions VALUES ('globex', 3306879560421713905, 'async_failing', 1, '{"workflow":"async_failing","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.589207+00');
INSERT INTO delphi.definitions VALUES ('globex', 3912316309788125229, 'async_saga', 1, '{"workflow":"async_saga","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.629037+00');
INSERT INTO delphi.definitions VALUES ('globex', -3312369355954664289, 'async_acting', 1, '{"workflow":"async_acting","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.688852+00');
INSERT INTO delphi.definitions VALUES ('globex', -6883803990805309308, 'async_cleaning', 1, '{"workflow":"async_cleaning","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.719698+00');
INSERT INTO delphi.definitions VALUES ('globex', 1515085386888073293, 'async_retried', 1, '{"workflow":"async_retried","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.746875+00');
INSERT INTO delphi.definitions VALUES ('globex', -6620524662195296165, 'async_stranded', 1, '{"workflow":"async_stranded","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.901134+00');
INSERT INTO delphi.definitions VALUES ('globex', 8614765249403077316, 'async_serial', 1, '{"workflow":"async_serial","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:16.988057+00');
INSERT INTO delphi.definitions VALUES ('globex', -1878613132487030727, 'async_throttled', 1, '{"workflow":"async_throttled","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:17.09007+00');
INSERT INTO delphi.definitions VALUES ('globex', -4896536631936837086, 'async_debounced', 1, '{"workflow":"async_debounced","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:17.134351+00');
INSERT INTO delphi.definitions VALUES ('globex', 4147793952273208941, 'async_single', 1, '{"workflow":"async_single","version":1,"nodes":[{"name":"$method","kind":"Method","after":[],"passedFrom":-1}]}', '2024-12-31 12:46:17.146721+00');
INSERT INTO delphi.definitions VALUES ('globex', -1574474586377346473, 'children', 1, '{"workflow":"children","version":1,"nodes":[{"name":"child","kind":"FanOut","after":[],"retries":3,"concurrency":64,"startsChildren":true,"childRetries":1},{"name":"$result","kind":"Result","after":[0],"retries":3}],"result":1}', '2024-12-31 12:46:17.173762+00');
INSERT INTO delphi.definitions VALUES ('globex', -2492546453311872903, 'trying', 1, '{"workflow":"trying","version":1,"nodes":[{"name":"tried","kind":"Step","after":[],"passedFrom":-1,"collectsErrors":true},{"name":"nap","kind":"Sleep","after":[0],"passedFrom":0,"retries":3},{"name":"$result","kind":"Result","after":[0,1],"retries":3}],"result":2}', '2024-12-31 12:46:17.21128+00');
INSERT INTO delphi.epochs VALUES ('globex', 4445202615714290222);
INSERT INTO delphi.events VALUES ('01a2d66f-b6f1-7000-bbe0-a07f7d6eab12', '01a2d66f-b6f1-7000-bbe0-a07f7d6eab12', '2024-12-31 12:46:15.362041+00', NULL, NULL, 460517844865396591, 1, 'acme', 'DEAD', '\x28a3a5e81d1e89f0efc70b63bf717b921373fc7fac70bc1b7e4d466799c0c6b0', 'happened', 'dead', NULL, '7', '{}', 'Broken.', NULL);
INSERT INTO delphi.history VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', '2024-12-31 12:46:13.201351+00', 4680929918103224150, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', '2024-12-31 12:46:13.737632+00', 7602190404914881320, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', '2024-12-31 12:46:13.947888+00', 8465209416481814994, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"double","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', '2024-12-31 12:46:14.002796+00', 2273779225839437035, 6, 'acme', '[{"type":"step_completed","step":"double","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', '2024-12-31 12:46:14.030676+00', 8755989395448636581, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', '2024-12-31 12:46:14.06116+00', 6514756149080311629, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"mended","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', '2024-12-31 12:46:14.177093+00', 3579814798146238760, 6, 'acme', '[{"type":"step_failed","step":"mended","attempt":1,"detail":"Broken.\nDelphi.NonRetryableException: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003Cget_Workflows\u003Eb__9_36(Int32 v)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"run_failed","detail":"Step \u0027mended\u0027 failed: Broken."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b2d6-7000-8688-8b1b4947bc00', '2024-12-31 12:46:14.2384+00', 4099005886822697568, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '2024-12-31 12:46:14.270768+00', 8669788540939171046, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"pay","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b2f7-7000-bee7-1c24ff1cccda', '2024-12-31 12:46:14.466753+00', 750647668295690346, 3, 'acme', '[{"type":"step_deferred","step":"pay","attempt":1,"detail":"The outcome of \u0027bank/pay\u0027 is unknown. Resolve the action 665cb4d0-6737-0b03-8159-dffc4feb9fd7."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', '2024-12-31 12:46:14.489596+00', 2883704697389520935, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"approve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', '2024-12-31 12:46:14.51504+00', 5522501696724605540, 3, 'acme', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', '2024-12-31 12:46:14.558426+00', 2911175766879892922, 4, 'acme', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b458-7000-84e3-9ba6be785804', '2024-12-31 12:46:14.621271+00', 934397618152904399, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b458-7000-84e3-9ba6be785804', '2024-12-31 12:46:14.646684+00', 6759834779078415859, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T13:46:14.6466840Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b458-7000-84e3-9ba6be785804', '2024-12-31 12:46:14.668422+00', 9072559648914809544, 4, 'acme', '[{"type":"run_paused"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b496-7000-a8b6-884e6ab11b94', '2024-12-31 12:46:14.682075+00', 7231968720114891567, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b496-7000-a8b6-884e6ab11b94', '2024-12-31 12:46:14.687639+00', 7605030164565364025, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T13:46:14.6876390Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b496-7000-a8b6-884e6ab11b94', '2024-12-31 12:46:14.6996+00', 6531347487763833168, 6, 'acme', '[{"type":"cancel_requested","detail":"Not needed."},{"type":"step_cancelled","step":"nap"},{"type":"run_cancelled","detail":"Not needed."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b4ae-7000-b9d7-aac3240c4f00', '2024-12-31 12:46:14.702835+00', 7858079714984273646, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b4ae-7000-b9d7-aac3240c4f00', '2024-12-31 12:46:14.705573+00', 2380073033248771318, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T13:46:14.7055730Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b515-7000-bd0b-53a3eb69b0d4', '2024-12-31 12:46:14.809681+00', 2804503902117581427, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b515-7000-bd0b-53a3eb69b0d4', '2024-12-31 12:46:14.860564+00', 2224364296803229908, 3, 'acme', '[{"type":"run_admitted"},{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b559-7000-89d2-4295fa9b128e', '2024-12-31 12:46:14.874897+00', 4500116682590945900, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b562-7000-b4a4-a2b9b84ee75e', '2024-12-31 12:46:14.884986+00', 1629313445082833764, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b562-7000-b4a4-a2b9b84ee75e', '2024-12-31 12:46:14.893231+00', 2885789428807579027, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b572-7000-b559-8b23605cb9a4', '2024-12-31 12:46:14.899422+00', 6790567971140784026, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b572-7000-b559-8b23605cb9a4', '2024-12-31 12:46:14.911839+00', 4170390138958039968, 3, 'acme', '[{"type":"child_started","step":"child","detail":"01a2d66f-b579-7000-a210-a91be1e85cd0"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b579-7000-a210-a91be1e85cd0', '2024-12-31 12:46:14.911839+00', 4170390138958039968, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b579-7000-a210-a91be1e85cd0', '2024-12-31 12:46:14.925597+00', 5406495166436021396, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b58d-7000-8298-9cf3846ecfa4', '2024-12-31 12:46:14.93348+00', 1153442106472167681, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b579-7000-a210-a91be1e85cd0', '2024-12-31 12:46:14.940942+00', 2896442571786811588, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T13:46:14.9409420Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b59e-7000-9dc7-05de3c63ebc4', '2024-12-31 12:46:14.943611+00', 6615521777775400454, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"flaky","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b59e-7000-9dc7-05de3c63ebc4', '2024-12-31 12:46:14.964311+00', 2034381407997331326, 3, 'acme', '[{"type":"step_retrying","step":"flaky","attempt":1,"detail":"Not yet.\nSystem.IO.IOException: Not yet.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003Cget_Workflows\u003Eb__9_21(Int32 v)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', '2024-12-31 12:46:14.992707+00', 8639698123131709625, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', '2024-12-31 12:46:15.004887+00', 6589699211449257173, 4, 'acme', '[{"type":"step_fanned_out","step":"held","detail":"3 items."},{"type":"step_started","step":"held","item":0,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', '2024-12-31 12:46:15.033533+00', 6073841978865318356, 6, 'acme', '[{"type":"step_completed","step":"held","item":0,"attempt":1},{"type":"step_started","step":"held","item":1,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', '2024-12-31 12:46:15.036648+00', 8189304614400344191, 8, 'acme', '[{"type":"step_completed","step":"held","item":1,"attempt":1},{"type":"step_started","step":"held","item":2,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b601-7000-a901-82b36fb0ad3e', '2024-12-31 12:46:15.045033+00', 3704705719158267680, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"until_three.start","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8b1-7000-82df-77dda54ab58a', '2024-12-31 12:46:15.737595+00', 1457711059924321128, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b601-7000-a901-82b36fb0ad3e', '2024-12-31 12:46:15.052864+00', 636989450825271147, 4, 'acme', '[{"type":"step_completed","step":"until_three.start","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', '2024-12-31 12:46:15.062719+00', 1537262936871603200, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', '2024-12-31 12:46:15.154343+00', 90003640048348414, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', '2024-12-31 12:46:15.437592+00', 6291067544045232803, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', '2024-12-31 12:46:15.621094+00', 8245085875206207633, 2, 'globex', '[{"type":"step_started","step":"plain","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', '2024-12-31 12:46:15.671009+00', 4870611190147929737, 3, 'globex', '[{"type":"step_completed","step":"plain","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', '2024-12-31 12:46:15.705343+00', 7533451884077255828, 4, 'globex', '[{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', '2024-12-31 12:46:15.066317+00', 8479552787008491740, 4, 'acme', '[{"type":"step_completed","step":"first","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', '2024-12-31 12:46:15.070032+00', 4912782348803086685, 6, 'acme', '[{"type":"step_completed","step":"held","attempt":1},{"type":"step_started","step":"fail","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', '2024-12-31 12:46:15.075852+00', 4112980212798243670, 8, 'acme', '[{"type":"step_failed","step":"fail","attempt":1,"detail":"Declined.\nDelphi.NonRetryableException: Declined.\n   at Delphi.IntegrationTests.Store.Migrations.FirstRelease.\u003C\u003Ec.\u003Cget_Workflows\u003Eb__9_34(Int32 _)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass36_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"rollback_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b643-7000-b40d-c2e841e04b98', '2024-12-31 12:46:15.10928+00', 5751444435041559967, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"last_four","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b643-7000-b40d-c2e841e04b98', '2024-12-31 12:46:15.128549+00', 6411938343369770184, 4, 'acme', '[{"type":"step_completed","step":"last_four","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', '2024-12-31 12:46:15.139524+00', 7702503853798685111, 2, 'acme', '[{"type":"run_started"},{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.88398+00', 8381648444448889280, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:15.8839800Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.892877+00', 6332348138997024074, 7, 'globex', '[{"type":"run_paused"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.894846+00', 466273072404925475, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.899964+00', 3361622106333469623, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.902331+00', 7086144375422326378, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.9047+00', 349981498203793288, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.907945+00', 5419054094527213246, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.90952+00', 2679223726467662311, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:15.9095200Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.916078+00', 7320266094133173303, 8, 'globex', '[{"type":"cancel_requested","detail":"Not needed."},{"type":"step_cancelled","step":"sleep"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba29-7000-8d3b-a0c3135005e4', '2024-12-31 12:46:16.10665+00', 1281558746549124802, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.129991+00', 4458600687205520650, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.163035+00', 8136224866848626536, 2, 'globex', '[{"type":"signal_received","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.189615+00', 8640221761921769085, 4, 'globex', '[{"type":"step_waiting","step":"adds[0]:add"},{"type":"step_completed","step":"adds[0]:add","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.215804+00', 2168092436967636450, 6, 'globex', '[{"type":"request_replied"},{"type":"step_waiting","step":"adds[1]:add"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.249841+00', 4921610812868262580, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:16.2498410Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.259488+00', 7194838113766612762, 3, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.265965+00', 914985502091985128, 4, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.2721+00', 8540192676539150418, 5, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.282445+00', 8266148939326567488, 6, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.29152+00', 215158475543857399, 7, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.301003+00', 6058950326518924111, 8, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.30588+00', 178720869013273060, 9, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.313251+00', 2522425320463086713, 10, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.325362+00', 8418884492613213975, 11, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.335897+00', 7575676743595574814, 12, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.342056+00', 5139517260210569244, 13, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.350356+00', 7908393750959568176, 14, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.354897+00', 4781109511304209944, 15, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.363389+00', 1400025691839928093, 16, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.366417+00', 7550665794123097839, 17, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.371316+00', 7099417303721644372, 18, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.378827+00', 5432980713546419599, 19, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.380876+00', 9154743205518677812, 20, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.382573+00', 9192941659942543191, 21, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.394812+00', 5693196455332422253, 22, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.400191+00', 8680468064657961778, 23, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.410737+00', 633381117195097745, 24, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.41271+00', 4601861110676076461, 25, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.415316+00', 5668505750201335259, 26, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.420747+00', 879984001306761255, 27, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.425338+00', 6004263472105993716, 28, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.44332+00', 1150473171857402061, 29, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.445593+00', 6693823597335680336, 30, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.446771+00', 5668281118800134405, 31, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.452175+00', 5097282558416722141, 32, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.459959+00', 8792734209012206648, 33, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.46167+00', 6904190333523517271, 34, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.470043+00', 3635866811940165137, 35, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.473507+00', 7338034619319962908, 36, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.743142+00', 5640661910093906075, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.769147+00', 8727719973494467207, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.77296+00', 2911385742863265708, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.786427+00', 7242844474901523231, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.799717+00', 8901831638844497316, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 12:46:15.829765+00', 8094120862172025091, 6, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:15.8297650Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.852488+00', 7596912143881715706, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.862067+00', 758208567041848731, 2, 'globex', '[{"type":"step_started","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.868125+00', 7771194709223272384, 3, 'globex', '[{"type":"step_completed","step":"seen","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.871612+00', 2202102285865959725, 4, 'globex', '[{"type":"step_started","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 12:46:15.878325+00', 5579082708007035150, 5, 'globex', '[{"type":"step_completed","step":"fill","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b956-7000-a659-47199fd93722', '2024-12-31 12:46:15.953277+00', 6653037994914680605, 9, 'globex', '[{"type":"run_cancelled","detail":"Not needed."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', '2024-12-31 12:46:15.962739+00', 4682048657487998791, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', '2024-12-31 12:46:15.973966+00', 6076871707082186320, 2, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', '2024-12-31 12:46:15.98441+00', 8632035824060147576, 3, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9bc-7000-9362-f25d67159642', '2024-12-31 12:46:15.998194+00', 3948198721864433560, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9bc-7000-9362-f25d67159642', '2024-12-31 12:46:16.005769+00', 1005115017672834913, 2, 'globex', '[{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9bc-7000-9362-f25d67159642', '2024-12-31 12:46:16.009229+00', 1057972254671586766, 3, 'globex', '[{"type":"child_started","step":"child","detail":"01a2d66f-b9c8-7000-99e7-e817b423a21a"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9c8-7000-99e7-e817b423a21a', '2024-12-31 12:46:16.009229+00', 1057972254671586766, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9c8-7000-99e7-e817b423a21a', '2024-12-31 12:46:16.017167+00', 5211234001738141762, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:16.0171670Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9cf-7000-babc-b10a5f0e53fc', '2024-12-31 12:46:16.017516+00', 29298180749761792, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9cf-7000-babc-b10a5f0e53fc', '2024-12-31 12:46:16.029812+00', 8160850705085783002, 3, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:16.0298120Z"},{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.042518+00', 2183542666880444997, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.076841+00', 75750386960268771, 2, 'globex', '[{"type":"step_started","step":"items[#1]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.078448+00', 2565895059024289465, 3, 'globex', '[{"type":"step_completed","step":"items[#1]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.08214+00', 7011621696167148206, 4, 'globex', '[{"type":"step_started","step":"items[#2]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.088946+00', 1345960079465996773, 5, 'globex', '[{"type":"step_completed","step":"items[#2]:item","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 12:46:16.100123+00', 4944089260580773047, 6, 'globex', '[{"type":"step_started","step":"items[#3]:held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.224932+00', 1665344594974664629, 8, 'globex', '[{"type":"signal_received","detail":"add"},{"type":"step_completed","step":"adds[1]:add","detail":"add"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', '2024-12-31 12:46:16.245061+00', 5329001660721546986, 10, 'globex', '[{"type":"request_replied"},{"type":"step_waiting","step":"adds[2]:add"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.246798+00', 567731451793031000, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', '2024-12-31 12:46:16.539148+00', 5821421170232953443, 2, 'globex', '[{"type":"step_started","step":"leased","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', '2024-12-31 12:46:16.541654+00', 3243406874846236097, 3, 'globex', '[{"type":"step_completed","step":"leased","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', '2024-12-31 12:46:16.544775+00', 2655140001287956384, 4, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', '2024-12-31 12:46:16.551157+00', 3503957820735404936, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.476968+00', 6281152615809870451, 37, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.480931+00', 2076359364851568394, 38, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.485655+00', 2402633745993463385, 39, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.486793+00', 9174069964193485651, 40, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.489666+00', 5576625915600867024, 41, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.491869+00', 3659760369873150656, 42, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.497264+00', 7363073334028181229, 43, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.498525+00', 4365500014449555099, 44, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.505048+00', 8218823477850146214, 45, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.509502+00', 8061263485603893193, 46, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.51386+00', 1916498100480950165, 47, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.516967+00', 8603529117354035056, 48, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.521368+00', 5609980872510826320, 49, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.52236+00', 4065988901726209049, 50, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.525537+00', 6947795342579323144, 51, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 12:46:16.529394+00', 7293279847133701979, 52, 'globex', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', '2024-12-31 12:46:16.534905+00', 8183030472303654916, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', '2024-12-31 12:46:16.557242+00', 6935399593038778460, 2, 'globex', '[{"type":"step_started","step":"flaky","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', '2024-12-31 12:46:16.57393+00', 4436200151046370124, 3, 'globex', '[{"type":"step_retrying","step":"flaky","attempt":1,"detail":"Not yet.\nSystem.IO.IOException: Not yet.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec__DisplayClass20_0.\u003C\u003Cget_Failures\u003Eb__8\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass35_0\u00602.\u003C\u003COf\u003Eb__0\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.NodeRunner.\u003C\u003Ec__DisplayClass6_0.\u003C\u003CPrepare\u003Eb__2\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.588552+00', 2311731203639463042, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.598676+00', 4496394287822359084, 2, 'globex', '[{"type":"step_started","step":"failing","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.604098+00', 8717023674456305504, 3, 'globex', '[{"type":"step_completed","step":"failing","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.606026+00', 8538209576384889662, 4, 'globex', '[{"type":"step_started","step":"mended","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.611703+00', 6110963632507932426, 5, 'globex', '[{"type":"step_failed","step":"mended","attempt":1,"detail":"Broken.\nDelphi.NonRetryableException: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec__DisplayClass20_2.\u003Cget_Failures\u003Eb__11()\n   at Delphi.WorkflowContext.\u003C\u003Ec__DisplayClass52_0\u00601.\u003CStepAsync\u003Eb__0(Object _, StepContext _)\n   at Delphi.Authoring.Steps.Interceptors.RunAsync(String workflow, NodeCode code, Object input, StepContext context)\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.NodeRunner.\u003C\u003Ec__DisplayClass6_0.\u003C\u003CPrepare\u003Eb__2\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', '2024-12-31 12:46:16.621904+00', 7826687657827330932, 7, 'globex', '[{"type":"method_failed","detail":"Step \u0027mended\u0027 failed: Broken.\nDelphi.StepFailedException: Step \u0027mended\u0027 failed: Broken.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_2(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"},{"type":"run_failed","detail":"Step \u0027mended\u0027 failed: Broken."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.627277+00', 1765973112576712505, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.635707+00', 5074223304161707760, 2, 'globex', '[{"type":"step_started","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.644864+00', 6528911453497331919, 3, 'globex', '[{"type":"step_completed","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.647475+00', 4510053410464902549, 4, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.649709+00', 3374827257665490275, 5, 'globex', '[{"type":"step_completed","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.656839+00', 2740243831524543411, 6, 'globex', '[{"type":"method_failed","detail":"Declined.\nDelphi.NonRetryableException: Declined.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_3(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 12:46:16.676128+00', 4203238298563674466, 7, 'globex', '[{"type":"rollback_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc68-7000-b863-fecf73d87ff0', '2024-12-31 12:46:16.680984+00', 466054009308090464, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc68-7000-b863-fecf73d87ff0', '2024-12-31 12:46:16.692648+00', 517553046281024682, 2, 'globex', '[{"type":"step_started","step":"pay","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc68-7000-b863-fecf73d87ff0', '2024-12-31 12:46:16.711187+00', 3456757688290957375, 3, 'globex', '[{"type":"step_deferred","step":"pay","attempt":1,"detail":"The outcome of \u0027bank/pay\u0027 is unknown. Resolve the action 013a4d42-e698-681c-d81b-28e7f7d41f36."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', '2024-12-31 12:46:16.723339+00', 2122899334964537654, 2, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', '2024-12-31 12:46:16.730776+00', 1282074296854416334, 4, 'globex', '[{"type":"cancel_requested"},{"type":"step_cancelled","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', '2024-12-31 12:46:16.741355+00', 77611144084072139, 5, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.75039+00', 3392422131901938605, 2, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.751819+00', 280887913060063882, 3, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.755503+00', 8279576696477215056, 4, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', '2024-12-31 12:46:16.851536+00', 2247937977641177065, 2, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', '2024-12-31 12:46:16.856758+00', 7686171575188351332, 3, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.900541+00', 8694400935871270299, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.904339+00', 7629643357393050224, 2, 'globex', '[{"type":"step_started","step":"named","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.921021+00', 3693798894392439508, 6, 'globex', '[{"type":"signal_received","detail":"go"},{"type":"step_completed","step":"go","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd98-7000-bd9d-9acb0eeb1326', '2024-12-31 12:46:17.031978+00', 9134104845387370783, 2, 'globex', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bde5-7000-842d-0f4aece64d4c', '2024-12-31 12:46:17.064014+00', 3432136616975346458, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', '2024-12-31 12:46:17.153816+00', 940077898534936445, 2, 'globex', '[{"type":"run_admitted"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', '2024-12-31 12:46:17.160885+00', 5694554253436196730, 3, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', '2024-12-31 12:46:17.173101+00', 8704089897009961851, 2, 'globex', '[{"type":"run_started"},{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', '2024-12-31 12:46:17.209965+00', 1323371632213171706, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', '2024-12-31 12:46:17.26847+00', 665836082233619122, 5, 'globex', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-31T13:46:17.2684700Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', '2024-12-31 12:46:16.718109+00', 5024465447948567775, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.745527+00', 1545272356499222531, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.764861+00', 625930282925209336, 6, 'globex', '[{"type":"step_answered","step":"approve"},{"type":"step_completed","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.782416+00', 4440269778691290259, 7, 'globex', '[{"type":"method_failed","detail":"Refused.\nDelphi.NonRetryableException: Refused.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003Cget_Failures\u003Eb__20_4(Int32 n, WorkflowContext flow)\n   at Delphi.AsyncWorkflow\u00602.Delphi.Authoring.Methods.IMethodWorkflow.RunAsync(Object input, WorkflowContext flow)\n   at Delphi.Authoring.Methods.MethodInstance.RunAsync()"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.791424+00', 2967679645037652850, 8, 'globex', '[{"type":"rollback_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.798014+00', 5004271838474875487, 9, 'globex', '[{"type":"rollback_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.79965+00', 1194872510816920667, 10, 'globex', '[{"type":"run_failed","detail":"Refused."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', '2024-12-31 12:46:16.807603+00', 1179825001083988410, 1, 'globex', '[{"type":"run_forked","step":"approve","detail":"01a2d66f-bca7-7000-9de3-2f61dddcce30"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', '2024-12-31 12:46:16.859882+00', 7458644327929665010, 4, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.868021+00', 3771665443832100688, 11, 'globex', '[{"type":"run_retried"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.889783+00', 115809718577179348, 12, 'globex', '[{"type":"step_started","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.895818+00', 6510513674311033921, 13, 'globex', '[{"type":"step_completed","step":"reserve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', '2024-12-31 12:46:16.89769+00', 5993691548965683876, 14, 'globex', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.908673+00', 9080013778850467325, 3, 'globex', '[{"type":"step_completed","step":"named","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.912847+00', 3340621369750580859, 4, 'globex', '[{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.956465+00', 953811409413881632, 7, 'globex', '[{"type":"run_stranded","detail":"The method contradicts its journal: the run went on to the step \u0027named\u0027, and the code waits for the step \u0027renamed\u0027 instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change."}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bd98-7000-bd9d-9acb0eeb1326', '2024-12-31 12:46:16.986051+00', 9007419589107774394, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', '2024-12-31 12:46:17.079626+00', 307066745989330900, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', '2024-12-31 12:46:17.096782+00', 5507367681436492278, 2, 'globex', '[{"type":"run_admitted"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', '2024-12-31 12:46:17.110472+00', 1948410668131310893, 3, 'globex', '[{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be22-7000-b133-b78d0a2444f2', '2024-12-31 12:46:17.125102+00', 1683751221460669864, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be29-7000-bb39-f5fb03b46d5c', '2024-12-31 12:46:17.133741+00', 1954227268283758328, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', '2024-12-31 12:46:17.142155+00', 3295900742278052545, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', '2024-12-31 12:46:17.181096+00', 2543403907337840666, 6, 'globex', '[{"type":"step_fanned_out","step":"child","detail":"3 items."},{"type":"step_started","step":"child","item":0,"attempt":1},{"type":"step_started","step":"child","item":1,"attempt":1},{"type":"step_started","step":"child","item":2,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', '2024-12-31 12:46:17.199363+00', 7816441790700780050, 9, 'globex', '[{"type":"child_started","step":"child","item":0,"detail":"01a2d66f-be6e-7000-9679-89cc8cee8ec6"},{"type":"child_started","step":"child","item":1,"detail":"01a2d66f-be6e-7001-adbb-f7fac336302a"},{"type":"child_started","step":"child","item":2,"detail":"01a2d66f-be6e-7002-bca4-4d3a34ad7214"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7000-9679-89cc8cee8ec6', '2024-12-31 12:46:17.199363+00', 7816441790700780050, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7001-adbb-f7fac336302a', '2024-12-31 12:46:17.199363+00', 7816441790700780050, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7002-bca4-4d3a34ad7214', '2024-12-31 12:46:17.199363+00', 7816441790700780050, 1, 'globex', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7002-bca4-4d3a34ad7214', '2024-12-31 12:46:17.224962+00', 7746819105551244755, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:17.2249620Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', '2024-12-31 12:46:17.224962+00', 7746819105551244755, 2, 'globex', '[{"type":"step_started","step":"tried","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7001-adbb-f7fac336302a', '2024-12-31 12:46:17.224962+00', 7746819105551244755, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:17.2249620Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be6e-7000-9679-89cc8cee8ec6', '2024-12-31 12:46:17.236734+00', 7357166004510798308, 2, 'globex', '[{"type":"step_sleeping","step":"sleep","detail":"2024-12-31T13:46:17.2367340Z"}]');
INSERT INTO delphi.history VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', '2024-12-31 12:46:17.239303+00', 879304696724114260, 4, 'globex', '[{"type":"step_failed","step":"tried","attempt":1,"detail":"No.\nSystem.IO.IOException: No.\n   at Delphi.IntegrationTests.Store.Migrations.SecondRelease.\u003C\u003Ec.\u003Cget_Graphs\u003Eb__24_5(Int32 v)\n   at Delphi.Node\u00601.\u003C\u003Ec__DisplayClass41_0\u00601.\u003CTry\u003Eb__0(T input, StepContext _)\n   at Delphi.Authoring.Steps.NodeCode.\u003C\u003Ec__DisplayClass35_0\u00602.\u003C\u003COf\u003Eb__0\u003Ed.MoveNext()\n--- End of stack trace from previous location ---\n   at Delphi.Runtime.Attempts.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.Runtime.Attempts.AttemptRunner.RunAsync(Attempt attempt, StepStorage storage)"},{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', '2024-12-31 12:46:25.236702+00', 3097770746276107159, 5, 'acme', '[{"type":"cancel_requested"}]');
INSERT INTO delphi.keys VALUES ('f06b8b84-a8ce-4dc7-bb41-cffc48a77680', '2024-12-31 12:46:15.39069+00', NULL, 'acme', 'Reader', 'reports', '\xdd7b9bac7bf1e18cf5e66d6315cae95a5ff8a22b225f691098c5dc5a1b5fc2c7');
INSERT INTO delphi.links VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', NULL, '2024-12-31 13:01:15.725372+00', 'globex', NULL, '\x16003f7c571e7be8d9f64695efe481fdf87d3bb99d27f2b6ac88d8e1f3258df7');
INSERT INTO delphi.migrations VALUES ('platform', 1, '2027-01-02 12:46:11.991736+00');
INSERT INTO delphi.migrations VALUES ('platform', 2, '2027-01-02 12:46:11.991736+00');
INSERT INTO delphi.migrations VALUES ('tenant', 1, '2027-01-02 12:46:12.017897+00');
INSERT INTO delphi.migrations VALUES ('tenant', 2, '2027-01-02 12:46:12.017897+00');
INSERT INTO delphi.missing_code VALUES ('globex', -3220735254197792542, 'The method contradicts its journal: the run went on to the step ''named'', and the code waits for the step ''renamed'' instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change.', '2024-12-31 12:46:16.956465+00');
INSERT INTO delphi.payloads VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', 0, 1, 0, 'acme', '6');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', 0, 1, 1, 'acme', 'Broken.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b2f7-7000-bee7-1c24ff1cccda', 0, 0, 1, 'acme', 'The outcome of ''bank/pay'' is unknown. Resolve the action 665cb4d0-6737-0b03-8159-dffc4feb9fd7.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', 0, 0, 2, 'acme', 'Allow 3?');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', 1, -1, 7, 'acme', '5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', 2828518907193509972, -1, 8, 'acme', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b562-7000-b4a4-a2b9b84ee75e', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b59e-7000-9dc7-05de3c63ebc4', 0, 0, 1, 'acme', 'Not yet.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', 0, 0, 4, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', 1, 0, 4, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', 2, 0, 4, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', 0, 0, 5, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', 1, 0, 5, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b601-7000-a901-82b36fb0ad3e', 0, 0, 0, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', 0, 0, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', 0, 1, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', 0, 1, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', 0, 2, 1, 'acme', 'Declined.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b643-7000-b40d-c2e841e04b98', 0, 0, 0, 'acme', '"1111"');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', 1, 0, 11, 'globex', '{"key":"plain","at":"2024-12-31T12:46:15.63095Z","startedAt":"2024-12-31T12:46:15.609832Z","attempts":1}
6');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', 0, 0, 0, 'globex', '6');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T12:46:15.743142Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T12:46:15.743142Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T12:46:15.743142Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T12:46:15.771637Z","startedAt":"2024-12-31T12:46:15.761829Z","follows":"$random~2","attempts":1}
"2024-12-31T12:46:15.7431420+00:00 1e8549a0-a20b-4fa0-b7ea-ce565ca4605c 480224809 True"');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T12:46:15.795128Z","startedAt":"2024-12-31T12:46:15.782988Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T12:46:15.852488Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T12:46:15.852488Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T12:46:15.852488Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T12:46:15.864288Z","startedAt":"2024-12-31T12:46:15.858704Z","follows":"$random~2","attempts":1}
"2024-12-31T12:46:15.8524880+00:00 08553896-74b4-4c70-868a-9bdcc50c9121 687710626 True"');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T12:46:15.877545Z","startedAt":"2024-12-31T12:46:15.869793Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 1, 0, 11, 'globex', '{"kind":23,"key":"$random","at":"2024-12-31T12:46:15.894846Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 2, 0, 11, 'globex', '{"kind":23,"key":"$random~2","at":"2024-12-31T12:46:15.894846Z","ordinal":1,"follows":"$random"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 3, 0, 11, 'globex', '{"kind":20,"key":"change","at":"2024-12-31T12:46:15.894846Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 4, 0, 11, 'globex', '{"key":"seen","at":"2024-12-31T12:46:15.901658Z","startedAt":"2024-12-31T12:46:15.898096Z","follows":"$random~2","attempts":1}
"2024-12-31T12:46:15.8948460+00:00 dfb70d1f-b14f-4328-a4f4-689b3fa8abed 1884728399 True"');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 5, 0, 11, 'globex', '{"key":"fill","at":"2024-12-31T12:46:15.906465Z","startedAt":"2024-12-31T12:46:15.903886Z","madeAt":4,"follows":"seen","attempts":1}
{"count":3}	');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 6, 0, 11, 'globex', '{"kind":3,"key":"sleep","call":"Sleep","at":"2024-12-31T12:46:15.916078Z","startedAt":"2024-12-31T12:46:15.90952Z","madeAt":5,"follows":"fill","input":252142374}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 7, 0, 11, 'globex', '{"kind":30,"at":"2024-12-31T12:46:15.916078Z"}
Not needed.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b956-7000-a659-47199fd93722', 8, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T12:46:15.916078Z","madeAt":7,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', 1, 0, 2, 'globex', 'Allow 3?');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', 1, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', 2828518907193509972, -1, 8, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', 1, 0, 11, 'globex', '{"kind":23,"key":"items","at":"2024-12-31T12:46:16.042518Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', 2, 0, 11, 'globex', '{"key":"items[#1]:item","at":"2024-12-31T12:46:16.077756Z","startedAt":"2024-12-31T12:46:16.071607Z","attempts":1}
1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', 3, 0, 11, 'globex', '{"key":"items[#2]:item","at":"2024-12-31T12:46:16.084818Z","startedAt":"2024-12-31T12:46:16.080966Z","madeAt":2,"attempts":1}
2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba29-7000-8d3b-a0c3135005e4', 1, 0, 4, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 1, -1, 7, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 5507163485339965976, -1, 8, 'globex', 'add/1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 1, -1, 14, 'globex', '');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 1, 0, 11, 'globex', '{"kind":23,"key":"adds","at":"2024-12-31T12:46:16.129991Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 2, 0, 11, 'globex', '{"signal":1,"key":"adds[0]:add","call":"Signal","at":"2024-12-31T12:46:16.189615Z","startedAt":"2024-12-31T12:46:16.189615Z","signalName":"add"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 3, 0, 11, 'globex', '{"kind":21,"key":"adds","call":"LoopStart","at":"2024-12-31T12:46:16.189615Z","madeAt":2,"passes":1}
5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 1, -1, 13, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 2, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 4, 0, 11, 'globex', '{"signal":2,"key":"adds[1]:add","call":"Signal","at":"2024-12-31T12:46:16.224932Z","startedAt":"2024-12-31T12:46:16.210893Z","madeAt":2,"signalName":"add"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 5, 0, 11, 'globex', '{"kind":21,"key":"adds","call":"LoopStart","at":"2024-12-31T12:46:16.224932Z","madeAt":4,"passes":2}
10');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 2, -1, 13, 'globex', '10');
INSERT INTO delphi.payloads VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 1234998341737673370, -1, 12, 'globex', 'total
10');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 1, -1, 7, 'globex', '49');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 2, -1, 7, 'globex', '48');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 3, -1, 7, 'globex', '47');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 4, -1, 7, 'globex', '46');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 5, -1, 7, 'globex', '45');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 6, -1, 7, 'globex', '44');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 7, -1, 7, 'globex', '43');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 8, -1, 7, 'globex', '42');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 9, -1, 7, 'globex', '41');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 10, -1, 7, 'globex', '40');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 11, -1, 7, 'globex', '39');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 12, -1, 7, 'globex', '38');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 13, -1, 7, 'globex', '37');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 14, -1, 7, 'globex', '36');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 15, -1, 7, 'globex', '35');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 16, -1, 7, 'globex', '34');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 17, -1, 7, 'globex', '33');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 18, -1, 7, 'globex', '32');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 19, -1, 7, 'globex', '31');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 20, -1, 7, 'globex', '30');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 21, -1, 7, 'globex', '29');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 22, -1, 7, 'globex', '28');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 23, -1, 7, 'globex', '27');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 24, -1, 7, 'globex', '26');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 25, -1, 7, 'globex', '25');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 26, -1, 7, 'globex', '24');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 27, -1, 7, 'globex', '23');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 28, -1, 7, 'globex', '22');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 29, -1, 7, 'globex', '21');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 29, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 30, -1, 7, 'globex', '20');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 30, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 31, -1, 7, 'globex', '19');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 31, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 32, -1, 7, 'globex', '18');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 32, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 33, -1, 7, 'globex', '17');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 33, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 34, -1, 7, 'globex', '16');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 34, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 35, -1, 7, 'globex', '15');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 35, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 36, -1, 7, 'globex', '14');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 36, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 37, -1, 7, 'globex', '13');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 37, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 38, -1, 7, 'globex', '12');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 38, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 39, -1, 7, 'globex', '11');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 39, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 40, -1, 7, 'globex', '10');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 40, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 41, -1, 7, 'globex', '9');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 41, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 42, -1, 7, 'globex', '8');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 42, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 43, -1, 7, 'globex', '7');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 43, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 44, -1, 7, 'globex', '6');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 44, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 45, -1, 7, 'globex', '5');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 45, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 46, -1, 7, 'globex', '4');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 46, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 47, -1, 7, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 47, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 48, -1, 7, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 48, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 49, -1, 7, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 49, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 50, -1, 7, 'globex', '0');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', 50, 0, 10, 'globex', 'go');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', 5169854070510901152, 0, 9, 'globex', '"47bf02e2127d1f38ef96a453d2d45c87"');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', 1, 0, 1, 'globex', 'Not yet.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', 1, 0, 11, 'globex', '{"key":"first","at":"2024-12-31T12:46:16.637641Z","startedAt":"2024-12-31T12:46:16.631048Z","attempts":1,"hasRollback":true}
null');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', 2, 0, 11, 'globex', '{"key":"held","at":"2024-12-31T12:46:16.649124Z","startedAt":"2024-12-31T12:46:16.646819Z","madeAt":1,"follows":"first","attempts":1,"hasRollback":true}
null');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 2, 0, 11, 'globex', '{"key":"approve","call":"Human","at":"2024-12-31T12:46:16.764861Z","startedAt":"2024-12-31T12:46:16.752987Z","madeAt":1,"follows":"reserve","input":777240635}
0');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T12:46:16.764861Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 4, 0, 11, 'globex', '{"kind":10,"key":"reserve","at":"2024-12-31T12:46:16.792831Z","startedAt":"2024-12-31T12:46:16.790595Z","attempts":1,"voids":[1]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 5, 0, 11, 'globex', '{"kind":32,"key":"approve","at":"2024-12-31T12:46:16.807603Z","run":"01a2d66f-bca7-7000-9de3-2f61dddcce30"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 1, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T12:46:16.750994Z","startedAt":"2024-12-31T12:46:16.748303Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 2, 0, 11, 'globex', '{"key":"approve","call":"Human","at":"2024-12-31T12:46:16.764861Z","startedAt":"2024-12-31T12:46:16.752987Z","madeAt":1,"follows":"reserve","input":777240635}
0');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T12:46:16.764861Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 4, 0, 11, 'globex', '{"kind":10,"key":"reserve","at":"2024-12-31T12:46:16.792831Z","startedAt":"2024-12-31T12:46:16.790595Z","attempts":1,"voids":[1]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 2, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 5, 0, 11, 'globex', '{"kind":31,"at":"2024-12-31T12:46:16.868021Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 6, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T12:46:16.892176Z","startedAt":"2024-12-31T12:46:16.885346Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 5, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', 1, 0, 11, 'globex', '{"key":"named","at":"2024-12-31T12:46:16.90804Z","startedAt":"2024-12-31T12:46:16.902088Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', 0, 0, 0, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', 0, 0, 4, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', 1, 0, 4, 'globex', '2');
INSERT INTO delphi.payloads VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', 2, 0, 4, 'globex', '3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', 0, 0, 0, 'globex', '{"error":{"message":"No.","types":["System.IO.IOException","System.SystemException"],"childRunId":null}}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', 1, 0, 11, 'globex', '{"key":"leased","at":"2024-12-31T12:46:16.539658Z","startedAt":"2024-12-31T12:46:16.538473Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', 1, 0, 11, 'globex', '{"key":"failing","at":"2024-12-31T12:46:16.600334Z","startedAt":"2024-12-31T12:46:16.596149Z","attempts":1}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', 2, 0, 11, 'globex', '{"kind":1,"key":"mended","at":"2024-12-31T12:46:16.611703Z","startedAt":"2024-12-31T12:46:16.605433Z","madeAt":1,"follows":"failing","attempts":1,"errorTypes":["Delphi.NonRetryableException"]}
Broken.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T12:46:16.611703Z","madeAt":2,"voids":[2]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', 3, 0, 11, 'globex', '{"kind":22,"at":"2024-12-31T12:46:16.649124Z","madeAt":2,"voids":[]}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc68-7000-b863-fecf73d87ff0', 1, 0, 1, 'globex', 'The outcome of ''bank/pay'' is unknown. Resolve the action 013a4d42-e698-681c-d81b-28e7f7d41f36.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', 1, 0, 11, 'globex', '{"kind":3,"key":"go","call":"Signal","at":"2024-12-31T12:46:16.730776Z","startedAt":"2024-12-31T12:46:16.721995Z"}');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', 2, 0, 11, 'globex', '{"kind":30,"at":"2024-12-31T12:46:16.730776Z"}
The run was cancelled.');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 1, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T12:46:16.750994Z","startedAt":"2024-12-31T12:46:16.748303Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 2, 0, 2, 'globex', 'Go on?');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 6, 0, 11, 'globex', '{"key":"reserve","at":"2024-12-31T12:46:16.852876Z","startedAt":"2024-12-31T12:46:16.846725Z","attempts":1,"hasRollback":true}
3');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', 1, -1, 7, 'globex', '1');
INSERT INTO delphi.payloads VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', 2, 0, 11, 'globex', '{"signal":1,"key":"go","call":"Signal","at":"2024-12-31T12:46:16.921021Z","startedAt":"2024-12-31T12:46:16.909164Z","madeAt":1,"follows":"named","signalName":"go"}');
INSERT INTO delphi.permits VALUES ('01a2d66f-b515-7000-bd0b-53a3eb69b0d4', 3952736170366454070, '2024-12-31 12:46:14.809681+00', 1, 5, true, 'acme');
INSERT INTO delphi.permits VALUES ('01a2d66f-b559-7000-89d2-4295fa9b128e', 3952736170366454070, '2024-12-31 12:46:14.874897+00', 1, 5, false, 'acme');
INSERT INTO delphi.places VALUES ('01a2d66f-bd98-7000-bd9d-9acb0eeb1326', -5127415383294119746, '2024-12-31 12:46:16.997364+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d66f-bde5-7000-842d-0f4aece64d4c', -5127415383294119746, '2024-12-31 12:46:17.064014+00', NULL, NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', 7674617539416856, '2024-12-31 12:46:17.079626+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d66f-be22-7000-b133-b78d0a2444f2', 7674617539416856, '2024-12-31 12:46:17.125102+00', NULL, NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d66f-be29-7000-bb39-f5fb03b46d5c', -8197651709727026322, '2024-12-31 12:46:17.133741+00', '2024-12-31 13:46:17.133741+00', NULL, 0, 1, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.places VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', 5619455773950357539, '2024-12-31 12:46:17.142155+00', NULL, NULL, 0, 1, 0, 5, true, NULL, 'globex');
INSERT INTO delphi.platform_declarations VALUES ('Delphi.IntegrationTests', '{0}', 0, '00:00:10', '2024-12-31 12:46:12.91926+00', NULL, 0, 1);
INSERT INTO delphi.queue VALUES ('01a2d66f-b2d6-7000-8688-8b1b4947bc00', '2024-12-31 13:46:14.2384+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b458-7000-84e3-9ba6be785804', '2024-12-31 13:46:14.646684+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b4ae-7000-b9d7-aac3240c4f00', '2024-12-31 13:46:14.705573+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b559-7000-89d2-4295fa9b128e', 'infinity', 0, 0, 0, 99, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b562-7000-b4a4-a2b9b84ee75e', '2024-12-31 13:46:14.884986+00', 0, 2885789428807579027, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b58d-7000-8298-9cf3846ecfa4', '2024-12-31 12:46:14.93348+00', -3728851930025977695, 0, 0, 91, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b579-7000-a210-a91be1e85cd0', '2024-12-31 13:46:14.940942+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b59e-7000-9dc7-05de3c63ebc4', '2024-12-31 13:47:12.785537+00', 5862576767298907573, 0, 0, 5, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', '2024-12-31 13:46:14.992707+00', 0, 8189304614400344191, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b601-7000-a901-82b36fb0ad3e', '2024-12-31 13:46:15.045033+00', 0, 636989450825271147, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', '2024-12-31 13:46:15.062719+00', 0, 4112980212798243670, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', '2024-12-31 13:46:15.139524+00', 0, 90003640048348414, 0, 0, true, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a2d66f-b8b1-7000-82df-77dda54ab58a', '2024-12-31 13:46:15.737595+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', '2024-12-31 13:46:15.829765+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', '2024-12-31 13:46:15.88398+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-b9c8-7000-99e7-e817b423a21a', '2024-12-31 13:46:16.017167+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-b9cf-7000-babc-b10a5f0e53fc', '2024-12-31 13:46:16.029812+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', '2024-12-31 13:46:16.042518+00', 0, 4944089260580773047, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', '2024-12-31 13:46:16.249841+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', '2024-12-31 13:53:00.769581+00', 8642449204869367812, 0, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be6e-7000-9679-89cc8cee8ec6', '2024-12-31 13:46:17.236734+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-ba29-7000-8d3b-a0c3135005e4', '2024-12-31 12:46:16.111795+00', -749074079647583740, 0, 0, 91, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', '2024-12-31 13:46:17.26847+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', '2024-12-31 13:46:16.534905+00', 0, 2655140001287956384, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', '2024-12-31 12:46:16.956465+00', -3220735254197792542, 0, 0, 5, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bd98-7000-bd9d-9acb0eeb1326', '2024-12-31 13:46:17.031978+00', 0, 9134104845387370783, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bde5-7000-842d-0f4aece64d4c', 'infinity', 1, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', '2024-12-31 13:46:16.627277+00', 0, 4203238298563674466, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', '2024-12-31 13:46:16.735054+00', 0, 77611144084072139, 0, 0, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', '2024-12-31 13:46:17.096782+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be22-7000-b133-b78d0a2444f2', 'infinity', 1, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be29-7000-bb39-f5fb03b46d5c', '2024-12-31 13:46:17.133741+00', 1, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', 'infinity', 2, 0, 0, 99, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be6e-7002-bca4-4d3a34ad7214', '2024-12-31 13:46:17.224962+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.queue VALUES ('01a2d66f-be6e-7001-adbb-f7fac336302a', '2024-12-31 13:46:17.224962+00', 0, 0, 0, 1, false, NULL, 'globex');
INSERT INTO delphi.runs VALUES ('01a2d66f-b458-7000-84e3-9ba6be785804', 1877932509442011446, '2024-12-31 12:46:14.621271+00', NULL, 'acme', 'sleeping', 'PAUSED', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T13:46:14.646684Z"}],"sequence":4,"paused":true}', '3', NULL, NULL, NULL, 'paused', '["paused"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', -7574007786430566919, '2024-12-31 12:46:13.201351+00', '2024-12-31 12:46:14.002796+00', 'acme', 'plain', 'COMPLETED', '{"phase":5,"steps":"CC","attempts":[1,1],"work":[],"sequence":6,"ending":"COMPLETED","budgets":[{"run":"01a2d66f-aeba-7000-bdd1-432fb3a4c4b4","limits":{"steps":2}}],"used":{"steps":2,"taskExecutions":2}}', '3', NULL, NULL, NULL, 'completed', '["completed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b20d-7000-a304-67a44991a708', -71753187025507257, '2024-12-31 12:46:14.030676+00', '2024-12-31 12:46:14.177093+00', 'acme', 'failing', 'FAILED', '{"phase":5,"steps":"CF","attempts":[1,1],"work":[],"sequence":6,"ending":"FAILED","error":"Step \u0027mended\u0027 failed: Broken.","saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'failed', '["failed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b2d6-7000-8688-8b1b4947bc00', -7574007786430566919, '2024-12-31 12:46:14.2384+00', NULL, 'acme', 'plain', 'DELAYED', '{"phase":1,"steps":"..","attempts":[0,0],"work":[{"kind":24,"node":-1,"dueAt":"2024-12-31T13:46:14.2384Z"}],"sequence":1,"budgets":[{"run":"01a2d66f-b2d6-7000-8688-8b1b4947bc00","limits":{"steps":2}}]}', '3', NULL, NULL, NULL, 'delayed', '["delayed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b2f7-7000-bee7-1c24ff1cccda', 8466699890801880596, '2024-12-31 12:46:14.270768+00', NULL, 'acme', 'acting', 'WAITING_HUMAN', '{"steps":"o","attempts":[0],"work":[{}],"sequence":3}', '3', NULL, NULL, NULL, 'operator', '["operator"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b3d6-7000-b1e0-1aeb18c4b810', 1921301988158234057, '2024-12-31 12:46:14.489596+00', NULL, 'acme', 'asking', 'WAITING_HUMAN', '{"steps":"h.","attempts":[1,0],"work":[{"kind":21}],"sequence":4,"inbox":[{"number":1,"name":"go"}],"signalsReceived":1}', '3', NULL, NULL, NULL, 'asking', '["asking"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b496-7000-a8b6-884e6ab11b94', 1877932509442011446, '2024-12-31 12:46:14.682075+00', '2024-12-31 12:46:14.6996+00', 'acme', 'sleeping', 'CANCELLED', '{"phase":5,"steps":"XX","attempts":[1,0],"work":[],"sequence":6,"ending":"CANCELLED","error":"Not needed.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'cancelled', '["cancelled"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b4ae-7000-b9d7-aac3240c4f00', 1877932509442011446, '2024-12-31 12:46:14.702835+00', NULL, 'acme', 'sleeping', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T13:46:14.705573Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'sleeping', '["sleeping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b515-7000-bd0b-53a3eb69b0d4', -2158113697204901637, '2024-12-31 12:46:14.809681+00', NULL, 'acme', 'limited', 'RUNNING', '{"steps":"s","attempts":[1],"work":[{"kind":22}],"sequence":3,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'signal', '["signal"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b559-7000-89d2-4295fa9b128e', -2158113697204901637, '2024-12-31 12:46:14.874897+00', NULL, 'acme', 'limited', 'PENDING', '{"phase":2,"steps":".","attempts":[0],"work":[{"kind":25,"node":-1}],"sequence":1,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'pending', '["pending"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b562-7000-b4a4-a2b9b84ee75e', 8319864770092433975, '2024-12-31 12:46:14.884986+00', NULL, 'acme', 'leased', 'RUNNING', '{"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":2885789428807579027,"dueAt":"2024-12-31T13:46:14.884986Z"}],"sequence":4}', '3', NULL, NULL, NULL, 'leased', '["leased"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b572-7000-b559-8b23605cb9a4', 6952743464232385641, '2024-12-31 12:46:14.899422+00', NULL, 'acme', 'parent', 'RUNNING', '{"steps":"w","attempts":[1],"work":[{"kind":23,"child":"01a2d66f-b579-7000-a210-a91be1e85cd0"}],"sequence":3}', '3', NULL, NULL, NULL, 'parent', '["parent"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b58d-7000-8298-9cf3846ecfa4', -3728851930025977695, '2024-12-31 12:46:14.93348+00', NULL, 'acme', 'labelled', 'RUNNING', '{"steps":"q","attempts":[0],"work":[{"dueAt":"2024-12-31T12:46:14.93348Z"}],"sequence":1}', '3', NULL, NULL, NULL, 'labelled', '["labelled"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b579-7000-a210-a91be1e85cd0', 8504231387437263190, '2024-12-31 12:46:14.911839+00', NULL, 'acme', 'child', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-31T13:46:14.940942Z"}],"sequence":3,"parent":"01a2d66f-b572-7000-b559-8b23605cb9a4"}', '3', '01a2d66f-b572-7000-b559-8b23605cb9a4', '01a2d66f-b572-7000-b559-8b23605cb9a4', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d66f-b59e-7000-9dc7-05de3c63ebc4', 5862576767298907573, '2024-12-31 12:46:14.943611+00', NULL, 'acme', 'retrying', 'RUNNING', '{"steps":"q","attempts":[1],"work":[{"attempt":1,"dueAt":"2024-12-31T13:47:12.785537Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'retrying', '["retrying"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b601-7000-a901-82b36fb0ad3e', 2567380081581809299, '2024-12-31 12:46:15.045033+00', NULL, 'acme', 'looping', 'RUNNING', '{"steps":"Cr.","attempts":[1,1,0],"work":[{"node":1,"attempt":1,"lease":636989450825271147,"dueAt":"2024-12-31T13:46:15.045033Z"}],"sequence":4}', '1', NULL, NULL, NULL, 'looping', '["looping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b5ce-7000-96fa-417b370458be', -4455911856238715339, '2024-12-31 12:46:14.992707+00', NULL, 'acme', 'fanned', 'RUNNING', '{"steps":"r.","attempts":[1,0],"work":[{"kind":1,"item":2,"attempt":1,"lease":8189304614400344191,"dueAt":"2024-12-31T13:46:14.992707Z"}],"sequence":8,"fanOuts":{"0":{"total":3,"unfinished":[],"next":3,"done":2,"bytes":5}}}', '3', NULL, NULL, NULL, 'fanned', '["fanned"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b616-7000-8cfc-2b3b8a7fb202', -2707568649617748262, '2024-12-31 12:46:15.062719+00', NULL, 'acme', 'saga', 'ROLLING_BACK', '{"phase":4,"steps":"CCF.","attempts":[1,1,1,0],"work":[{"kind":3,"node":1,"attempt":1,"lease":4112980212798243670,"dueAt":"2024-12-31T13:46:15.062719Z"}],"sequence":8,"ending":"FAILED","error":"Step \u0027fail\u0027 failed: Declined.","saga":{"stack":[{"count":1},{"node":1,"count":1}],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'rolling-back', '["rolling-back"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b643-7000-b40d-c2e841e04b98', 1252720884835814200, '2024-12-31 12:46:15.10928+00', '2024-12-31 12:46:15.128549+00', 'acme', 'secret', 'COMPLETED', '{"phase":5,"steps":"C","attempts":[1],"work":[],"sequence":4,"ending":"COMPLETED"}', '{"number": "4111111111111111"}', NULL, NULL, NULL, 'secret', '["secret"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b956-7000-a659-47199fd93722', -5039660501781939884, '2024-12-31 12:46:15.894846+00', '2024-12-31 12:46:15.953277+00', 'globex', 'async_sleeping', 'CANCELLED', '{"format":2,"phase":5,"steps":"X","attempts":[0],"work":[],"sequence":9,"ending":"CANCELLED","error":"Not needed.","method":{"stage":1,"beganAt":"2024-12-31T12:46:15.894846Z","length":8,"seen":8,"lastTurn":1895398131524634422,"calls":3},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'cancelled', '["cancelled"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-ba29-7000-8d3b-a0c3135005e4', -7531904427303432019, '2024-12-31 12:46:16.10665+00', NULL, 'globex', 'async_remote', 'RUNNING', '{"format":2,"steps":"r.","attempts":[0,0],"work":[{"kind":7,"item":1,"dueAt":"2024-12-31T12:46:16.111795Z","call":{"key":"remote","options":{"name":"","kind":"Step","after":[],"retries":3,"labels":["gpu"]},"at":"2024-12-31T12:46:16.111795Z","input":1656675211}}],"sequence":1,"method":{"beganAt":"2024-12-31T12:46:16.10665Z","seen":0,"lastTurn":1281558746549124802,"calls":1}}', '3', NULL, NULL, NULL, 'remote', '["remote"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-ba3e-7000-a6f5-495a18e40c32', 7685012360939113288, '2024-12-31 12:46:16.129991+00', NULL, 'globex', 'async_looping', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":22,"item":3,"call":{"key":"adds[2]:add","options":{"name":"","kind":"Signal","after":[],"signals":["add"]},"at":"2024-12-31T12:46:16.241763Z","madeAt":4}}],"sequence":10,"method":{"beganAt":"2024-12-31T12:46:16.129991Z","length":5,"seen":5,"lastTurn":9068299543019371199,"calls":3},"inbox":[],"signalsReceived":2}', '3', NULL, NULL, NULL, 'looping', '["looping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bc0a-7000-b15d-48427dbaf8a8', 3306879560421713905, '2024-12-31 12:46:16.588552+00', '2024-12-31 12:46:16.621904+00', 'globex', 'async_failing', 'FAILED', '{"format":2,"phase":5,"steps":"F","attempts":[0],"work":[],"sequence":7,"ending":"FAILED","error":"Step \u0027mended\u0027 failed: Broken.","method":{"stage":1,"beganAt":"2024-12-31T12:46:16.588552Z","length":3,"seen":3,"lastTurn":6110963632507932426,"calls":2},"saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'failed', '["failed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bbd6-7000-a8d8-eb56d7f90d78', 3745058285635932182, '2024-12-31 12:46:16.534905+00', NULL, 'globex', 'async_leased', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":2,"attempt":1,"lease":2655140001287956384,"dueAt":"2024-12-31T13:46:16.534905Z","call":{"key":"held","at":"2024-12-31T12:46:16.543614Z","madeAt":1,"follows":"leased"}}],"sequence":4,"method":{"beganAt":"2024-12-31T12:46:16.534905Z","length":1,"seen":1,"lastTurn":3243406874846236097,"calls":2}}', '3', NULL, NULL, NULL, 'leased', '["leased"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bc68-7000-b863-fecf73d87ff0', -3312369355954664289, '2024-12-31 12:46:16.680984+00', NULL, 'globex', 'async_acting', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"call":{"key":"pay","at":"2024-12-31T12:46:16.690419Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:16.680984Z","seen":0,"lastTurn":466054009308090464,"calls":1}}', '3', NULL, NULL, NULL, 'operator', '["operator"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bc8d-7000-bfaa-93c1f65e6a38', -6883803990805309308, '2024-12-31 12:46:16.718109+00', NULL, 'globex', 'async_cleaning', 'STOPPING', '{"format":2,"phase":3,"steps":"r","attempts":[0],"work":[{"kind":7,"item":2,"attempt":1,"lease":77611144084072139,"dueAt":"2024-12-31T13:46:16.735054Z","call":{"key":"held","at":"2024-12-31T12:46:16.739842Z","madeAt":2,"follows":"go"},"isCleanup":true}],"sequence":5,"ending":"CANCELLED","error":"The run was cancelled.","method":{"stage":3,"beganAt":"2024-12-31T12:46:16.718109Z","length":2,"seen":2,"lastTurn":664673288475169384,"calls":2},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'stopping', '["stopping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b65a-7000-a395-0d6421637bba', 8319864770092433975, '2024-12-31 12:46:15.139524+00', NULL, 'acme', 'leased', 'STOPPING', '{"phase":3,"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":90003640048348414,"dueAt":"2024-12-31T13:46:15.139524Z","interrupted":true}],"sequence":5,"ending":"CANCELLED","error":"The run was cancelled.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'stopping', '["stopping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bca7-7000-9de3-2f61dddcce30', 1515085386888073293, '2024-12-31 12:46:16.745527+00', NULL, 'globex', 'async_retried', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":5,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T12:46:16.896977Z","madeAt":6,"follows":"reserve","input":777240635}}],"sequence":14,"method":{"beganAt":"2024-12-31T12:46:16.745527Z","length":6,"seen":6,"lastTurn":6510513674311033921,"calls":5,"mayUndo":true},"saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'retried', '["retried"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b77b-7000-b360-e2f19bd7be6c', 5037988556381235890, '2024-12-31 12:46:15.437592+00', '2024-12-31 12:46:15.705343+00', 'globex', 'async_plain', 'COMPLETED', '{"format":2,"phase":5,"steps":"C","attempts":[0],"work":[],"sequence":4,"ending":"COMPLETED","method":{"stage":1,"beganAt":"2024-12-31T12:46:15.437592Z","length":1,"seen":1,"lastTurn":4870611190147929737,"calls":1}}', '3', NULL, NULL, NULL, 'completed', '["completed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b8b1-7000-82df-77dda54ab58a', 5037988556381235890, '2024-12-31 12:46:15.737595+00', NULL, 'globex', 'async_plain', 'DELAYED', '{"format":2,"phase":1,"steps":".","attempts":[0],"work":[{"kind":24,"node":-1,"dueAt":"2024-12-31T13:46:15.737595Z"}],"sequence":1,"method":{"stage":1,"seen":-1}}', '3', NULL, NULL, NULL, 'delayed', '["delayed"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b928-7000-9cfd-f1fe0c1e102a', -5039660501781939884, '2024-12-31 12:46:15.852488+00', NULL, 'globex', 'async_sleeping', 'PAUSED', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":3,"dueAt":"2024-12-31T13:46:15.88398Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:15.88398Z","madeAt":5,"follows":"fill","input":252142374}}],"sequence":7,"paused":true,"method":{"beganAt":"2024-12-31T12:46:15.852488Z","length":5,"seen":5,"lastTurn":5579082708007035150,"calls":3}}', '3', NULL, NULL, NULL, 'paused', '["paused"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b8be-7000-8152-2aab12bbd2d6', -5039660501781939884, '2024-12-31 12:46:15.743142+00', NULL, 'globex', 'async_sleeping', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":3,"dueAt":"2024-12-31T13:46:15.829765Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:15.829765Z","madeAt":5,"follows":"fill","input":252142374}}],"sequence":6,"method":{"beganAt":"2024-12-31T12:46:15.743142Z","length":5,"seen":5,"lastTurn":8901831638844497316,"calls":3}}', '3', NULL, NULL, NULL, 'sleeping', '["sleeping"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b997-7000-abf3-77370ccf3554', -460017312148172537, '2024-12-31 12:46:15.962739+00', NULL, 'globex', 'async_asking', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":1,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T12:46:15.967703Z","input":664848835}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:15.962739Z","seen":0,"lastTurn":4682048657487998791,"calls":1},"inbox":[{"number":1,"name":"go"}],"signalsReceived":1}', '3', NULL, NULL, NULL, 'asking', '["asking"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b9bc-7000-9362-f25d67159642', -5440829542642236151, '2024-12-31 12:46:15.998194+00', NULL, 'globex', 'async_parent', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":23,"child":"01a2d66f-b9c8-7000-99e7-e817b423a21a","call":{"key":"child","options":{"name":"","kind":"Child","after":[],"retries":3},"at":"2024-12-31T12:46:16.001804Z","input":1656675211}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:15.998194Z","seen":0,"lastTurn":3948198721864433560,"calls":1}}', '3', NULL, NULL, NULL, 'parent', '["parent"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bab6-7000-be65-2ce6b2f41d02', -4670329511665474755, '2024-12-31 12:46:16.246798+00', NULL, 'globex', 'async_flooded', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:16.249841Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:16.249841Z","input":252142374}}],"sequence":52,"method":{"beganAt":"2024-12-31T12:46:16.246798Z","seen":0,"lastTurn":567731451793031000,"calls":1,"signalNames":["go"]},"inbox":[{"number":-22,"name":"/go"},{"number":1,"name":"go"},{"number":2,"name":"go"},{"number":3,"name":"go"},{"number":4,"name":"go"},{"number":5,"name":"go"},{"number":6,"name":"go"},{"number":7,"name":"go"},{"number":8,"name":"go"},{"number":9,"name":"go"},{"number":10,"name":"go"},{"number":11,"name":"go"},{"number":12,"name":"go"},{"number":13,"name":"go"},{"number":14,"name":"go"},{"number":15,"name":"go"},{"number":16,"name":"go"},{"number":17,"name":"go"},{"number":18,"name":"go"},{"number":19,"name":"go"},{"number":20,"name":"go"},{"number":21,"name":"go"},{"number":22,"name":"go"},{"number":23,"name":"go"},{"number":24,"name":"go"},{"number":25,"name":"go"},{"number":26,"name":"go"},{"number":27,"name":"go"},{"number":28,"name":"go"}],"signalsReceived":50}', '3', NULL, NULL, NULL, 'flooded', '["flooded"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b9e7-7000-8ee5-1605a7fda9ce', 1033222701784173571, '2024-12-31 12:46:16.042518+00', NULL, 'globex', 'async_fanned', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":3,"attempt":1,"lease":4944089260580773047,"dueAt":"2024-12-31T13:46:16.042518Z","call":{"key":"items[#3]:held","at":"2024-12-31T12:46:16.093924Z","madeAt":3}}],"sequence":6,"method":{"beganAt":"2024-12-31T12:46:16.042518Z","length":3,"seen":3,"lastTurn":1345960079465996773,"calls":3}}', '3', NULL, NULL, NULL, 'fanned', '["fanned"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-b9c8-7000-99e7-e817b423a21a', 7980173881234855661, '2024-12-31 12:46:16.009229+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:16.017167Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:16.017167Z","input":252142374}}],"sequence":2,"parent":"01a2d66f-b9bc-7000-9362-f25d67159642","method":{"beganAt":"2024-12-31T12:46:16.009229Z","seen":0,"lastTurn":833702829334641033,"calls":1}}', '3', '01a2d66f-b9bc-7000-9362-f25d67159642', '01a2d66f-b9bc-7000-9362-f25d67159642', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d66f-b9cf-7000-babc-b10a5f0e53fc', -1027158535603971187, '2024-12-31 12:46:16.017516+00', NULL, 'globex', 'async_racing', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:16.029812Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:16.029812Z","input":252142374}},{"id":1,"kind":22,"item":2,"call":{"key":"go","options":{"name":"","kind":"Signal","after":[],"signals":["go"]},"at":"2024-12-31T12:46:16.029812Z","follows":"sleep"}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:16.017516Z","seen":0,"lastTurn":29298180749761792,"calls":2}}', '3', NULL, NULL, NULL, 'racing', '["racing"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bc31-7000-8936-3735408e6d22', 3912316309788125229, '2024-12-31 12:46:16.627277+00', NULL, 'globex', 'async_saga', 'ROLLING_BACK', '{"format":2,"phase":4,"steps":"F","attempts":[0],"work":[{"kind":3,"item":3,"attempt":1,"lease":4203238298563674466,"dueAt":"2024-12-31T13:46:16.627277Z","call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"hasRollback":true},"at":"2024-12-31T12:46:16.674627Z","generation":2,"undoes":2}}],"sequence":7,"ending":"FAILED","error":"Declined.","method":{"stage":1,"beganAt":"2024-12-31T12:46:16.627277Z","length":3,"seen":3,"lastTurn":3374827257665490275,"calls":3,"mayUndo":true},"saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'rolling-back', '["rolling-back"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bbe5-7000-b162-0aafa55ec664', 8642449204869367812, '2024-12-31 12:46:16.551157+00', NULL, 'globex', 'async_retrying', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"attempt":1,"dueAt":"2024-12-31T13:53:00.769581Z","call":{"key":"flaky","options":{"name":"","kind":"Step","after":[],"retries":1,"backoff":{"delay":"01:00:00","multiplier":1,"maxDelay":"01:00:00"}},"at":"2024-12-31T12:46:16.553934Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:16.551157Z","seen":0,"lastTurn":3503957820735404936,"calls":1}}', '3', NULL, NULL, NULL, 'retrying', '["retrying"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bd43-7000-a02b-6abd4fbb654e', -6620524662195296165, '2024-12-31 12:46:16.900541+00', NULL, 'globex', 'async_stranded', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":6,"dueAt":"2024-12-31T12:46:16.956465Z","stranded":"The method contradicts its journal: the run went on to the step \u0027named\u0027, and the code waits for the step \u0027renamed\u0027 instead. Deploy code that agrees with the run, using flow.Patched or a new Version for the change."}],"sequence":7,"method":{"beganAt":"2024-12-31T12:46:16.900541Z","length":2,"seen":1,"lastTurn":9080013778850467325,"calls":2},"inbox":[],"signalsReceived":1}', '3', NULL, NULL, NULL, 'stranded', '["stranded"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bde5-7000-842d-0f4aece64d4c', 8614765249403077316, '2024-12-31 12:46:17.064014+00', NULL, 'globex', 'async_serial', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"dueAt":"2024-12-31T12:46:17.064014Z","limits":[{"kind":"STEP","name":"async_serial/held","places":1,"key":"all"}],"ticket":{"since":"2024-12-31T12:46:17.064014Z","parks":1},"call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"limits":[{"kind":"STEP","places":1,"key":"all"}]},"at":"2024-12-31T12:46:17.064014Z"}}],"sequence":1,"method":{"beganAt":"2024-12-31T12:46:17.064014Z","seen":0,"calls":1}}', '3', NULL, NULL, NULL, 'parked', '["parked"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be52-7000-8c12-7bdda438a6c6', -1574474586377346473, '2024-12-31 12:46:17.173101+00', NULL, 'globex', 'children', 'RUNNING', '{"format":2,"steps":"r.","attempts":[1,0],"work":[{"kind":23,"child":"01a2d66f-be6e-7000-9679-89cc8cee8ec6"},{"id":1,"kind":23,"item":1,"child":"01a2d66f-be6e-7001-adbb-f7fac336302a"},{"id":2,"kind":23,"item":2,"child":"01a2d66f-be6e-7002-bca4-4d3a34ad7214"}],"sequence":9,"isPastRelease1":true,"fanOuts":{"0":{"total":3,"unfinished":[],"next":3,"bytes":1}}}', '3', NULL, NULL, NULL, 'children', '["children"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be77-7000-9049-6b801c85f40e', -2492546453311872903, '2024-12-31 12:46:17.209965+00', NULL, 'globex', 'trying', 'RUNNING', '{"format":2,"steps":"Cz.","attempts":[1,1,0],"work":[{"kind":20,"node":1,"dueAt":"2024-12-31T13:46:17.26847Z"}],"sequence":5,"isPastRelease1":true}', '3', NULL, NULL, NULL, 'trying', '["trying"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bced-7000-879b-252b5c074f26', 1515085386888073293, '2024-12-31 12:46:16.807603+00', NULL, 'globex', 'async_retried', 'WAITING_HUMAN', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":21,"item":2,"call":{"key":"approve","options":{"name":"","kind":"Human","after":[],"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},"at":"2024-12-31T12:46:16.859192Z","madeAt":6,"follows":"reserve","input":777240635}}],"sequence":4,"method":{"beganAt":"2024-12-31T12:46:16.745527Z","length":6,"seen":6,"lastTurn":7686171575188351332,"calls":2,"mayUndo":true}}', '3', '01a2d66f-bca7-7000-9de3-2f61dddcce30', NULL, '01a2d66f-bca7-7000-9de3-2f61dddcce30', NULL, '["retried"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bd98-7000-bd9d-9acb0eeb1326', 8614765249403077316, '2024-12-31 12:46:16.986051+00', NULL, 'globex', 'async_serial', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":7,"item":1,"attempt":1,"lease":9134104845387370783,"dueAt":"2024-12-31T13:46:17.031978Z","limits":[{"kind":"STEP","name":"async_serial/held","places":1,"key":"all"}],"ticket":{"since":"2024-12-31T12:46:16.997364Z","held":1,"parks":2},"call":{"key":"held","options":{"name":"","kind":"Step","after":[],"retries":3,"limits":[{"kind":"STEP","places":1,"key":"all"}]},"at":"2024-12-31T12:46:16.997364Z"}}],"sequence":2,"method":{"beganAt":"2024-12-31T12:46:16.986051Z","seen":0,"lastTurn":9007419589107774394,"calls":1}}', '3', NULL, NULL, NULL, 'holding', '["holding"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-bdf1-7000-92a7-d5859c2738fa', -1878613132487030727, '2024-12-31 12:46:17.079626+00', '2024-12-31 12:46:17.110472+00', 'globex', 'async_throttled', 'COMPLETED', '{"format":2,"phase":5,"steps":"C","attempts":[0],"work":[{"kind":27,"node":-1,"dueAt":"2024-12-31T13:46:17.096782Z","limits":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T12:46:17.079626Z","held":1,"parks":2}}],"sequence":3,"ending":"COMPLETED","method":{"stage":1,"beganAt":"2024-12-31T12:46:17.096782Z","seen":0,"lastTurn":5507367681436492278},"gates":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}]}', '3', NULL, NULL, NULL, 'admitted', '["admitted"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be22-7000-b133-b78d0a2444f2', -1878613132487030727, '2024-12-31 12:46:17.125102+00', NULL, 'globex', 'async_throttled', 'PENDING', '{"format":2,"phase":2,"steps":".","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T12:46:17.125102Z","parks":1}}],"sequence":1,"method":{"stage":1,"seen":-1},"gates":[{"kind":"THROTTLE","name":"async_throttled","places":1,"period":"01:00:00"}]}', '3', NULL, NULL, NULL, 'throttled', '["throttled"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be29-7000-bb39-f5fb03b46d5c', -4896536631936837086, '2024-12-31 12:46:17.133741+00', NULL, 'globex', 'async_debounced', 'PENDING', '{"format":2,"phase":2,"steps":".","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"DEBOUNCE","name":"async_debounced","places":1,"period":"01:00:00"}],"ticket":{"since":"2024-12-31T12:46:17.133741Z","parks":1}}],"sequence":1,"method":{"stage":1,"seen":-1}}', '3', NULL, NULL, NULL, 'debounced', '["debounced"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be32-7000-8981-25b13c576dd2', 4147793952273208941, '2024-12-31 12:46:17.142155+00', NULL, 'globex', 'async_single', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":27,"node":-1,"limits":[{"kind":"CANCEL_OLDER","name":"async_single","places":1}],"ticket":{"since":"2024-12-31T12:46:17.142155Z","held":1,"parks":2}},{"id":1,"kind":22,"item":1,"call":{"key":"go","options":{"name":"","kind":"Signal","after":[],"signals":["go"]},"at":"2024-12-31T12:46:17.160885Z"}}],"sequence":3,"method":{"beganAt":"2024-12-31T12:46:17.153816Z","seen":0,"lastTurn":940077898534936445,"calls":1},"gates":[{"kind":"CANCEL_OLDER","name":"async_single","places":1}]}', '3', NULL, NULL, NULL, 'single', '["single"]');
INSERT INTO delphi.runs VALUES ('01a2d66f-be6e-7000-9679-89cc8cee8ec6', 7980173881234855661, '2024-12-31 12:46:17.199363+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:17.236734Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:17.236734Z","input":252142374}}],"sequence":2,"parent":"01a2d66f-be52-7000-8c12-7bdda438a6c6","method":{"beganAt":"2024-12-31T12:46:17.199363Z","seen":0,"lastTurn":5659838645871412212,"calls":1}}', '1', '01a2d66f-be52-7000-8c12-7bdda438a6c6', '01a2d66f-be52-7000-8c12-7bdda438a6c6', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d66f-be6e-7002-bca4-4d3a34ad7214', 7980173881234855661, '2024-12-31 12:46:17.199363+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:17.224962Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:17.224962Z","input":252142374}}],"sequence":2,"parent":"01a2d66f-be52-7000-8c12-7bdda438a6c6","method":{"beganAt":"2024-12-31T12:46:17.199363Z","seen":0,"lastTurn":5659838645871412212,"calls":1}}', '3', '01a2d66f-be52-7000-8c12-7bdda438a6c6', '01a2d66f-be52-7000-8c12-7bdda438a6c6', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a2d66f-be6e-7001-adbb-f7fac336302a', 7980173881234855661, '2024-12-31 12:46:17.199363+00', NULL, 'globex', 'async_child', 'RUNNING', '{"format":2,"steps":"r","attempts":[0],"work":[{"kind":20,"item":1,"dueAt":"2024-12-31T13:46:17.224962Z","call":{"key":"sleep","options":{"name":"","kind":"Sleep","after":[]},"at":"2024-12-31T12:46:17.224962Z","input":252142374}}],"sequence":2,"parent":"01a2d66f-be52-7000-8c12-7bdda438a6c6","method":{"beganAt":"2024-12-31T12:46:17.199363Z","seen":0,"lastTurn":5659838645871412212,"calls":1}}', '2', '01a2d66f-be52-7000-8c12-7bdda438a6c6', '01a2d66f-be52-7000-8c12-7bdda438a6c6', NULL, NULL, NULL);
INSERT INTO delphi.schedules VALUES ('acme', '\xbd3038078d1bb17253452be792756a86621cf46cd44c9a197a85efc3c375ca26', 'yearly', 'triggered', '0 0 1 1 *', 'UTC', '9', 'FireOnce', 'Allow', false, '2025-01-01 00:00:00+00', NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO delphi.sensitive_fields VALUES ('globex', 2361389184237277626, '{"anywhere":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"workflows":[{"workflow":"saga","inTypes":[],"inUntyped":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"untypedSteps":["on_failed"]},{"workflow":"secret","inTypes":["number"],"inUntyped":[],"untypedSteps":[]}]}');
INSERT INTO delphi.sensitive_fields VALUES ('acme', 2361389184237277626, '{"anywhere":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"workflows":[{"workflow":"saga","inTypes":[],"inUntyped":["_contents","_copies","_passcode","card","cardDigits","card_number","combination","digits","doorCode","exportLogin","exportPin","iban","number","oneTimeCode","p_i_n","pan","passcode","phrase","pin","secret","spares","uploadKey","valuables","vault"],"untypedSteps":["on_failed"]},{"workflow":"secret","inTypes":["number"],"inUntyped":[],"untypedSteps":[]}]}');
INSERT INTO delphi.spending VALUES ('01a2d66f-aeba-7000-bdd1-432fb3a4c4b4', 0, 2, 2, 0, 'acme');
INSERT INTO delphi.start_keys VALUES ('acme', '\x4ddb3e96801a1ee2b77dc5247c0db478d5f97a93b90e7cdb09f5f51d43764b08', '01a2d66f-aeba-7000-bdd1-432fb3a4c4b4');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '01a2d66f-b20d-7000-a304-67a44991a708');
INSERT INTO delphi.start_keys VALUES ('acme', '\x16d79713fa05466859e2d81f3de2c89420c1e223216a56915fa3a78116b547e8', '01a2d66f-b2d6-7000-8688-8b1b4947bc00');
INSERT INTO delphi.start_keys VALUES ('acme', '\x06e55b633481f7bb072957eabcf110c972e86691c3cfedabe088024bffe42f23', '01a2d66f-b2f7-7000-bee7-1c24ff1cccda');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8636c9478370900bee1ac6a093769b8d042c307e9ab94fcb7b2a41fdd19cd00b', '01a2d66f-b3d6-7000-b1e0-1aeb18c4b810');
INSERT INTO delphi.start_keys VALUES ('acme', '\xa7a9dc5bcf71adb2edc202814060a5ab6fca515382e9f1133dcc47d52d9090a2', '01a2d66f-b458-7000-84e3-9ba6be785804');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '01a2d66f-b496-7000-a8b6-884e6ab11b94');
INSERT INTO delphi.start_keys VALUES ('acme', '\x546f04bb7ac096c418d0b3d7b933d20e46dc7608024ff2b0cdf86f0f206fd6f9', '01a2d66f-b4ae-7000-b9d7-aac3240c4f00');
INSERT INTO delphi.start_keys VALUES ('acme', '\xd041924c15885af6d06530a425c6dbffc80520150c4dd264f40b4364b12421a8', '01a2d66f-b515-7000-bd0b-53a3eb69b0d4');
INSERT INTO delphi.start_keys VALUES ('acme', '\x62a2fed3d6e08c44835fce71f02210b1ddabfb066e39edf1e6c261988f824dd3', '01a2d66f-b559-7000-89d2-4295fa9b128e');
INSERT INTO delphi.start_keys VALUES ('acme', '\x1ef001c44773ada34af4534af34dfedffb7f112e831b0572b0998b6b3e167cca', '01a2d66f-b562-7000-b4a4-a2b9b84ee75e');
INSERT INTO delphi.start_keys VALUES ('acme', '\xe47125968b3b71049fbc4802d1e40a71ea1359decfabacf70b34588037d4ff0c', '01a2d66f-b572-7000-b559-8b23605cb9a4');
INSERT INTO delphi.start_keys VALUES ('acme', '\x6cc8d29769c753303da01dff740064094f4f7b1c34a768285c54eb5e1a713e02', '01a2d66f-b58d-7000-8298-9cf3846ecfa4');
INSERT INTO delphi.start_keys VALUES ('acme', '\x66e11022d98ccacefb7fd99f9eedc2e877da472ad46bad0f331ead6786f76a32', '01a2d66f-b59e-7000-9dc7-05de3c63ebc4');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5179ffa71ca94c35d6aa51c09deea2d584df65bf7a3fc18a5935acc726c694a2', '01a2d66f-b5ce-7000-96fa-417b370458be');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2327634a27d2be615ce55d05e684dbb06020ab60eb92218d80cb328af761e034', '01a2d66f-b601-7000-a901-82b36fb0ad3e');
INSERT INTO delphi.start_keys VALUES ('acme', '\x315d1930fa1adf28270bc23f780d8f941caaa63b904cd5fe042d3bfaa0f5f8ce', '01a2d66f-b616-7000-8cfc-2b3b8a7fb202');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2bb80d537b1da3e38bd30361aa855686bde0eacd7162fef6a25fe97bf527a25b', '01a2d66f-b643-7000-b40d-c2e841e04b98');
INSERT INTO delphi.start_keys VALUES ('acme', '\x9ea90488b5c8219acc0b2eb36f115242abdbc865d061c24f2c8dfc0c9b57efab', '01a2d66f-b65a-7000-a395-0d6421637bba');
INSERT INTO delphi.start_keys VALUES ('globex', '\x4ddb3e96801a1ee2b77dc5247c0db478d5f97a93b90e7cdb09f5f51d43764b08', '01a2d66f-b77b-7000-b360-e2f19bd7be6c');
INSERT INTO delphi.start_keys VALUES ('globex', '\x16d79713fa05466859e2d81f3de2c89420c1e223216a56915fa3a78116b547e8', '01a2d66f-b8b1-7000-82df-77dda54ab58a');
INSERT INTO delphi.start_keys VALUES ('globex', '\x546f04bb7ac096c418d0b3d7b933d20e46dc7608024ff2b0cdf86f0f206fd6f9', '01a2d66f-b8be-7000-8152-2aab12bbd2d6');
INSERT INTO delphi.start_keys VALUES ('globex', '\xa7a9dc5bcf71adb2edc202814060a5ab6fca515382e9f1133dcc47d52d9090a2', '01a2d66f-b928-7000-9cfd-f1fe0c1e102a');
INSERT INTO delphi.start_keys VALUES ('globex', '\x8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '01a2d66f-b956-7000-a659-47199fd93722');
INSERT INTO delphi.start_keys VALUES ('globex', '\x8636c9478370900bee1ac6a093769b8d042c307e9ab94fcb7b2a41fdd19cd00b', '01a2d66f-b997-7000-abf3-77370ccf3554');
INSERT INTO delphi.start_keys VALUES ('globex', '\xe47125968b3b71049fbc4802d1e40a71ea1359decfabacf70b34588037d4ff0c', '01a2d66f-b9bc-7000-9362-f25d67159642');
INSERT INTO delphi.start_keys VALUES ('globex', '\x0323eeb8b2e7c8900df1fadcf87b06f40d9c6d1f57aeb95d30f7d6e3abc7f2ec', '01a2d66f-b9cf-7000-babc-b10a5f0e53fc');
INSERT INTO delphi.start_keys VALUES ('globex', '\x5179ffa71ca94c35d6aa51c09deea2d584df65bf7a3fc18a5935acc726c694a2', '01a2d66f-b9e7-7000-8ee5-1605a7fda9ce');
INSERT INTO delphi.start_keys VALUES ('globex', '\xb71199ebd070b36beab7317920c2c2f1d777df8d05e5527d8458fda57cb17a7a', '01a2d66f-ba29-7000-8d3b-a0c3135005e4');
INSERT INTO delphi.start_keys VALUES ('globex', '\x2327634a27d2be615ce55d05e684dbb06020ab60eb92218d80cb328af761e034', '01a2d66f-ba3e-7000-a6f5-495a18e40c32');
INSERT INTO delphi.start_keys VALUES ('globex', '\xdedfb5ecbf470a70c4099ef98e8aeb16d242128f521efb7d8d2f2e3da548371b', '01a2d66f-bab6-7000-be65-2ce6b2f41d02');
INSERT INTO delphi.start_keys VALUES ('globex', '\x1ef001c44773ada34af4534af34dfedffb7f112e831b0572b0998b6b3e167cca', '01a2d66f-bbd6-7000-a8d8-eb56d7f90d78');
INSERT INTO delphi.start_keys VALUES ('globex', '\x66e11022d98ccacefb7fd99f9eedc2e877da472ad46bad0f331ead6786f76a32', '01a2d66f-bbe5-7000-b162-0aafa55ec664');
INSERT INTO delphi.start_keys VALUES ('globex', '\x5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '01a2d66f-bc0a-7000-b15d-48427dbaf8a8');
INSERT INTO delphi.start_keys VALUES ('globex', '\x315d1930fa1adf28270bc23f780d8f941caaa63b904cd5fe042d3bfaa0f5f8ce', '01a2d66f-bc31-7000-8936-3735408e6d22');
INSERT INTO delphi.start_keys VALUES ('globex', '\x06e55b633481f7bb072957eabcf110c972e86691c3cfedabe088024bffe42f23', '01a2d66f-bc68-7000-b863-fecf73d87ff0');
INSERT INTO delphi.start_keys VALUES ('globex', '\x9ea90488b5c8219acc0b2eb36f115242abdbc865d061c24f2c8dfc0c9b57efab', '01a2d66f-bc8d-7000-bfaa-93c1f65e6a38');
INSERT INTO delphi.start_keys VALUES ('globex', '\xd0ca11115fce8e9f5368e445ef0017b51bef8eb707cb4869e92ff406a1068536', '01a2d66f-bca7-7000-9de3-2f61dddcce30');
INSERT INTO delphi.start_keys VALUES ('globex', '\xdcafe4135596992fec8db9482219be80e44183b0371c05f7e379f3a448981c3c', '01a2d66f-bd43-7000-a02b-6abd4fbb654e');
INSERT INTO delphi.start_keys VALUES ('globex', '\xe77b141e2388d56c0cb9cb1aef69f74d6b93507da7acdb99cf73bd831bb5fa0a', '01a2d66f-bd98-7000-bd9d-9acb0eeb1326');
INSERT INTO delphi.start_keys VALUES ('globex', '\xbbe7d3d2e328e1f6bfda920a268b216d1e22bf41bd028cdf6162bfcd2b826178', '01a2d66f-bde5-7000-842d-0f4aece64d4c');
INSERT INTO delphi.start_keys VALUES ('globex', '\x52563f898870e6ce7817b3ffbd430df2104719a74fc408cbe24eb9f481078ce4', '01a2d66f-bdf1-7000-92a7-d5859c2738fa');
INSERT INTO delphi.start_keys VALUES ('globex', '\xb97630a86792f2ac36285e3b125cf1624813721afbe1048c622385133d69c7fe', '01a2d66f-be22-7000-b133-b78d0a2444f2');
INSERT INTO delphi.start_keys VALUES ('globex', '\xafce94498e4cb3553bf9a4e8fe05901b09cb4bda0a4a6a6cbb731d0b6521dc61', '01a2d66f-be29-7000-bb39-f5fb03b46d5c');
INSERT INTO delphi.start_keys VALUES ('globex', '\x947f187506f7629c81c81879a2cb2256455038e4ac770091d897fa0a8b945e3b', '01a2d66f-be32-7000-8981-25b13c576dd2');
INSERT INTO delphi.start_keys VALUES ('globex', '\x10910087de24bfcabe854fda62b5023a61fe531705043b9979fdf00f12c4c0ec', '01a2d66f-be52-7000-8c12-7bdda438a6c6');
INSERT INTO delphi.start_keys VALUES ('globex', '\x4dd6721b523ac6d7a0284668004856ab748e4692337ac19454cd7a53c64c507e', '01a2d66f-be77-7000-9049-6b801c85f40e');
INSERT INTO delphi.stream_items VALUES ('01a2d66f-b4ae-7000-b9d7-aac3240c4f00', 0, '3f6be416-dc46-4f43-85d2-69e5b0e69fa0', '2024-12-31 12:46:14.802046+00', NULL, '\x836ff184e7b41b1e13cb5fd89fa1de98dbbab99e9d2918913ff43b86a5c7c213', 'acme', 'log', NULL, '"before"');
INSERT INTO delphi.tenant_reports VALUES ('acme', '2024-12-31 12:46:13.754824+00', '2027-01-02 12:46:13.612861+00', NULL, NULL, 0, 0, 0, 0, NULL, NULL);
INSERT INTO delphi.tenant_reports VALUES ('globex', '2024-12-31 12:46:15.741051+00', '2027-01-02 12:46:15.72856+00', NULL, NULL, 0, 0, 0, 0, NULL, NULL);
INSERT INTO delphi.tenants VALUES ('acme', NULL, 'Acme', NULL, NULL, false, '2024-12-31 12:46:13.021575+00');
INSERT INTO delphi.tenants VALUES ('globex', NULL, 'Acme', NULL, NULL, false, '2024-12-31 12:46:13.122002+00');
INSERT INTO delphi.wake_index VALUES ('globex', 576663729409785, '2024-12-31 12:46:15.738359+00', NULL, NULL, '2025-01-01 02:15:42.028732+00', 0, 0, false, 2, '{"Delphi.IntegrationTests": 0}', NULL, NULL, NULL);
INSERT INTO delphi.wake_index VALUES ('acme', 770840727457504, '2024-12-31 12:46:13.021575+00', NULL, NULL, NULL, 0, 0, false, 0, '{}', NULL, NULL, NULL);
INSERT INTO delphi.workers VALUES ('01a2d66f-b765-7960-83be-b644b4b6fdbb', '2024-12-31 12:46:15.406719+00', '2025-01-01 12:46:15.406719+00', NULL, NULL, false, 'acme', 'box', '{gpu}', '\xc424c4c2e7fcb840576718a624852e01bed2e03841319d847abc1e7c31738d12', NULL, NULL);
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
CREATE INDEX wake_index_declarations ON delphi.wake_index USING btree (declarations) WHERE ((failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_recheck ON delphi.wake_index USING btree (recheck_at, tenant) WHERE ((recheck_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_stranded ON delphi.wake_index USING btree (stranded_by) WHERE ((stranded_by IS NOT NULL) AND (failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_synced ON delphi.wake_index USING btree (declarations, synced) WHERE ((failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_timeouts ON delphi.wake_index USING btree (timeouts_at, tenant) WHERE ((timeouts_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_wake ON delphi.wake_index USING btree (wake_at, tenant) WHERE ((wake_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX workers_listed ON delphi.workers USING btree (tenant, created_at);
CREATE TRIGGER check_position BEFORE INSERT ON delphi.stream_items FOR EACH ROW WHEN ((current_setting('delphi.streams_locked'::text, true) IS DISTINCT FROM 'yes'::text)) EXECUTE FUNCTION delphi.check_stream_position();
CREATE TRIGGER note_release1_report BEFORE UPDATE OF declarations ON delphi.wake_index FOR EACH ROW WHEN ((new.reports = old.reports)) EXECUTE FUNCTION delphi.note_release1_report();
CREATE TRIGGER note_release1_tick BEFORE INSERT OR UPDATE ON delphi.chores FOR EACH ROW WHEN (((new.name = 'timer_cron'::text) AND (new.done_at IS DISTINCT FROM new.own_at))) EXECUTE FUNCTION delphi.note_release1_tick();
CREATE TRIGGER restore_inbox AFTER UPDATE OF state ON delphi.runs FOR EACH ROW WHEN (((strpos(new.state, '"number":-'::text) > 0) AND (current_setting('delphi.knows_long_inboxes'::text, true) IS DISTINCT FROM 'yes'::text))) EXECUTE FUNCTION delphi.restore_inbox();
