-- Positions are given out under an advisory lock that covers a run's streams, and not under the run's own lock.
-- Release 1's writers know only the run's lock, so a trigger brings them under this one.

-- When one of those last lost a race for a position, in Unix seconds. Only a sequence outlives the loser's rollback.
CREATE SEQUENCE delphi.stream_conflict_at;

-- Like the trigger, it runs as the schema's owner, so that a role which was granted only the tables goes on working.
CREATE FUNCTION delphi.had_stream_conflict() RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog AS $$
BEGIN
  RETURN abs(extract(epoch FROM clock_timestamp()) - (SELECT last_value FROM delphi.stream_conflict_at)) < 10;
END $$;

CREATE FUNCTION delphi.check_stream_position() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off AS $$
BEGIN
  PERFORM pg_advisory_xact_lock({AdvisoryLocks.Streams}, uuid_hash(NEW.run_id));
  IF EXISTS (SELECT FROM delphi.stream_items i WHERE i.run_id = NEW.run_id AND i.name_hash = NEW.name_hash AND i.position = NEW.position) THEN
    PERFORM setval('delphi.stream_conflict_at', extract(epoch FROM clock_timestamp())::bigint);
    -- Release 1 tries again after this error, and would not after a unique violation.
    RAISE 'Another writer took the position in the stream.' USING ERRCODE = 'serialization_failure';
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER check_position BEFORE INSERT ON delphi.stream_items FOR EACH ROW
WHEN (current_setting('delphi.streams_locked', true) IS DISTINCT FROM 'yes') EXECUTE FUNCTION delphi.check_stream_position();

-- Locks the runs' streams, and then reads for each write, in order, all that decides it. The tenant is null if there is no such run.
CREATE FUNCTION delphi.lock_streams(
  p_runs uuid[], p_hashes bytea[], p_work integer[], p_leases bigint[], p_write_ids uuid[], p_repeats_from bigint[])
RETURNS TABLE (tenant text, has_ended boolean, holds_lease boolean, next_position bigint, is_closed boolean, written_at bigint)
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_run uuid;
  v_key integer;
BEGIN
  -- A writer of release 1 could lose every race against writers that never pause, so for a while they queue with it.
  IF delphi.had_stream_conflict() THEN
    FOR v_run IN SELECT DISTINCT unnest(p_runs) ORDER BY 1 LOOP
      PERFORM FROM delphi.runs r WHERE r.id = v_run FOR UPDATE;
    END LOOP;
  END IF;

  -- In order, so that two batches cannot deadlock.
  FOR v_key IN SELECT DISTINCT uuid_hash(unnest(p_runs)) ORDER BY 1 LOOP
    PERFORM pg_advisory_xact_lock({AdvisoryLocks.Streams}, v_key);
  END LOOP;
  PERFORM set_config('delphi.streams_locked', 'yes', true);

  RETURN QUERY
    SELECT run.tenant::text, run.ended_at IS NOT NULL,
      w.lease IS NULL OR coalesce(w.lease = (SELECT q.lease FROM delphi.queue q WHERE q.run_id = w.run_id AND q.work = w.work), false),
      coalesce(last.position + 1, 0), coalesce(last.closes, false),
      CASE WHEN w.repeats_from IS NOT NULL THEN (
        SELECT i.position FROM delphi.stream_items i
        WHERE i.run_id = w.run_id AND i.name_hash = w.name_hash AND i.position >= w.repeats_from AND i.write_id = w.write_id
        ORDER BY i.position LIMIT 1) END
    FROM unnest(p_runs, p_hashes, p_work, p_leases, p_write_ids, p_repeats_from)
      WITH ORDINALITY w (run_id, name_hash, work, lease, write_id, repeats_from, place)
    LEFT JOIN LATERAL (SELECT r.tenant, r.ended_at FROM delphi.runs r WHERE r.id = w.run_id LIMIT 1) run ON true
    LEFT JOIN LATERAL (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = w.run_id AND i.name_hash = w.name_hash ORDER BY i.position DESC LIMIT 1) last ON true
    ORDER BY w.place;
END $$;

-- Reads a page. It has no row if the tenant has no such run, and one with a null position if the page is empty.
CREATE FUNCTION delphi.read_stream(p_tenant text, p_run uuid, p_hash bytea, p_from bigint, p_limit integer, p_bytes integer)
RETURNS TABLE (is_over boolean, last_position bigint, item_position bigint, written_at timestamptz, step text, attempt integer, value text)
LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_tenant text;
  v_has_ended boolean;
BEGIN
  SELECT r.tenant, r.ended_at IS NOT NULL INTO v_tenant, v_has_ended FROM delphi.runs r WHERE r.id = p_run;
  IF v_tenant IS DISTINCT FROM p_tenant THEN
    RETURN;
  END IF;

  -- A write that found the run going may not have committed yet. Any that gets the lock after this finds it ended.
  IF v_has_ended THEN
    PERFORM pg_advisory_xact_lock_shared({AdvisoryLocks.Streams}, uuid_hash(p_run));
  END IF;

  RETURN QUERY
    SELECT v_has_ended OR coalesce(last.closes, false), coalesce(last.position - last.closes::integer, -1),
      page.position, page.at, page.step, page.attempt, page.value
    FROM (SELECT) one
    LEFT JOIN (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = p_run AND i.name_hash = p_hash ORDER BY i.position DESC LIMIT 1) last ON true
    LEFT JOIN (
      SELECT i.*, sum(octet_length(i.value)) OVER (ORDER BY i.position) - octet_length(i.value) AS bytes_before FROM delphi.stream_items i
      WHERE i.run_id = p_run AND i.name_hash = p_hash AND i.position >= p_from AND i.position < p_from + p_limit AND i.value IS NOT NULL) page
      ON page.bytes_before < p_bytes
    ORDER BY page.position;
END $$;

-- How many items each stream has, in order; null for one that has ended.
CREATE FUNCTION delphi.stream_lengths(p_runs uuid[], p_hashes bytea[]) RETURNS SETOF bigint LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  RETURN QUERY
    SELECT CASE WHEN (SELECT r.ended_at IS NULL FROM delphi.runs r WHERE r.id = s.run_id) AND last.closes IS NOT TRUE
      THEN coalesce(last.position + 1, 0) END
    FROM unnest(p_runs, p_hashes) WITH ORDINALITY s (run_id, name_hash, place)
    LEFT JOIN LATERAL (
      SELECT i.position, i.value IS NULL AS closes FROM delphi.stream_items i
      WHERE i.run_id = s.run_id AND i.name_hash = s.name_hash ORDER BY i.position DESC LIMIT 1) last ON true
    ORDER BY s.place;
END $$;
