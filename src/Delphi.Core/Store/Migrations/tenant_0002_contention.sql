-- Queues for the lock of one run, which a worker that never waits would not get while others keep queueing for it. The run is the
-- given one, or else the one that has been due longest. False if its holder kept it for too long.
CREATE FUNCTION delphi.await_run(p_tenant text, p_run uuid, p_lanes smallint[], p_floors timestamptz[], p_lacking bigint[])
RETURNS boolean LANGUAGE plpgsql
SET lock_timeout = '100ms' SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off AS $$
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
