-- Statistics taken while a table was nearly empty, or before a tenant came, make every way to read it look equally cheap, and a
-- function keeps the plan that it chose. So each statement is left only one way.

-- Postgres would also use these indexes to find a row by its id, reading all of a tenant's entries or all there are. The predicates
-- hold for every row, and hide each index from statements that do not name that column.
PERFORM delphi.add_index(
  'runs_by_status', 'runs', '(tenant, workflow, status, created_at, id) WHERE status IS NOT NULL', p_replaces => 'runs_listed');
PERFORM delphi.add_index(
  'permits_by_key', 'permits', '(tenant, key, granted, lane, requested_at, run_id) WHERE key IS NOT NULL', p_replaces => 'permits_in_turn');

-- These join on "key = ANY (ARRAY[value])", which can only be a probe of the key's index for each value. With "key = value" the
-- planner may instead walk the whole index, and search the batch for each row. Only release 1 calls the first three.
CREATE OR REPLACE FUNCTION delphi.update_runs(p_now timestamptz, p_ids uuid[], p_statuses text[], p_states text[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  UPDATE delphi.runs r
  SET status = n.status, state = n.state,
    ended_at = CASE WHEN n.status IN ('COMPLETED', 'FAILED', 'CANCELLED') THEN coalesce(r.ended_at, p_now) END
  FROM unnest(p_ids, p_statuses, p_states) n (id, status, state)
  WHERE r.id = ANY (ARRAY[n.id]);
END $$;

CREATE OR REPLACE FUNCTION delphi.update_queue_rows(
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
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work;
END $$;

CREATE OR REPLACE FUNCTION delphi.delete_queue_rows(p_runs uuid[], p_work integer[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  DELETE FROM delphi.queue q USING unnest(p_runs, p_work) n (run_id, work)
  WHERE q.run_id = ANY (ARRAY[n.run_id]) AND q.work = n.work;
END $$;

CREATE OR REPLACE FUNCTION delphi.renew_leases(p_runs uuid[], p_work integer[], p_leases bigint[], p_lease interval)
RETURNS TABLE (place integer) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  -- By this lock end_stuck_sessions knows the session.
  PERFORM pg_advisory_xact_lock_shared({AdvisoryLocks.Transition}, 0);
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
