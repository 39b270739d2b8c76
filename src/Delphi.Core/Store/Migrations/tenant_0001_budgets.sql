-- What has been drawn on the budget that a run was given, by that run and its descendants. A row is locked after the runs' rows.
CREATE TABLE delphi.spending (
  run_id uuid PRIMARY KEY,
  tokens bigint NOT NULL DEFAULT 0,
  steps bigint NOT NULL DEFAULT 0,
  task_executions bigint NOT NULL DEFAULT 0,
  cost numeric NOT NULL DEFAULT 0,
  tenant text COLLATE "C" NOT NULL
) WITH (fillfactor = 70);
