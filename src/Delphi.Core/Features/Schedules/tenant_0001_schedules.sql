-- A firing starts its run and moves next_at in one transaction, under this row's lock, so it happens exactly once.
CREATE TABLE delphi.schedules (
  tenant text COLLATE "C" NOT NULL,
  id_hash bytea NOT NULL,
  id text COLLATE "C" NOT NULL,
  workflow text COLLATE "C" NOT NULL,
  cron text NOT NULL,
  timezone text NOT NULL,
  input text NOT NULL,
  missed text NOT NULL,
  overlap text NOT NULL,
  paused boolean NOT NULL,
  -- Null when nothing more will fire.
  next_at timestamptz,
  -- For a schedule declared in code: the application that declares it, and a hash of the declaration.
  declared_by text,
  declaration bigint,
  -- Its declaration has gone. The row stays, so that a deploy that is rolled back does not run it on init again.
  retired boolean NOT NULL,
  last_fired_at timestamptz,
  last_run uuid,
  last_error text,
  PRIMARY KEY (tenant, id_hash)
);

CREATE INDEX schedules_due ON delphi.schedules (tenant, next_at) WHERE NOT paused AND NOT retired;
CREATE INDEX schedules_declared ON delphi.schedules (tenant) WHERE declared_by IS NOT NULL;
