-- What a run can be found by. The hash is of the value in lower case, and the run's start time puts a value's runs in the list's order.
CREATE TABLE delphi.attributes (
  run_id uuid NOT NULL,
  created_at timestamptz NOT NULL,
  hash bigint NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  value text COLLATE "C" NOT NULL,
  PRIMARY KEY (run_id, name)
);

CREATE INDEX attributes_by_value ON delphi.attributes (tenant, hash, created_at, run_id) WHERE hash IS NOT NULL;

-- A null value removes the attribute.
CREATE FUNCTION delphi.set_attributes(p_refused uuid[], p_runs uuid[], p_names text[], p_values text[], p_hashes bigint[])
RETURNS void LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  IF array_position(p_values, NULL) IS NOT NULL THEN
    DELETE FROM delphi.attributes a USING unnest(p_runs, p_names, p_values) n (run_id, name, value)
    WHERE a.run_id = ANY (ARRAY[n.run_id]) AND a.name = n.name AND n.value IS NULL AND n.run_id <> ALL (p_refused);
  END IF;

  INSERT INTO delphi.attributes AS a (run_id, name, value, hash, tenant, created_at)
  SELECT n.*, r.* FROM unnest(p_runs, p_names, p_values, p_hashes) n (run_id, name, value, hash),
    LATERAL (SELECT tenant, created_at FROM delphi.runs WHERE id = n.run_id OFFSET 0) r
  WHERE n.value IS NOT NULL AND n.run_id <> ALL (p_refused)
  ON CONFLICT (run_id, name) DO UPDATE SET value = excluded.value, hash = excluded.hash WHERE a.value <> excluded.value;
END $$;

-- A trigger, since release 1's purge does not know this table. It runs as the schema's owner, since that release's role may have no right to it.
CREATE FUNCTION delphi.remove_attributes() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off AS $$
BEGIN
  DELETE FROM delphi.attributes WHERE run_id = ANY (ARRAY(SELECT id FROM purged));
  RETURN NULL;
END $$;

REVOKE EXECUTE ON FUNCTION delphi.remove_attributes FROM PUBLIC;

CREATE TRIGGER remove_attributes AFTER DELETE ON delphi.runs REFERENCING OLD TABLE AS purged
FOR EACH STATEMENT EXECUTE FUNCTION delphi.remove_attributes();
