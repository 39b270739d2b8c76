-- How each tenant stood when a drain last looked. It is only for operators: nothing is woken by it.
CREATE TABLE delphi.tenant_reports (
  tenant text COLLATE "C" PRIMARY KEY,
  reported_at timestamptz,
  last_failed_at timestamptz,
  -- When the longest waiting of the work that was ready came due.
  oldest_due_at timestamptz,
  failed integer NOT NULL DEFAULT 0,
  completed integer NOT NULL DEFAULT 0,
  stranded integer NOT NULL DEFAULT 0,
  waiting integer NOT NULL DEFAULT 0,
  -- Why its database could not be used, if that is so since the report.
  problem text
) WITH (fillfactor = 70);
