-- Which runs are stranded, and which wait for a person. Lists, the overview and the fleet all ask here. These are plain SQL without
-- settings, so that the planner folds them into the statement that calls them.

-- A worker renews its note of missing code every half minute, so work that came due well after the last renewal has not been passed over.
CREATE FUNCTION delphi.missing_code_notes(p_tenant text) RETURNS TABLE (needs bigint, reason text, holds_until timestamptz)
LANGUAGE sql STABLE AS $$
  SELECT m.needs, m.reason, least(delphi.now(), m.noticed_at + interval '1 minute') FROM delphi.missing_code m WHERE m.tenant = p_tenant
$$;

-- Why workers have passed over a row of the queue. There is no row if they have not.
CREATE FUNCTION delphi.why_stranded(p_tenant text, p_needs bigint, p_due_at timestamptz) RETURNS TABLE (reason text) LANGUAGE sql STABLE AS $$
  SELECT n.reason FROM delphi.missing_code_notes(p_tenant) n WHERE n.needs = p_needs AND p_due_at <= n.holds_until OFFSET 0
$$;

-- A run is given once for each such row. Only the oldest p_most_in_lane rows of each lane are looked at, or all if that is null.
CREATE FUNCTION delphi.stranded_runs(p_tenant text, p_most_in_lane integer) RETURNS TABLE (run_id uuid) LANGUAGE sql STABLE AS $$
  SELECT q.run_id FROM generate_series({Lane.Timers}, {Lane.Low}) l, LATERAL (
    SELECT * FROM delphi.queue
    WHERE tenant = p_tenant AND lane = l AND due_at <= (SELECT max(holds_until) FROM delphi.missing_code_notes(p_tenant))
    ORDER BY due_at LIMIT p_most_in_lane OFFSET 0) q
  WHERE EXISTS (SELECT FROM delphi.why_stranded(p_tenant, q.needs, q.due_at))
$$;

CREATE FUNCTION delphi.waiting_runs(p_tenant text) RETURNS TABLE (run_id uuid) LANGUAGE sql STABLE AS $$
  SELECT r.id FROM unnest(ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant)) w, LATERAL (
    SELECT id FROM delphi.runs WHERE tenant = p_tenant AND workflow = w AND status = 'WAITING_HUMAN' OFFSET 0) r
$$;
