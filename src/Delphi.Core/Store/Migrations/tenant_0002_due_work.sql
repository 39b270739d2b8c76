-- Release 1 cannot read a state that begins with its format, and would postpone that run whenever it came due. So the functions that
-- it calls to find work pass over such runs.

-- Locks the given runs, and those with rows due in the given lanes, without ever waiting. Each tenant's lanes come together, and a
-- lane's limit counts the rows taken from that tenant's slot-taking lanes before it. A given run that somebody holds has a null state.
CREATE FUNCTION delphi.lock_due_runs(
  p_runs uuid[], p_tenants text[], p_lanes smallint[], p_floors timestamptz[], p_limits integer[], p_lacking bigint[], p_for_release1 boolean)
RETURNS TABLE (id uuid, definition bigint, state text, created_at timestamptz, trace uuid, input text, due_work integer[], tenant text)
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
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
    IF p_lanes[i] <= {Lane.Timers} THEN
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
          ARRAY(SELECT q.work FROM delphi.queue q WHERE q.run_id = k.id AND q.lane + 0 <= {Lane.Timers} AND q.due_at + interval '0' <= v_now)
        END,
        coalesce(r.tenant, (SELECT busy.tenant FROM delphi.runs busy WHERE busy.id = k.id))::text COLLATE "default" AS owner
      FROM (SELECT DISTINCT unnest(p_runs || v_timed || v_ready) AS id) k
      LEFT JOIN LATERAL (
        SELECT r.definition, r.state, r.created_at, r.trace, CASE WHEN octet_length(r.input) <= 2000 THEN r.input END AS input, r.tenant
        FROM delphi.runs r WHERE r.id = k.id FOR UPDATE SKIP LOCKED) r ON true) run
    WHERE run.owner IS NOT NULL;
END $$;

-- Only release 1 calls this.
CREATE OR REPLACE FUNCTION delphi.lock_runs(
  p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamptz[], p_limits integer[], p_lacking bigint[])
RETURNS TABLE (id uuid, definition bigint, state text, created_at timestamptz, trace uuid, input text, due_work integer[])
LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY
    SELECT l.id, l.definition, l.state, l.created_at, l.trace, l.input, l.due_work
    FROM delphi.lock_due_runs(p_runs, array_fill(p_tenant, ARRAY[cardinality(p_lanes)]), p_lanes, p_floors, p_limits, p_lacking, true) l;
END $$;

-- When each lane of a tenant is next due, in order, looking no further back than its floor, and how long all of that took.
CREATE FUNCTION delphi.due_times(p_tenants text[], p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[], p_for_release1 boolean)
RETURNS TABLE (due timestamptz, took interval, tenant text) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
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

-- Only release 1 calls this.
CREATE OR REPLACE FUNCTION delphi.next_due(
  p_tenant text, p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[], OUT due timestamptz[], OUT took interval)
LANGUAGE plpgsql AS $$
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
