-- As delphi.declarations in a tenant's database, but for all of the platform's tenants.
CREATE TABLE delphi.platform_declarations (
  application text COLLATE "C" PRIMARY KEY,
  known bigint[] NOT NULL,
  leader bigint NOT NULL,
  timeout interval NOT NULL,
  elected_at timestamptz NOT NULL,
  challenged_at timestamptz,
  comebacks integer NOT NULL,
  revision bigint NOT NULL
);

ALTER TABLE delphi.wake_index
  -- Release 1 leaves it as it is, which tells its reports apart.
  ADD COLUMN reports bigint NOT NULL DEFAULT 0,
  -- For each application, a hash of the declared schedules that the tenant has. Where one is not named, the column declarations stands in.
  ADD COLUMN synced jsonb NOT NULL DEFAULT '{}',
  -- Set while the last drain left due work undone: a hash of that drain's code, a hash of the work, and all the code that has left the same.
  ADD COLUMN stranded_by bigint,
  ADD COLUMN stranded_work bigint,
  ADD COLUMN tried_by bigint[];

-- Release 1 reports nothing of the schedules and events that it lacks the code for, so another drain must look after each of its own.
CREATE FUNCTION delphi.note_release1_report() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.stranded_by := 0;
  NEW.stranded_work := NULL;
  NEW.tried_by := '{}';
  RETURN NEW;
END $$;

CREATE TRIGGER note_release1_report BEFORE UPDATE OF declarations ON delphi.wake_index FOR EACH ROW
WHEN (NEW.reports = OLD.reports) EXECUTE FUNCTION delphi.note_release1_report();

-- It also serves release 1's look-up by declarations alone.
PERFORM delphi.add_index(
  'wake_index_synced', 'wake_index', '(declarations, synced) WHERE failures = 0 AND NOT suspended', p_replaces => 'wake_index_declarations');
PERFORM delphi.add_index('wake_index_stranded', 'wake_index', '(stranded_by) WHERE stranded_by IS NOT NULL AND failures = 0 AND NOT suspended');

-- The tenants that have other declarations than the given ones, and those with work that the given code has not tried yet.
-- A failing tenant is woken by its backoff instead. The cost does not grow with the tenants that are up to date.
CREATE FUNCTION delphi.tenants_for_deploy(p_application text, p_declarations bigint, p_code bigint, p_limit integer)
RETURNS TABLE (tenant_id text, needs_sync boolean) LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET enable_incremental_sort = off
SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  v_declarations bigint;
  v_synced jsonb;
  v_count integer;
BEGIN
  -- Two ranges rather than <>, which no index can serve.
  RETURN QUERY
    (SELECT w.tenant::text, false FROM delphi.wake_index w
      WHERE w.stranded_by < p_code AND w.failures = 0 AND NOT w.suspended AND p_code <> ALL (w.tried_by) ORDER BY w.stranded_by LIMIT p_limit / 2)
    UNION ALL
    (SELECT w.tenant::text, false FROM delphi.wake_index w
      WHERE w.stranded_by > p_code AND w.failures = 0 AND NOT w.suspended AND p_code <> ALL (w.tried_by) ORDER BY w.stranded_by LIMIT p_limit / 2);

  -- Tenants have few distinct values between them, so this hops from each to the next.
  SELECT w.declarations, w.synced INTO v_declarations, v_synced FROM delphi.wake_index w
  WHERE p_declarations IS NOT NULL AND w.failures = 0 AND NOT w.suspended ORDER BY w.declarations, w.synced LIMIT 1;
  WHILE v_synced IS NOT NULL AND p_limit > 0 LOOP
    IF coalesce((v_synced -> p_application)::bigint, v_declarations) <> p_declarations THEN
      -- As a range in order, which only the index on both columns can serve.
      RETURN QUERY
        SELECT w.tenant::text, true FROM delphi.wake_index w
        WHERE w.declarations = v_declarations AND w.synced BETWEEN v_synced AND v_synced AND w.failures = 0 AND NOT w.suspended
        ORDER BY w.synced LIMIT p_limit;
      GET DIAGNOSTICS v_count = ROW_COUNT;
      p_limit := p_limit - v_count;
    END IF;

    SELECT next.* INTO v_declarations, v_synced FROM (
      (SELECT w.declarations, w.synced FROM delphi.wake_index w
        WHERE w.declarations = v_declarations AND w.synced > v_synced AND w.failures = 0 AND NOT w.suspended ORDER BY w.synced LIMIT 1)
      UNION ALL
      (SELECT w.declarations, w.synced FROM delphi.wake_index w
        WHERE w.declarations > v_declarations AND w.failures = 0 AND NOT w.suspended ORDER BY w.declarations, w.synced LIMIT 1)) next
    LIMIT 1;
  END LOOP;
END $$;

-- Release 1 notes its cron timer's ticks without own_at, every ten seconds at most.
ALTER TABLE delphi.chores ADD COLUMN own_at timestamptz, ADD COLUMN release1_at timestamptz, ADD COLUMN release1_period interval;
UPDATE delphi.chores SET release1_at = done_at WHERE name = 'timer_cron';

CREATE FUNCTION delphi.note_release1_tick() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.release1_period := NEW.done_at - NEW.release1_at;
  NEW.release1_at := NEW.done_at;
  RETURN NEW;
END $$;

CREATE TRIGGER note_release1_tick BEFORE INSERT OR UPDATE ON delphi.chores FOR EACH ROW
WHEN (NEW.name = 'timer_cron' AND NEW.done_at IS DISTINCT FROM NEW.own_at) EXECUTE FUNCTION delphi.note_release1_tick();

CREATE FUNCTION delphi.release1_is_running() RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT EXISTS (
    SELECT FROM delphi.chores WHERE name = 'timer_cron'
      AND delphi.platform_now() < release1_at + greatest('20 seconds', CASE WHEN release1_period < '6 minutes' THEN release1_period * 1.5 END))
$$;
