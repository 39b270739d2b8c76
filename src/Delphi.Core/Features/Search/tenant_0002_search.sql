-- The search index. A block has a line of text for each of a stretch of a tenant's runs, in order of start, and about fills a page.
-- Searching all blocks for a piece of text is quick, and says which stretches are worth reading. They are made after the fact, so that
-- a start pays nothing. The runs after the last block are read one by one.
CREATE TABLE delphi.search_blocks (
  first_at timestamptz NOT NULL,
  first_id uuid NOT NULL,
  last_at timestamptz NOT NULL,
  last_id uuid NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  lines text COLLATE "C" NOT NULL,
  PRIMARY KEY (tenant, last_at, last_id)
) WITH (toast_tuple_target = 8160);

CREATE FUNCTION delphi.tags_as_text(p_tags jsonb) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
  RETURN (SELECT string_agg(tag, E'\t') FROM jsonb_array_elements_text(p_tags) tag);
END $$;

-- None of these ever changes, or holds a control character.
CREATE FUNCTION delphi.search_line(p_id uuid, p_key text, p_tags jsonb) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT lower(concat_ws(E'\t', p_id, p_key, delphi.tags_as_text(p_tags)) COLLATE "default")
$$;

-- Every run that started before this time has been committed, or never will be. Null if a writer's age cannot be seen, as another role's
-- cannot. Release 1's callers hold only the lock on the table. The margin is for the moment between a statement's time and its lock.
CREATE FUNCTION delphi.starts_settled_before() RETURNS timestamptz LANGUAGE plpgsql SET enable_hashjoin = on AS $$
BEGIN
  PERFORM pg_stat_clear_snapshot();
  RETURN (
    SELECT delphi.now() - interval '5 seconds' - greatest(max(statement_timestamp() - a.xact_start), interval '0')
    FROM pg_locks l LEFT JOIN pg_stat_get_activity(NULL) a USING (pid)
    WHERE l.database = (SELECT oid FROM pg_database WHERE datname = current_database()) AND a.state IS DISTINCT FROM 'idle'
      AND (l.locktype = 'advisory' AND l.objsubid = 2 AND l.classid IN ({AdvisoryLocks.Transition}, {AdvisoryLocks.JoinedStart})
        OR l.relation = 'delphi.runs'::regclass AND l.mode = 'RowExclusiveLock')
    HAVING count(*) = count(a.xact_start));
END $$;

-- Adds blocks for up to p_most runs, if at least p_fewest lack one. Says whether more may be waiting.
CREATE FUNCTION delphi.extend_search_index(p_tenant text, p_statuses text[], p_fewest integer, p_most integer) RETURNS boolean LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_at timestamptz;
  v_id uuid;
  v_before timestamptz;
  v_ids uuid[];
  v_workflows text[];
BEGIN
  IF NOT pg_try_advisory_xact_lock({AdvisoryLocks.SearchIndex}, hashtext(p_tenant)) THEN
    RETURN false;
  END IF;

  SELECT b.last_at, b.last_id INTO v_at, v_id FROM delphi.search_blocks b WHERE b.tenant = p_tenant ORDER BY b.last_at DESC, b.last_id DESC LIMIT 1;
  IF v_at > delphi.now() THEN
    -- The clock has been set back, so new runs are starting among those that have their blocks.
    DELETE FROM delphi.search_blocks b WHERE b.tenant = p_tenant AND b.last_at > delphi.now() - interval '1 hour';
    RETURN true;
  END IF;

  v_at := coalesce(v_at, '-infinity');
  v_id := coalesce(v_id, '00000000-0000-0000-0000-000000000000');
  IF NOT EXISTS (
    SELECT FROM (SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant) w, unnest(p_statuses) s, LATERAL (
      SELECT FROM delphi.runs r
      WHERE r.tenant = p_tenant AND r.workflow = w.workflow AND r.status = s AND (r.created_at, r.id) > (v_at, v_id) OFFSET 0) r
    OFFSET p_fewest - 1)
  THEN
    RETURN false;
  END IF;

  -- What is read from here on has a later snapshot than this time.
  v_before := delphi.starts_settled_before();
  v_workflows := ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = p_tenant);
  v_ids := ARRAY(
    SELECT r.id FROM unnest(v_workflows) w, unnest(p_statuses) s, LATERAL (
      SELECT r.created_at, r.id FROM delphi.runs r
      WHERE r.tenant = p_tenant AND r.workflow = w COLLATE "C" AND r.status = s AND (r.created_at, r.id) > (v_at, v_id) AND r.created_at < v_before
      ORDER BY r.created_at, r.id LIMIT p_most) r
    ORDER BY r.created_at, r.id LIMIT p_most);
  IF cardinality(v_ids) < p_fewest THEN
    RETURN false;
  END IF;

  INSERT INTO delphi.search_blocks (tenant, first_at, first_id, last_at, last_id, lines)
  SELECT p_tenant, min(created_at), v_ids[min(place)], max(created_at), v_ids[max(place)], string_agg(line, E'\n')
  FROM (
    SELECT k.place, r.created_at, r.line, sum(octet_length(r.line) + 1) OVER (ORDER BY k.place) / 7700 AS block
    FROM unnest(v_ids) WITH ORDINALITY k (id, place),
      LATERAL (SELECT created_at, delphi.search_line(id, idempotency_key, tags) AS line FROM delphi.runs WHERE id = k.id OFFSET 0) r) lines
  GROUP BY block ORDER BY block;
  RETURN cardinality(v_ids) = p_most;
END $$;

-- Takes out the lines of runs that are being deleted. Like delphi.remove_attributes, it is a trigger so that release 1's purge calls it too.
CREATE FUNCTION delphi.remove_from_search_index() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_block record;
  v_lines text;
BEGIN
  -- With the lock, no block that has one of them can be on its way.
  PERFORM pg_advisory_xact_lock({AdvisoryLocks.SearchIndex}, key) FROM (SELECT DISTINCT hashtext(tenant) FROM purged ORDER BY 1) tenants (key);
  FOR v_block IN
    SELECT r.tenant, b.last_at, b.last_id, array_agg(r.id::text) AS ids FROM purged r, LATERAL (
      SELECT b.last_at, b.last_id FROM delphi.search_blocks b
      WHERE b.tenant = r.tenant AND (b.last_at, b.last_id) >= (r.created_at, r.id) ORDER BY b.last_at, b.last_id LIMIT 1) b
    GROUP BY r.tenant, b.last_at, b.last_id
  LOOP
    SELECT string_agg(line, E'\n') INTO v_lines FROM delphi.search_blocks b, string_to_table(b.lines, E'\n') line
    WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id AND left(line, 36) <> ALL (v_block.ids);
    IF v_lines IS NULL THEN
      DELETE FROM delphi.search_blocks b WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    ELSE
      UPDATE delphi.search_blocks b SET lines = v_lines
      WHERE b.tenant = v_block.tenant AND b.last_at = v_block.last_at AND b.last_id = v_block.last_id;
    END IF;
  END LOOP;

  RETURN NULL;
END $$;

REVOKE EXECUTE ON FUNCTION delphi.remove_from_search_index FROM PUBLIC;

CREATE TRIGGER remove_from_search_index AFTER DELETE ON delphi.runs REFERENCING OLD TABLE AS purged
FOR EACH STATEMENT EXECUTE FUNCTION delphi.remove_from_search_index();
