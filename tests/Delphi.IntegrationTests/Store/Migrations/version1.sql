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
CREATE FUNCTION delphi.append_history(p_tenant text, p_now timestamp with time zone, p_stamp bigint, p_runs uuid[], p_sequences integer[], p_entries text[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
BEGIN
  INSERT INTO delphi.history (tenant, at, stamp, run_id, sequence, entries)
  SELECT p_tenant, p_now, p_stamp, unnest(p_runs), unnest(p_sequences), unnest(p_entries);
END $$;
CREATE FUNCTION delphi.begin_transition(p_stamp bigint, p_idle_ms integer, p_flush boolean, p_marked_tenant text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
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
  DELETE FROM delphi.queue q USING unnest(p_runs, p_work) n (run_id, work) WHERE q.run_id = n.run_id AND q.work = n.work;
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
CREATE FUNCTION delphi.lock_runs(p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamp with time zone[], p_limits integer[], p_lacking bigint[]) RETURNS TABLE(id uuid, definition bigint, state text, created_at timestamp with time zone, trace uuid, input text, due_work integer[])
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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
CREATE FUNCTION delphi.next_due(p_tenant text, p_lanes smallint[], p_floors timestamp with time zone[], p_lacking bigint[], OUT due timestamp with time zone[], OUT took interval) RETURNS record
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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
CREATE FUNCTION delphi.now() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$SELECT statement_timestamp()$$;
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
  WHERE q.run_id = ageing.run_id AND q.work = ageing.work;
  RETURN QUERY
    SELECT h.position::integer - 1
    FROM unnest(p_runs, p_work, p_leases) WITH ORDINALITY h (run_id, work, lease, position)
    LEFT JOIN delphi.queue q ON q.run_id = h.run_id AND q.work = h.work AND q.lease = h.lease
    WHERE q.run_id IS NULL OR q.interrupted;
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
      UPDATE delphi.queue q SET lane = 1, due_at = delphi.now() WHERE q.run_id = v_next.run_id AND q.lane + 0 = 99;
    END LOOP;
  END LOOP;
END $$;
CREATE FUNCTION delphi.take_turn(p_tenant text, p_provider bigint, p_made boolean, p_limit integer, p_period interval) RETURNS timestamp with time zone
    LANGUAGE plpgsql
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
  WHERE q.run_id = n.run_id AND q.work = n.work;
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
  WHERE r.id = n.id;
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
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
CREATE TABLE delphi.chores (
    name text NOT NULL,
    done_at timestamp with time zone NOT NULL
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
CREATE TABLE delphi.keys (
    id uuid NOT NULL,
    created_at timestamp with time zone DEFAULT delphi.now() NOT NULL,
    revoked_at timestamp with time zone,
    tenant text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    name text,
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
CREATE TABLE delphi.permits (
    run_id uuid NOT NULL,
    key bigint NOT NULL,
    requested_at timestamp with time zone NOT NULL,
    places integer NOT NULL,
    lane smallint NOT NULL,
    granted boolean DEFAULT false NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE delphi.provider_turns (
    provider bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    made boolean NOT NULL,
    tenant text NOT NULL COLLATE pg_catalog."C"
);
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
WITH (fillfactor='70', autovacuum_vacuum_scale_factor='0.02', autovacuum_vacuum_threshold='5000', autovacuum_vacuum_cost_delay='0', vacuum_truncate='false');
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
WITH (fillfactor='70');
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
    suspended boolean DEFAULT false NOT NULL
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
    key_hash bytea
);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('e2b78975-4397-9285-72c9-d15ebb2d9bbc', 1, '2024-12-19 03:26:10.598505+00', 4741139517124025366, '01a296a2-a1a7-7000-a910-6eebf8429aa8', '01a296a2-a1a7-7000-a910-6eebf8429aa8', 'b373677b-81ca-4ac6-9c66-1baf04522753', 1, 'acme', 'calling', 'pay', NULL, NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('e2b78975-4397-9285-72c9-d15ebb2d9bbc', 2, '2024-12-19 03:26:10.659833+00', 6409698088643734630, '01a296a2-a1a7-7000-a910-6eebf8429aa8', '01a296a2-a1a7-7000-a910-6eebf8429aa8', 'b373677b-81ca-4ac6-9c66-1baf04522753', 1, 'acme', 'unknown', 'pay', 'No reply.', NULL);
INSERT INTO delphi.action_audit OVERRIDING SYSTEM VALUE VALUES ('e2b78975-4397-9285-72c9-d15ebb2d9bbc', 3, '2024-12-19 03:26:10.910498+00', 539680692315999623, '01a296a2-a1a7-7000-a910-6eebf8429aa8', '01a296a2-a1a7-7000-a910-6eebf8429aa8', NULL, 1, 'acme', 'awaiting_operator', 'pay', NULL, NULL);
INSERT INTO delphi.actions VALUES ('e2b78975-4397-9285-72c9-d15ebb2d9bbc', '01a296a2-a1a7-7000-a910-6eebf8429aa8', '01a296a2-a1a7-7000-a910-6eebf8429aa8', NULL, 7373048160943909175, '2024-12-19 03:26:10.567195+00', '2024-12-19 03:26:10.660072+00', NULL, 0, 1, false, 'acme', 'UNKNOWN', 'bank', 'pay', NULL, 'pay', NULL, 'No reply.');
INSERT INTO delphi.definitions VALUES ('acme', -7574007786430566919, 'plain', 1, '{"workflow":"plain","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"double","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-19 03:26:09.595165+00');
INSERT INTO delphi.definitions VALUES ('acme', -71753187025507257, 'failing', 1, '{"workflow":"failing","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"mended","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-19 03:26:10.16204+00');
INSERT INTO delphi.definitions VALUES ('acme', 8466699890801880596, 'acting', 1, '{"workflow":"acting","version":1,"nodes":[{"name":"pay","kind":"Step","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-19 03:26:10.352632+00');
INSERT INTO delphi.definitions VALUES ('acme', 1921301988158234057, 'asking', 1, '{"workflow":"asking","version":1,"nodes":[{"name":"approve","kind":"Human","after":[],"passedFrom":-1,"retries":3,"answerSchema":"{\u0022type\u0022:\u0022integer\u0022}"},{"name":"go","kind":"Signal","after":[0],"retries":3,"signals":["go"]}],"result":1}', '2024-12-19 03:26:11.082456+00');
INSERT INTO delphi.definitions VALUES ('acme', 1877932509442011446, 'sleeping', 1, '{"workflow":"sleeping","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"$result","kind":"Result","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-19 03:26:11.28744+00');
INSERT INTO delphi.definitions VALUES ('acme', -2158113697204901637, 'limited', 1, '{"workflow":"limited","version":1,"nodes":[{"name":"go","kind":"Signal","after":[],"retries":3,"signals":["go"]}]}', '2024-12-19 03:26:11.705802+00');
INSERT INTO delphi.definitions VALUES ('acme', 8319864770092433975, 'leased', 1, '{"workflow":"leased","version":1,"nodes":[{"name":"noted","kind":"Step","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3}],"result":1}', '2024-12-19 03:26:11.952666+00');
INSERT INTO delphi.definitions VALUES ('acme', 6952743464232385641, 'parent', 1, '{"workflow":"parent","version":1,"nodes":[{"name":"child","kind":"Child","after":[],"passedFrom":-1,"retries":3}]}', '2024-12-19 03:26:12.056031+00');
INSERT INTO delphi.definitions VALUES ('acme', 8504231387437263190, 'child', 1, '{"workflow":"child","version":1,"nodes":[{"name":"nap","kind":"Sleep","after":[],"passedFrom":-1,"retries":3},{"name":"add","kind":"Step","after":[0],"passedFrom":-1,"retries":3}],"result":1}', '2024-12-19 03:26:12.119673+00');
INSERT INTO delphi.definitions VALUES ('acme', -3728851930025977695, 'labelled', 1, '{"workflow":"labelled","version":1,"nodes":[{"name":"remote","kind":"Step","after":[],"passedFrom":-1,"retries":3,"labels":["gpu"]}]}', '2024-12-19 03:26:12.189142+00');
INSERT INTO delphi.definitions VALUES ('acme', 5862576767298907573, 'retrying', 1, '{"workflow":"retrying","version":1,"nodes":[{"name":"flaky","kind":"Step","after":[],"passedFrom":-1,"retries":1,"backoff":{"delay":"01:00:00","multiplier":1,"maxDelay":"01:00:00"}}]}', '2024-12-19 03:26:12.204771+00');
INSERT INTO delphi.definitions VALUES ('acme', -4455911856238715339, 'fanned', 1, '{"workflow":"fanned","version":1,"nodes":[{"name":"held","kind":"FanOut","after":[],"retries":3,"concurrency":1},{"name":"$result","kind":"Result","after":[0],"retries":3}],"result":1}', '2024-12-19 03:26:12.282293+00');
INSERT INTO delphi.definitions VALUES ('acme', 2567380081581809299, 'looping', 1, '{"workflow":"looping","version":1,"nodes":[{"name":"until_three.start","kind":"LoopStart","after":[],"passedFrom":-1,"retries":3},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3},{"name":"until_three","kind":"LoopEnd","after":[0,1],"retries":3,"maxPasses":100}],"result":2}', '2024-12-19 03:26:12.367442+00');
INSERT INTO delphi.definitions VALUES ('acme', -2707568649617748262, 'saga', 1, '{"workflow":"saga","version":1,"nodes":[{"name":"first","kind":"Step","after":[],"passedFrom":-1,"retries":3,"hasRollback":true},{"name":"held","kind":"Step","after":[0],"passedFrom":0,"retries":3,"hasRollback":true},{"name":"fail","kind":"Step","after":[1],"passedFrom":1,"retries":3},{"name":"on_failed","kind":"OnFailed","after":[],"retries":3}],"result":2}', '2024-12-19 03:26:12.413763+00');
INSERT INTO delphi.definitions VALUES ('acme', 1252720884835814200, 'secret', 1, '{"workflow":"secret","version":1,"nodes":[{"name":"last_four","kind":"Step","after":[],"passedFrom":-1,"retries":3}],"sensitive":["number"]}', '2024-12-19 03:26:12.506171+00');
INSERT INTO delphi.epochs VALUES ('acme', 5821186417077023216);
INSERT INTO delphi.events VALUES ('01a296a2-aa6f-7000-8281-4d40d2c8445e', '01a296a2-aa6f-7000-8281-4d40d2c8445e', '2024-12-19 03:26:12.856889+00', NULL, NULL, 7262371732836801488, 1, 'acme', 'DEAD', '\x28a3a5e81d1e89f0efc70b63bf717b921373fc7fac70bc1b7e4d466799c0c6b0', 'happened', 'dead', NULL, '7', '{}', 'Broken.', NULL);
INSERT INTO delphi.history VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', '2024-12-19 03:26:08.804058+00', 8011694981101285895, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', '2024-12-19 03:26:09.639753+00', 1833654407272337879, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', '2024-12-19 03:26:09.927104+00', 2056147941699752306, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"double","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', '2024-12-19 03:26:10.094858+00', 6739536744222339613, 6, 'acme', '[{"type":"step_completed","step":"double","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', '2024-12-19 03:26:10.155735+00', 3319986253899756856, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', '2024-12-19 03:26:10.196081+00', 3718041112629652852, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', '2024-12-19 03:26:10.217374+00', 806878140825442689, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"mended","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', '2024-12-19 03:26:10.284919+00', 3798802298117964828, 6, 'acme', '[{"type":"step_failed","step":"mended","attempt":1,"detail":"Broken.\nDelphi.NonRetryableException: Broken.\n   at Delphi.Tests.FirstRelease.\u003Cget_Workflows\u003Eb__9_36(Int32 v)\n   at Delphi.NodeCode.\u003C\u003Ec__DisplayClass28_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.AttemptRunner.RunAsync(Attempt attempt, TenantStore store, PayloadReader payloads)"},{"type":"run_failed","detail":"Step \u0027mended\u0027 failed: Broken."}]');
INSERT INTO delphi.history VALUES ('01a296a2-a185-7000-a401-003a808e727a', '2024-12-19 03:26:10.318295+00', 5177833827284979944, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a1a7-7000-a910-6eebf8429aa8', '2024-12-19 03:26:10.347108+00', 6278256147814237493, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a1a7-7000-a910-6eebf8429aa8', '2024-12-19 03:26:10.450497+00', 7373048160943909175, 2, 'acme', '[{"type":"step_started","step":"pay","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a1a7-7000-a910-6eebf8429aa8', '2024-12-19 03:26:10.951195+00', 2518913565096292814, 3, 'acme', '[{"type":"step_deferred","step":"pay","attempt":1,"detail":"The outcome of \u0027bank/pay\u0027 is unknown. Resolve the action e2b78975-4397-9285-72c9-d15ebb2d9bbc."}]');
INSERT INTO delphi.history VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', '2024-12-19 03:26:11.079504+00', 1391234012648855898, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', '2024-12-19 03:26:11.124993+00', 130181799909419689, 2, 'acme', '[{"type":"step_started","step":"approve","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', '2024-12-19 03:26:11.193668+00', 1131928049528122538, 3, 'acme', '[{"type":"step_waiting","step":"approve"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', '2024-12-19 03:26:11.217575+00', 7141244519010651106, 4, 'acme', '[{"type":"signal_received","detail":"go"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', '2024-12-19 03:26:11.275588+00', 7579124138685671248, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', '2024-12-19 03:26:11.302447+00', 2222545803908759447, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', '2024-12-19 03:26:11.44962+00', 5487825239930509478, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-19T04:26:11.4496200Z"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', '2024-12-19 03:26:11.482536+00', 6069210128552880464, 4, 'acme', '[{"type":"run_paused"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a62c-7000-a8a9-f4c1d68bb084', '2024-12-19 03:26:11.506926+00', 2719795713333710916, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a62c-7000-a8a9-f4c1d68bb084', '2024-12-19 03:26:11.546528+00', 5058945612027434540, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a62c-7000-a8a9-f4c1d68bb084', '2024-12-19 03:26:11.582495+00', 6337750527831640708, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-19T04:26:11.5824950Z"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a62c-7000-a8a9-f4c1d68bb084', '2024-12-19 03:26:11.61112+00', 3341415855206357134, 6, 'acme', '[{"type":"cancel_requested","detail":"Not needed."},{"type":"step_cancelled","step":"nap"},{"type":"run_cancelled","detail":"Not needed."}]');
INSERT INTO delphi.history VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', '2024-12-19 03:26:11.619576+00', 3387383100941196110, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', '2024-12-19 03:26:11.639097+00', 2283467085750286123, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', '2024-12-19 03:26:11.65199+00', 6834495725569301106, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-19T04:26:11.6519900Z"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a6e7-7000-8ed9-73253a38f466', '2024-12-19 03:26:11.690228+00', 1462753574914789315, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a6e7-7000-8ed9-73253a38f466', '2024-12-19 03:26:11.800065+00', 327083813521367061, 3, 'acme', '[{"type":"run_admitted"},{"type":"step_waiting","step":"go"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a79e-7000-8902-08e31f38f73c', '2024-12-19 03:26:11.874657+00', 804784263407846717, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', '2024-12-19 03:26:11.946453+00', 7644193952942072311, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', '2024-12-19 03:26:12.00172+00', 4750285740911859611, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', '2024-12-19 03:26:12.015621+00', 1881509960216618122, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a856-7000-aaa4-2f94963e4124', '2024-12-19 03:26:12.055137+00', 8631837759961241701, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a856-7000-aaa4-2f94963e4124', '2024-12-19 03:26:12.060072+00', 5044563173417737155, 2, 'acme', '[{"type":"step_started","step":"child","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a856-7000-aaa4-2f94963e4124', '2024-12-19 03:26:12.086687+00', 9002314433951386676, 3, 'acme', '[{"type":"child_started","step":"child","detail":"01a296a2-a870-7000-8cb3-7a9e6e4021d8"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a870-7000-8cb3-7a9e6e4021d8', '2024-12-19 03:26:12.086687+00', 9002314433951386676, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a870-7000-8cb3-7a9e6e4021d8', '2024-12-19 03:26:12.158273+00', 6279336179208289681, 2, 'acme', '[{"type":"step_started","step":"nap","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a8d2-7000-8a59-9e6207697378', '2024-12-19 03:26:12.184091+00', 5023793293126202731, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a870-7000-8cb3-7a9e6e4021d8', '2024-12-19 03:26:12.190342+00', 9113500027743606063, 3, 'acme', '[{"type":"step_sleeping","step":"nap","detail":"2024-12-19T04:26:12.1903420Z"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', '2024-12-19 03:26:12.203106+00', 2120897166560735985, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', '2024-12-19 03:26:12.210019+00', 4499643309841504627, 2, 'acme', '[{"type":"step_started","step":"flaky","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', '2024-12-19 03:26:12.218172+00', 4811204963597226851, 3, 'acme', '[{"type":"step_retrying","step":"flaky","attempt":1,"detail":"Not yet.\nSystem.IO.IOException: Not yet.\n   at Delphi.Tests.FirstRelease.\u003Cget_Workflows\u003Eb__9_21(Int32 v)\n   at Delphi.NodeCode.\u003C\u003Ec__DisplayClass28_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.AttemptRunner.RunAsync(Attempt attempt, TenantStore store, PayloadReader payloads)"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 03:26:12.273598+00', 1049047087201297703, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 03:26:12.299664+00', 6511035428408279364, 2, 'acme', '[{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 03:26:12.310017+00', 7517961342911108402, 4, 'acme', '[{"type":"step_fanned_out","step":"held","detail":"3 items."},{"type":"step_started","step":"held","item":0,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 03:26:12.322743+00', 4576559932991616873, 6, 'acme', '[{"type":"step_completed","step":"held","item":0,"attempt":1},{"type":"step_started","step":"held","item":1,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 03:26:12.342977+00', 7466054552925608888, 8, 'acme', '[{"type":"step_completed","step":"held","item":1,"attempt":1},{"type":"step_started","step":"held","item":2,"attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', '2024-12-19 03:26:12.364764+00', 2354724757467226481, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', '2024-12-19 03:26:12.370246+00', 2804869157467975937, 2, 'acme', '[{"type":"step_started","step":"until_three.start","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', '2024-12-19 03:26:12.387567+00', 1173997121343462139, 4, 'acme', '[{"type":"step_completed","step":"until_three.start","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 03:26:12.408257+00', 1840197766770664353, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 03:26:12.421206+00', 7660920864926785132, 2, 'acme', '[{"type":"step_started","step":"first","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 03:26:12.43194+00', 4301341595782238992, 4, 'acme', '[{"type":"step_completed","step":"first","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9f7-7000-a973-1f1ca5a25298', '2024-12-19 03:26:12.503528+00', 1392588688304214704, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9f7-7000-a973-1f1ca5a25298', '2024-12-19 03:26:12.511874+00', 232298798285925112, 2, 'acme', '[{"type":"step_started","step":"last_four","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', '2024-12-19 03:26:12.545542+00', 7519426757702700873, 1, 'acme', '[{"type":"run_started"}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 03:26:12.45093+00', 3595068488357492902, 6, 'acme', '[{"type":"step_completed","step":"held","attempt":1},{"type":"step_started","step":"fail","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 03:26:12.460771+00', 6854253551840191297, 8, 'acme', '[{"type":"step_failed","step":"fail","attempt":1,"detail":"Declined.\nDelphi.NonRetryableException: Declined.\n   at Delphi.Tests.FirstRelease.\u003C\u003Ec.\u003Cget_Workflows\u003Eb__9_34(Int32 _)\n   at Delphi.NodeCode.\u003C\u003Ec__DisplayClass28_0\u00602.\u003COf\u003Eb__0(Object input, StepContext _)\n   at Delphi.NodeRunner.RunStepAsync(AttemptContext context, NodeCode code, Object input)\n   at Delphi.AttemptRunner.RunAsync(AttemptContext context)\n   at Delphi.AttemptRunner.RunAsync(Attempt attempt, TenantStore store, PayloadReader payloads)"},{"type":"rollback_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-a9f7-7000-a973-1f1ca5a25298', '2024-12-19 03:26:12.522995+00', 8767434985693967660, 4, 'acme', '[{"type":"step_completed","step":"last_four","attempt":1},{"type":"run_completed"}]');
INSERT INTO delphi.history VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', '2024-12-19 03:26:12.554536+00', 4623347900365711696, 2, 'acme', '[{"type":"step_started","step":"noted","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', '2024-12-19 03:26:12.561341+00', 3213447251729358508, 4, 'acme', '[{"type":"step_completed","step":"noted","attempt":1},{"type":"step_started","step":"held","attempt":1}]');
INSERT INTO delphi.history VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', '2024-12-19 03:26:20.06078+00', 7384176782531238952, 5, 'acme', '[{"type":"cancel_requested"}]');
INSERT INTO delphi.keys VALUES ('7ee4b432-da19-4fe3-af0b-a54fa9419aa0', '2024-12-19 03:26:12.86058+00', NULL, 'acme', 'Reader', 'reports', '\x978495628afc825ab5da97a402b8a780b4178511c54491f21d7732d8980df754');
INSERT INTO delphi.migrations VALUES ('platform', 1, '2026-12-21 03:26:07.53296+00');
INSERT INTO delphi.migrations VALUES ('tenant', 1, '2026-12-21 03:26:07.57007+00');
INSERT INTO delphi.payloads VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', 0, 1, 0, 'acme', '6');
INSERT INTO delphi.payloads VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', 0, 1, 1, 'acme', 'Broken.');
INSERT INTO delphi.payloads VALUES ('01a296a2-a1a7-7000-a910-6eebf8429aa8', 0, 0, 1, 'acme', 'The outcome of ''bank/pay'' is unknown. Resolve the action e2b78975-4397-9285-72c9-d15ebb2d9bbc.');
INSERT INTO delphi.payloads VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', 0, 0, 2, 'acme', 'Allow 3?');
INSERT INTO delphi.payloads VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', 1, -1, 7, 'acme', '5');
INSERT INTO delphi.payloads VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', 2828518907193509972, -1, 8, 'acme', 'go');
INSERT INTO delphi.payloads VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', 0, 0, 1, 'acme', 'Not yet.');
INSERT INTO delphi.payloads VALUES ('01a296a2-a930-7000-b37b-765071604a26', 0, 0, 4, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a296a2-a930-7000-b37b-765071604a26', 1, 0, 4, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a296a2-a930-7000-b37b-765071604a26', 2, 0, 4, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-a930-7000-b37b-765071604a26', 0, 0, 5, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a296a2-a930-7000-b37b-765071604a26', 1, 0, 5, 'acme', '2');
INSERT INTO delphi.payloads VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', 0, 0, 0, 'acme', '1');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', 0, 0, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', 0, 1, 6, 'acme', '{"item":null,"input":3,"output":3}');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', 0, 1, 0, 'acme', '3');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', 0, 2, 1, 'acme', 'Declined.');
INSERT INTO delphi.payloads VALUES ('01a296a2-a9f7-7000-a973-1f1ca5a25298', 0, 0, 0, 'acme', '"1111"');
INSERT INTO delphi.payloads VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', 0, 0, 0, 'acme', '3');
INSERT INTO delphi.permits VALUES ('01a296a2-a6e7-7000-8ed9-73253a38f466', 3952736170366454070, '2024-12-19 03:26:11.690228+00', 1, 5, true, 'acme');
INSERT INTO delphi.permits VALUES ('01a296a2-a79e-7000-8902-08e31f38f73c', 3952736170366454070, '2024-12-19 03:26:11.874657+00', 1, 5, false, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a185-7000-a401-003a808e727a', '2024-12-19 04:26:10.318295+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', '2024-12-19 04:26:11.44962+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', '2024-12-19 04:26:11.65199+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a79e-7000-8902-08e31f38f73c', 'infinity', 0, 0, 0, 99, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', '2024-12-19 04:26:12.00172+00', 0, 1881509960216618122, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a8d2-7000-8a59-9e6207697378', '2024-12-19 03:26:12.184091+00', -3728851930025977695, 0, 0, 91, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a870-7000-8cb3-7a9e6e4021d8', '2024-12-19 04:26:12.190342+00', 0, 0, 0, 1, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', '2024-12-19 04:33:05.357374+00', 5862576767298907573, 0, 0, 5, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a930-7000-b37b-765071604a26', '2024-12-19 04:26:12.299664+00', 0, 7466054552925608888, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', '2024-12-19 04:26:12.370246+00', 0, 1173997121343462139, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', '2024-12-19 04:26:12.421206+00', 0, 6854253551840191297, 0, 0, false, NULL, 'acme');
INSERT INTO delphi.queue VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', '2024-12-19 04:26:12.554536+00', 0, 3213447251729358508, 0, 0, true, NULL, 'acme');
INSERT INTO delphi.runs VALUES ('01a296a2-a8d2-7000-8a59-9e6207697378', -3728851930025977695, '2024-12-19 03:26:12.184091+00', NULL, 'acme', 'labelled', 'RUNNING', '{"steps":"q","attempts":[0],"work":[{"dueAt":"2024-12-19T03:26:12.184091Z"}],"sequence":1}', '3', NULL, NULL, NULL, 'labelled', '["labelled"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a62c-7000-a8a9-f4c1d68bb084', 1877932509442011446, '2024-12-19 03:26:11.506926+00', '2024-12-19 03:26:11.61112+00', 'acme', 'sleeping', 'CANCELLED', '{"phase":5,"steps":"XX","attempts":[1,0],"work":[],"sequence":6,"ending":"CANCELLED","error":"Not needed.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'cancelled', '["cancelled"]');
INSERT INTO delphi.runs VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', -7574007786430566919, '2024-12-19 03:26:08.804058+00', '2024-12-19 03:26:10.094858+00', 'acme', 'plain', 'COMPLETED', '{"phase":5,"steps":"CC","attempts":[1,1],"work":[],"sequence":6,"ending":"COMPLETED","budgets":[{"run":"01a296a2-9acf-7000-b23b-1a76fe5a894a","limits":{"steps":2}}],"used":{"steps":2,"taskExecutions":2}}', '3', NULL, NULL, NULL, 'completed', '["completed"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a0e1-7000-a954-3a12a1551032', -71753187025507257, '2024-12-19 03:26:10.155735+00', '2024-12-19 03:26:10.284919+00', 'acme', 'failing', 'FAILED', '{"phase":5,"steps":"CF","attempts":[1,1],"work":[],"sequence":6,"ending":"FAILED","error":"Step \u0027mended\u0027 failed: Broken.","saga":{"stack":[],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'failed', '["failed"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a185-7000-a401-003a808e727a', -7574007786430566919, '2024-12-19 03:26:10.318295+00', NULL, 'acme', 'plain', 'DELAYED', '{"phase":1,"steps":"..","attempts":[0,0],"work":[{"kind":24,"node":-1,"dueAt":"2024-12-19T04:26:10.318295Z"}],"sequence":1,"budgets":[{"run":"01a296a2-a185-7000-a401-003a808e727a","limits":{"steps":2}}]}', '3', NULL, NULL, NULL, 'delayed', '["delayed"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', 1877932509442011446, '2024-12-19 03:26:11.619576+00', NULL, 'acme', 'sleeping', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-19T04:26:11.65199Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'sleeping', '["sleeping"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a1a7-7000-a910-6eebf8429aa8', 8466699890801880596, '2024-12-19 03:26:10.347108+00', NULL, 'acme', 'acting', 'WAITING_HUMAN', '{"steps":"o","attempts":[0],"work":[{}],"sequence":3}', '3', NULL, NULL, NULL, 'operator', '["operator"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a486-7000-a7a0-2aa240a07a6e', 1921301988158234057, '2024-12-19 03:26:11.079504+00', NULL, 'acme', 'asking', 'WAITING_HUMAN', '{"steps":"h.","attempts":[1,0],"work":[{"kind":21}],"sequence":4,"inbox":[{"number":1,"name":"go"}],"signalsReceived":1}', '3', NULL, NULL, NULL, 'asking', '["asking"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a6e7-7000-8ed9-73253a38f466', -2158113697204901637, '2024-12-19 03:26:11.690228+00', NULL, 'acme', 'limited', 'RUNNING', '{"steps":"s","attempts":[1],"work":[{"kind":22}],"sequence":3,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'signal', '["signal"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a545-7000-a5ee-a8964a97d840', 1877932509442011446, '2024-12-19 03:26:11.275588+00', NULL, 'acme', 'sleeping', 'PAUSED', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-19T04:26:11.44962Z"}],"sequence":4,"paused":true}', '3', NULL, NULL, NULL, 'paused', '["paused"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a8e6-7000-9f4b-7685402aa5c0', 5862576767298907573, '2024-12-19 03:26:12.203106+00', NULL, 'acme', 'retrying', 'RUNNING', '{"steps":"q","attempts":[1],"work":[{"attempt":1,"dueAt":"2024-12-19T04:33:05.357374Z"}],"sequence":3}', '3', NULL, NULL, NULL, 'retrying', '["retrying"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a79e-7000-8902-08e31f38f73c', -2158113697204901637, '2024-12-19 03:26:11.874657+00', NULL, 'acme', 'limited', 'PENDING', '{"phase":2,"steps":".","attempts":[0],"work":[{"kind":25,"node":-1}],"sequence":1,"permit":{"key":3952736170366454070,"limit":1}}', '3', NULL, NULL, NULL, 'pending', '["pending"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a7dd-7000-8ff7-88745108dcba', 8319864770092433975, '2024-12-19 03:26:11.946453+00', NULL, 'acme', 'leased', 'RUNNING', '{"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":1881509960216618122,"dueAt":"2024-12-19T04:26:12.00172Z"}],"sequence":4}', '3', NULL, NULL, NULL, 'leased', '["leased"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a856-7000-aaa4-2f94963e4124', 6952743464232385641, '2024-12-19 03:26:12.055137+00', NULL, 'acme', 'parent', 'RUNNING', '{"steps":"w","attempts":[1],"work":[{"kind":23,"child":"01a296a2-a870-7000-8cb3-7a9e6e4021d8"}],"sequence":3}', '3', NULL, NULL, NULL, 'parent', '["parent"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a9b7-7000-ae69-9cab1ea8c61a', -2707568649617748262, '2024-12-19 03:26:12.408257+00', NULL, 'acme', 'saga', 'ROLLING_BACK', '{"phase":4,"steps":"CCF.","attempts":[1,1,1,0],"work":[{"kind":3,"node":1,"attempt":1,"lease":6854253551840191297,"dueAt":"2024-12-19T04:26:12.421206Z"}],"sequence":8,"ending":"FAILED","error":"Step \u0027fail\u0027 failed: Declined.","saga":{"stack":[{"count":1},{"node":1,"count":1}],"undone":[],"wanted":true}}', '3', NULL, NULL, NULL, 'rolling-back', '["rolling-back"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a870-7000-8cb3-7a9e6e4021d8', 8504231387437263190, '2024-12-19 03:26:12.086687+00', NULL, 'acme', 'child', 'RUNNING', '{"steps":"z.","attempts":[1,0],"work":[{"kind":20,"dueAt":"2024-12-19T04:26:12.190342Z"}],"sequence":3,"parent":"01a296a2-a856-7000-aaa4-2f94963e4124"}', '3', '01a296a2-a856-7000-aaa4-2f94963e4124', '01a296a2-a856-7000-aaa4-2f94963e4124', NULL, NULL, NULL);
INSERT INTO delphi.runs VALUES ('01a296a2-a930-7000-b37b-765071604a26', -4455911856238715339, '2024-12-19 03:26:12.273598+00', NULL, 'acme', 'fanned', 'RUNNING', '{"steps":"r.","attempts":[1,0],"work":[{"kind":1,"item":2,"attempt":1,"lease":7466054552925608888,"dueAt":"2024-12-19T04:26:12.299664Z"}],"sequence":8,"fanOuts":{"0":{"total":3,"unfinished":[],"next":3,"done":2,"bytes":5}}}', '3', NULL, NULL, NULL, 'fanned', '["fanned"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a98a-7000-9fd9-125e6acba520', 2567380081581809299, '2024-12-19 03:26:12.364764+00', NULL, 'acme', 'looping', 'RUNNING', '{"steps":"Cr.","attempts":[1,1,0],"work":[{"node":1,"attempt":1,"lease":1173997121343462139,"dueAt":"2024-12-19T04:26:12.370246Z"}],"sequence":4}', '1', NULL, NULL, NULL, 'looping', '["looping"]');
INSERT INTO delphi.runs VALUES ('01a296a2-a9f7-7000-a973-1f1ca5a25298', 1252720884835814200, '2024-12-19 03:26:12.503528+00', '2024-12-19 03:26:12.522995+00', 'acme', 'secret', 'COMPLETED', '{"phase":5,"steps":"C","attempts":[1],"work":[],"sequence":4,"ending":"COMPLETED"}', '{"number": "4111111111111111"}', NULL, NULL, NULL, 'secret', '["secret"]');
INSERT INTO delphi.runs VALUES ('01a296a2-aa3f-7000-a73c-64780fef2aca', 8319864770092433975, '2024-12-19 03:26:12.545542+00', NULL, 'acme', 'leased', 'STOPPING', '{"phase":3,"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":3213447251729358508,"dueAt":"2024-12-19T04:26:12.554536Z","interrupted":true}],"sequence":5,"ending":"CANCELLED","error":"The run was cancelled.","saga":{"stack":[],"undone":[]}}', '3', NULL, NULL, NULL, 'stopping', '["stopping"]');
INSERT INTO delphi.schedules VALUES ('acme', '\xbd3038078d1bb17253452be792756a86621cf46cd44c9a197a85efc3c375ca26', 'yearly', 'triggered', '0 0 1 1 *', 'UTC', '9', 'FireOnce', 'Allow', false, '2025-01-01 00:00:00+00', NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO delphi.spending VALUES ('01a296a2-9acf-7000-b23b-1a76fe5a894a', 0, 2, 2, 0, 'acme');
INSERT INTO delphi.start_keys VALUES ('acme', '\x4ddb3e96801a1ee2b77dc5247c0db478d5f97a93b90e7cdb09f5f51d43764b08', '01a296a2-9acf-7000-b23b-1a76fe5a894a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '01a296a2-a0e1-7000-a954-3a12a1551032');
INSERT INTO delphi.start_keys VALUES ('acme', '\x16d79713fa05466859e2d81f3de2c89420c1e223216a56915fa3a78116b547e8', '01a296a2-a185-7000-a401-003a808e727a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x06e55b633481f7bb072957eabcf110c972e86691c3cfedabe088024bffe42f23', '01a296a2-a1a7-7000-a910-6eebf8429aa8');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8636c9478370900bee1ac6a093769b8d042c307e9ab94fcb7b2a41fdd19cd00b', '01a296a2-a486-7000-a7a0-2aa240a07a6e');
INSERT INTO delphi.start_keys VALUES ('acme', '\xa7a9dc5bcf71adb2edc202814060a5ab6fca515382e9f1133dcc47d52d9090a2', '01a296a2-a545-7000-a5ee-a8964a97d840');
INSERT INTO delphi.start_keys VALUES ('acme', '\x8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '01a296a2-a62c-7000-a8a9-f4c1d68bb084');
INSERT INTO delphi.start_keys VALUES ('acme', '\x546f04bb7ac096c418d0b3d7b933d20e46dc7608024ff2b0cdf86f0f206fd6f9', '01a296a2-a6a2-7000-a85b-6f9d0108c080');
INSERT INTO delphi.start_keys VALUES ('acme', '\xd041924c15885af6d06530a425c6dbffc80520150c4dd264f40b4364b12421a8', '01a296a2-a6e7-7000-8ed9-73253a38f466');
INSERT INTO delphi.start_keys VALUES ('acme', '\x62a2fed3d6e08c44835fce71f02210b1ddabfb066e39edf1e6c261988f824dd3', '01a296a2-a79e-7000-8902-08e31f38f73c');
INSERT INTO delphi.start_keys VALUES ('acme', '\x1ef001c44773ada34af4534af34dfedffb7f112e831b0572b0998b6b3e167cca', '01a296a2-a7dd-7000-8ff7-88745108dcba');
INSERT INTO delphi.start_keys VALUES ('acme', '\xe47125968b3b71049fbc4802d1e40a71ea1359decfabacf70b34588037d4ff0c', '01a296a2-a856-7000-aaa4-2f94963e4124');
INSERT INTO delphi.start_keys VALUES ('acme', '\x6cc8d29769c753303da01dff740064094f4f7b1c34a768285c54eb5e1a713e02', '01a296a2-a8d2-7000-8a59-9e6207697378');
INSERT INTO delphi.start_keys VALUES ('acme', '\x66e11022d98ccacefb7fd99f9eedc2e877da472ad46bad0f331ead6786f76a32', '01a296a2-a8e6-7000-9f4b-7685402aa5c0');
INSERT INTO delphi.start_keys VALUES ('acme', '\x5179ffa71ca94c35d6aa51c09deea2d584df65bf7a3fc18a5935acc726c694a2', '01a296a2-a930-7000-b37b-765071604a26');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2327634a27d2be615ce55d05e684dbb06020ab60eb92218d80cb328af761e034', '01a296a2-a98a-7000-9fd9-125e6acba520');
INSERT INTO delphi.start_keys VALUES ('acme', '\x315d1930fa1adf28270bc23f780d8f941caaa63b904cd5fe042d3bfaa0f5f8ce', '01a296a2-a9b7-7000-ae69-9cab1ea8c61a');
INSERT INTO delphi.start_keys VALUES ('acme', '\x2bb80d537b1da3e38bd30361aa855686bde0eacd7162fef6a25fe97bf527a25b', '01a296a2-a9f7-7000-a973-1f1ca5a25298');
INSERT INTO delphi.start_keys VALUES ('acme', '\x9ea90488b5c8219acc0b2eb36f115242abdbc865d061c24f2c8dfc0c9b57efab', '01a296a2-aa3f-7000-a73c-64780fef2aca');
INSERT INTO delphi.stream_items VALUES ('01a296a2-a6a2-7000-a85b-6f9d0108c080', 0, '7686b468-261d-4d89-a433-f0e8cecdd820', '2024-12-19 03:26:11.679771+00', NULL, '\x836ff184e7b41b1e13cb5fd89fa1de98dbbab99e9d2918913ff43b86a5c7c213', 'acme', 'log', NULL, '"before"');
INSERT INTO delphi.tenants VALUES ('acme', NULL, 'Acme', NULL, NULL, false, '2024-12-19 03:26:08.483719+00');
INSERT INTO delphi.wake_index VALUES ('acme', 157939808646095, '2024-12-19 03:26:11.887308+00', NULL, NULL, '2024-12-19 21:17:09.736254+00', 0, 0, false);
INSERT INTO delphi.workers VALUES ('01a296a2-ab7f-784b-98de-74b760cdccdc', '2024-12-19 03:26:12.866711+00', '2024-12-20 03:26:12.866711+00', NULL, NULL, false, 'acme', 'box', '{gpu}', '\x804e58670b2b9dddd5a6d9ca537cbf00f5f47991bc0e0e210a9ae45819363fe1', NULL);
SELECT pg_catalog.setval('delphi.action_audit_number_seq', 3, true);
ALTER TABLE ONLY delphi.action_audit
    ADD CONSTRAINT action_audit_pkey PRIMARY KEY (action_id, number);
ALTER TABLE ONLY delphi.actions
    ADD CONSTRAINT actions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.chores
    ADD CONSTRAINT chores_pkey PRIMARY KEY (name);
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
ALTER TABLE ONLY delphi.keys
    ADD CONSTRAINT keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (track, version);
ALTER TABLE ONLY delphi.missing_code
    ADD CONSTRAINT missing_code_pkey PRIMARY KEY (tenant, needs);
ALTER TABLE ONLY delphi.payloads
    ADD CONSTRAINT payloads_pkey PRIMARY KEY (run_id, node, kind, item);
ALTER TABLE ONLY delphi.permits
    ADD CONSTRAINT permits_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY delphi.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (run_id, work);
ALTER TABLE ONLY delphi.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY delphi.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (tenant, id_hash);
ALTER TABLE ONLY delphi.spending
    ADD CONSTRAINT spending_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY delphi.start_keys
    ADD CONSTRAINT start_keys_pkey PRIMARY KEY (tenant, key_hash);
ALTER TABLE ONLY delphi.stream_items
    ADD CONSTRAINT stream_items_pkey PRIMARY KEY (run_id, name_hash, "position");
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
CREATE INDEX actions_listed ON delphi.actions USING btree (tenant, status, created_at, id);
CREATE INDEX actions_traced ON delphi.actions USING btree (trace);
CREATE INDEX entities_aged ON delphi.entities USING btree (tenant, seen_at);
CREATE INDEX events_due ON delphi.events USING btree (tenant, retry_at) WHERE (retry_at IS NOT NULL);
CREATE INDEX events_listed ON delphi.events USING btree (tenant, status, created_at, id);
CREATE INDEX events_traced ON delphi.events USING btree (trace);
CREATE INDEX keys_listed ON delphi.keys USING btree (tenant, created_at);
CREATE INDEX permits_in_turn ON delphi.permits USING btree (tenant, key, granted, lane, requested_at, run_id);
CREATE INDEX provider_turns_recent ON delphi.provider_turns USING btree (tenant, provider, made, at);
CREATE INDEX queue_due ON delphi.queue USING btree (tenant, lane, due_at);
CREATE INDEX queue_labelled ON delphi.queue USING btree (tenant, needs, lane, due_at) WHERE ((lane >= 90) AND (lane <= 92));
CREATE INDEX runs_listed ON delphi.runs USING btree (tenant, workflow, status, created_at, id);
CREATE INDEX runs_tagged ON delphi.runs USING gin (tags jsonb_path_ops) WHERE (tags IS NOT NULL);
CREATE INDEX runs_traced ON delphi.runs USING btree (trace) WHERE (trace IS NOT NULL);
CREATE INDEX schedules_declared ON delphi.schedules USING btree (tenant) WHERE (declared_by IS NOT NULL);
CREATE INDEX schedules_due ON delphi.schedules USING btree (tenant, next_at) WHERE ((NOT paused) AND (NOT retired));
CREATE INDEX wake_index_cron ON delphi.wake_index USING btree (cron_at, tenant) WHERE ((cron_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_declarations ON delphi.wake_index USING btree (declarations) WHERE ((failures = 0) AND (NOT suspended));
CREATE INDEX wake_index_recheck ON delphi.wake_index USING btree (recheck_at, tenant) WHERE ((recheck_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_timeouts ON delphi.wake_index USING btree (timeouts_at, tenant) WHERE ((timeouts_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX wake_index_wake ON delphi.wake_index USING btree (wake_at, tenant) WHERE ((wake_at IS NOT NULL) AND (NOT suspended));
CREATE INDEX workers_listed ON delphi.workers USING btree (tenant, created_at);
