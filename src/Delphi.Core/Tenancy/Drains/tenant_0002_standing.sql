PERFORM delphi.add_index('runs_failed', 'runs', $index$(tenant, ended_at) WHERE status = 'FAILED'$index$);

-- What a drain tells the platform of a tenant: the runs that failed in the last day, the runs that wait, and the age of its queue.
-- Each count stops at p_most.
CREATE FUNCTION delphi.tenant_standing(
  p_tenant text, p_most integer,
  OUT failed integer, OUT failure_rate float8, OUT stranded integer, OUT waiting integer, OUT since_failure interval, OUT queue_age interval)
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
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
    (SELECT v_now - min(q.due_at) FROM generate_series({Lane.Timers}, {Lane.Low}) l, LATERAL (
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
