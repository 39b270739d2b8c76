-- The indexes that migrations have left to be built, on tables which may be big and in use. They only make statements faster, so nothing
-- waits for them.
CREATE TABLE delphi.indexes (
  name text PRIMARY KEY,
  on_table text NOT NULL,
  definition text NOT NULL,
  -- Dropped once this one is valid.
  replaces text[] NOT NULL,
  -- The process whose turn it is to run the next statement.
  builder uuid,
  claimed_at timestamptz
);

-- What can be run next for each of them, outside a transaction. A build that was interrupted has left an invalid index.
CREATE VIEW delphi.pending_indexes AS
  SELECT * FROM (
    SELECT i.name, i.on_table, CASE (SELECT x.indisvalid FROM pg_index x WHERE x.indexrelid = to_regclass(format('delphi.%I', i.name)))
      WHEN false THEN format('DROP INDEX CONCURRENTLY IF EXISTS delphi.%I', i.name)
      WHEN true THEN (
        SELECT format('DROP INDEX CONCURRENTLY IF EXISTS delphi.%I', replaced) FROM unnest(i.replaces) replaced
        WHERE to_regclass(format('delphi.%I', replaced)) IS NOT NULL LIMIT 1)
      ELSE format('CREATE INDEX CONCURRENTLY IF NOT EXISTS %I ON delphi.%I %s', i.name, i.on_table, i.definition)
    END AS statement
    FROM delphi.indexes i) next
  WHERE statement IS NOT NULL;

-- For roles that were given their rights before these existed. They still need USAGE on the schema.
GRANT SELECT ON delphi.indexes, delphi.pending_indexes TO PUBLIC;

-- For migrations. The index is built at once if its table is small and nobody is using it, and is otherwise left pending.
CREATE FUNCTION delphi.add_index(p_name text, p_table text, p_definition text, p_replaces text DEFAULT NULL) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  v_replaces text[];
  v_replaced text;
BEGIN
  DELETE FROM delphi.indexes WHERE name = p_replaces RETURNING replaces INTO v_replaces;
  v_replaces := array_remove(array_append(v_replaces, p_replaces), NULL);
  BEGIN
    EXECUTE format('LOCK TABLE delphi.%I NOWAIT', p_table);
    IF pg_relation_size(format('delphi.%I', p_table)::regclass) > 1024 * 1024 THEN
      -- Only an exception gives the lock back.
      RAISE lock_not_available;
    END IF;
    EXECUTE format('CREATE INDEX %I ON delphi.%I %s', p_name, p_table, p_definition);
    FOREACH v_replaced IN ARRAY v_replaces LOOP
      EXECUTE format('DROP INDEX IF EXISTS delphi.%I', v_replaced);
    END LOOP;
  EXCEPTION WHEN lock_not_available THEN
    INSERT INTO delphi.indexes (name, on_table, definition, replaces) VALUES (p_name, p_table, p_definition, v_replaces);
    RAISE WARNING 'The index delphi.% is still to be built, without blocking writes.', p_name
      USING HINT = 'A host that may migrate does so. Or run the statements in delphi.pending_indexes until none is left.';
  END;
END $$;
