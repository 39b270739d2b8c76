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
    (SELECT v_now - min(q.due_at) FROM generate_series({Lane.Timers}, {Lane.Low}) l, LATERAL (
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
      SELECT q.run_id FROM generate_series({Lane.Timers}, {Lane.Low}) l, LATERAL (
        SELECT * FROM delphi.queue WHERE tenant = p_tenant AND lane = l AND due_at <= least(v_now, v_noticed + interval '1 minute')
        ORDER BY due_at LIMIT 10 * p_most) q
      WHERE q.due_at <= (SELECT m.noticed_at + interval '1 minute' FROM delphi.missing_code m WHERE m.tenant = p_tenant AND m.needs = q.needs)) q;
    stranded := least(stranded, p_most);
  END IF;
END $$;
