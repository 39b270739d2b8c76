-- The work that holds, or waits for, a place under a limit. Rows follow from their runs' states. Only who holds the advisory lock of a
-- line changes or deletes its rows, or touches the parked queue rows of their work.
CREATE TABLE delphi.places (
  run_id uuid NOT NULL,
  line bigint NOT NULL,
  asked_at timestamptz NOT NULL,
  -- For a debounce: when it will have been left alone for long enough, and when the longest wait of its burst ends.
  quiet_at timestamptz,
  latest_at timestamptz,
  work integer NOT NULL,
  places integer NOT NULL,
  position smallint NOT NULL,
  lane smallint NOT NULL,
  -- Null once it has been turned away.
  granted boolean DEFAULT false,
  -- Work that holds its place keeps it until its run has ended.
  replaced_by uuid,
  tenant text COLLATE "C" NOT NULL,
  PRIMARY KEY (run_id, work, position)
) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 5000, autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false);

CREATE INDEX places_in_line ON delphi.places (tenant, line, granted, lane, asked_at, run_id, work) WHERE granted IS NOT NULL;

-- A row that a round has locked is left alone. That round may be waiting for the line, and will see the news as it settles it. No scan can
-- lock a parked row, since work is parked by a delete and an insert.
CREATE FUNCTION delphi.wake_work(p_run uuid, p_work integer, p_at timestamptz) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM delphi.queue WHERE run_id = p_run AND work = p_work AND due_at + interval '0' > p_at FOR UPDATE SKIP LOCKED;
  IF FOUND THEN
    UPDATE delphi.queue SET lane = {Lane.Timers}, due_at = p_at WHERE run_id = p_run AND work = p_work;
  END IF;
END $$;

CREATE FUNCTION delphi.grant_place(p_place delphi.places) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  UPDATE delphi.places SET granted = true WHERE run_id = p_place.run_id AND work = p_place.work AND position = p_place.position;
  PERFORM delphi.wake_work(p_place.run_id, p_place.work, delphi.now());
END $$;

CREATE FUNCTION delphi.replace_place(p_place delphi.places, p_winner uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  UPDATE delphi.places SET replaced_by = p_winner, granted = nullif(granted, false)
  WHERE run_id = p_place.run_id AND work = p_place.work AND position = p_place.position;
  PERFORM delphi.wake_work(p_place.run_id, p_place.work, delphi.now());
END $$;

-- Tells those who wait in a line, or else those who hold it, that another run takes their place.
CREATE FUNCTION delphi.replace_others(p_winner delphi.places, p_granted boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM delphi.replace_place(p, p_winner.run_id) FROM delphi.places p
  WHERE tenant = p_winner.tenant AND line = p_winner.line AND granted = p_granted AND granted IS NOT NULL
    AND replaced_by IS NULL AND run_id <> p_winner.run_id;
END $$;

-- Gives out the free places of a concurrency limit or a throttle.
CREATE FUNCTION delphi.settle_in_turn(p_tenant text, p_line bigint) RETURNS void LANGUAGE plpgsql AS $$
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

-- Each start replaces the one before it, unless that one's wait was over by then.
CREATE FUNCTION delphi.settle_debounce(p_tenant text, p_line bigint) RETURNS void LANGUAGE plpgsql AS $$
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

CREATE FUNCTION delphi.settle_singleton(p_tenant text, p_line bigint, p_newest_wins boolean) RETURNS void LANGUAGE plpgsql AS $$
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

CREATE FUNCTION delphi.remove_places(p_runs uuid[], p_work integer[], p_positions smallint[], p_kinds integer[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_place delphi.places;
BEGIN
  FOR i IN 1 .. cardinality(p_runs) LOOP
    DELETE FROM delphi.places WHERE run_id = p_runs[i] AND work = p_work[i] AND position = p_positions[i] RETURNING * INTO v_place;

    -- Starts in callers' transactions came while it ran, though nobody has looked at them yet.
    IF v_place.granted AND v_place.replaced_by IS NULL AND p_kinds[i] = {LimitKind.SkipNewer} THEN
      PERFORM delphi.replace_others(v_place, false);
    END IF;
  END LOOP;
END $$;

-- Settles lines, and then wakes the given work, which has just been parked, if there is news for it. That may have come while it was awake.
CREATE FUNCTION delphi.settle_lines(
  p_tenants text[], p_lines bigint[], p_kinds integer[], p_runs uuid[], p_work integer[], p_positions smallint[], p_held boolean[])
RETURNS void LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  FOR i IN 1 .. cardinality(p_lines) LOOP
    IF p_kinds[i] = {LimitKind.Debounce} THEN
      PERFORM delphi.settle_debounce(p_tenants[i], p_lines[i]);
    ELSIF p_kinds[i] IN ({LimitKind.SkipNewer}, {LimitKind.CancelOlder}) THEN
      PERFORM delphi.settle_singleton(p_tenants[i], p_lines[i], p_kinds[i] = {LimitKind.CancelOlder});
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

-- As in version 1, but it leaves alone the parked row of a singleton's holder, whose line it has not locked.
CREATE OR REPLACE FUNCTION delphi.settle_permits(
  p_tenant text, p_runs uuid[], p_keys bigint[], p_places integer[], p_lanes smallint[], p_requested_at timestamptz[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET jit = off AS $$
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
      UPDATE delphi.queue q SET lane = {Lane.Timers}, due_at = delphi.now()
      WHERE q.run_id = v_next.run_id AND q.lane + 0 = {Lane.Parked} AND q.needs = 0;
    END LOOP;
  END LOOP;
END $$;
