-- A tenant's firings and retries of events, whatever code they need: how many are overdue, since when, and the first that is not.
CREATE FUNCTION delphi.pending_maintenance(p_tenant text, OUT overdue bigint, OUT overdue_since timestamptz, OUT next_at timestamptz)
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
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
