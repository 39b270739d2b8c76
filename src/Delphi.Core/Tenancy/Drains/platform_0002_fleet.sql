-- How each tenant stood when a drain last looked. It is only for operators: nothing is woken by it.
CREATE TABLE delphi.tenant_reports (
  tenant text COLLATE "C" PRIMARY KEY,
  reported_at timestamptz,
  -- By the clock of the tenant's server, which puts two reports in order.
  read_at timestamptz,
  last_failed_at timestamptz,
  -- When the longest waiting of the work that was ready came due.
  oldest_due_at timestamptz,
  failure_rate float8,
  failed integer,
  stranded integer,
  waiting integer,
  -- Why its database could not be used, if that has been so since the report.
  problem text,
  problem_at timestamptz
) WITH (fillfactor = 70);
