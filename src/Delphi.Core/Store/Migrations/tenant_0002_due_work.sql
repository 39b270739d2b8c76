-- Release 1 cannot read a state that begins with its format, and would postpone that run whenever it came due. So the functions that
-- it calls to find work pass over such runs, and later releases call those with one more parameter.

-- Locks the given runs, and those with rows due in the given lanes, as its namesake in version 1 did.
CREATE FUNCTION delphi.lock_runs(
  p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamptz[], p_limits integer[], p_lacking bigint[], p_for_release_1 boolean)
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
      SELECT q.run_id FROM delphi.queue q JOIN delphi.runs r ON r.id = ANY (ARRAY[q.run_id])
      WHERE q.tenant = p_tenant AND q.lane = p_lanes[i] AND q.due_at >= p_floors[i] AND q.due_at <= delphi.now()
        AND q.needs <> ALL (p_lacking) AND NOT (p_for_release_1 AND starts_with(r.state, '{"format":'))
      ORDER BY q.due_at LIMIT p_limits[i] - cardinality(v_ready)
      FOR UPDATE OF r, q SKIP LOCKED);
    IF p_lanes[i] <= {Lane.Timers} THEN
      v_timed := v_timed || v_found;
    ELSE
      v_ready := v_ready || v_found;
    END IF;
  END LOOP;

  RETURN QUERY
    SELECT k.id, r.definition, r.state, r.created_at, r.trace, r.input,
      CASE WHEN k.id = ANY (v_timed) THEN
        ARRAY(SELECT q.work FROM delphi.queue q WHERE q.run_id = k.id AND q.lane + 0 <= {Lane.Timers} AND q.due_at + interval '0' <= delphi.now())
      END
    FROM (SELECT DISTINCT unnest(p_runs || v_timed || v_ready) AS id) k
    LEFT JOIN LATERAL (
      SELECT r.definition, r.state, r.created_at, r.trace, CASE WHEN octet_length(r.input) <= 2000 THEN r.input END AS input
      FROM delphi.runs r WHERE r.id = k.id FOR UPDATE SKIP LOCKED) r ON true
    WHERE r.state IS NOT NULL OR EXISTS (SELECT FROM delphi.runs busy WHERE busy.id = k.id OFFSET 0);
END $$;

CREATE OR REPLACE FUNCTION delphi.lock_runs(
  p_tenant text, p_runs uuid[], p_lanes smallint[], p_floors timestamptz[], p_limits integer[], p_lacking bigint[])
RETURNS TABLE (id uuid, definition bigint, state text, created_at timestamptz, trace uuid, input text, due_work integer[])
LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY SELECT * FROM delphi.lock_runs(p_tenant, p_runs, p_lanes, p_floors, p_limits, p_lacking, true);
END $$;

-- When each lane is next due, looking no further back than its floor, and how long that took.
CREATE FUNCTION delphi.next_due(
  p_tenant text, p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[], p_for_release_1 boolean, OUT due timestamptz[], OUT took interval)
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_began timestamptz := clock_timestamp();
BEGIN
  due := ARRAY(
    SELECT (
      SELECT q.due_at FROM delphi.queue q
      WHERE q.tenant = p_tenant AND q.lane = l.lane AND q.due_at >= l.floor AND q.needs <> ALL (p_lacking)
        AND NOT (p_for_release_1 AND (SELECT starts_with(r.state, '{"format":') FROM delphi.runs r WHERE r.id = q.run_id))
      ORDER BY q.due_at LIMIT 1)
    FROM unnest(p_lanes, p_floors) l (lane, floor));
  took := clock_timestamp() - v_began;
END $$;

CREATE OR REPLACE FUNCTION delphi.next_due(
  p_tenant text, p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[], OUT due timestamptz[], OUT took interval)
LANGUAGE plpgsql AS $$
BEGIN
  SELECT n.due, n.took INTO due, took FROM delphi.next_due(p_tenant, p_lanes, p_floors, p_lacking, true) n;
END $$;
