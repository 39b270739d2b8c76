-- A workflow's frozen shape. The id is a hash of the snapshot.
CREATE TABLE delphi.definitions (
  tenant text COLLATE "C" NOT NULL,
  id bigint NOT NULL,
  workflow text COLLATE "C" NOT NULL,
  version integer NOT NULL,
  snapshot text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT delphi.now(),
  PRIMARY KEY (tenant, id)
);

-- JSON is kept as text throughout: jsonb would reorder keys, rewrite numbers and refuse \u0000.
-- Free space on each page lets a transition update the row without touching its indexes.
CREATE TABLE delphi.runs (
  id uuid PRIMARY KEY,
  definition bigint NOT NULL,
  created_at timestamptz NOT NULL,
  ended_at timestamptz,
  tenant text COLLATE "C" NOT NULL,
  workflow text COLLATE "C" NOT NULL,
  status text COLLATE "C" NOT NULL,
  state text NOT NULL,
  input text NOT NULL,
  -- Null when the run begins a trace, whose id is then the run's.
  trace uuid,
  parent uuid,
  forked_from uuid,
  idempotency_key text,
  tags jsonb
) WITH (fillfactor = 70);

-- The state changes with every transition and the input never does, so the input is the one to move out of the row.
ALTER TABLE delphi.runs ALTER COLUMN state SET STORAGE MAIN;

-- Serves every filter of the run list, by merging one short scan for each workflow and status.
CREATE INDEX runs_listed ON delphi.runs (tenant, workflow, status, created_at, id);
CREATE INDEX runs_tagged ON delphi.runs USING gin (tags jsonb_path_ops) WHERE tags IS NOT NULL;

-- A run that begins a trace is found by its id.
CREATE INDEX runs_traced ON delphi.runs (trace) WHERE trace IS NOT NULL;

CREATE TABLE delphi.start_keys (
  tenant text COLLATE "C" NOT NULL,
  key_hash bytea NOT NULL,
  run_id uuid NOT NULL,
  PRIMARY KEY (tenant, key_hash)
);

-- All that is due at some time. A row is derived from its run's state and changes only under the run's lock,
-- except that a renewal moves a lease's due_at and a granted permit moves a parked row.
CREATE TABLE delphi.queue (
  run_id uuid NOT NULL,
  due_at timestamptz NOT NULL,
  needs bigint NOT NULL,
  lease bigint NOT NULL,
  work integer NOT NULL,
  lane smallint NOT NULL,
  interrupted boolean NOT NULL,
  deadline timestamptz,
  tenant text COLLATE "C" NOT NULL,
  PRIMARY KEY (run_id, work)
) WITH (
  fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 5000, autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false);

CREATE INDEX queue_due ON delphi.queue (tenant, lane, due_at);

-- So that a backlog for one kind of worker costs the others nothing.
CREATE INDEX queue_labelled ON delphi.queue (tenant, needs, lane, due_at) WHERE lane BETWEEN 90 AND 92;

-- Outputs, errors, prompts, signals, fan-out items and what rollbacks need.
CREATE TABLE delphi.payloads (
  run_id uuid NOT NULL,
  item bigint NOT NULL,
  node smallint NOT NULL,
  kind smallint NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (run_id, node, kind, item)
);

-- Append-only. A row holds one transition's entries as a JSON array; the last of them has the number in sequence.
CREATE TABLE delphi.history (
  run_id uuid NOT NULL,
  at timestamptz NOT NULL,
  -- The writing transaction's random mark, by which it learns whether a commit that got no reply went through.
  stamp bigint NOT NULL,
  sequence integer NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  entries text NOT NULL,
  PRIMARY KEY (run_id, sequence)
);

-- The runs that hold, or wait for, a place under a concurrency limit.
CREATE TABLE delphi.permits (
  run_id uuid PRIMARY KEY,
  key bigint NOT NULL,
  requested_at timestamptz NOT NULL,
  places integer NOT NULL,
  lane smallint NOT NULL,
  granted boolean NOT NULL DEFAULT false,
  tenant text COLLATE "C" NOT NULL
);

CREATE INDEX permits_in_turn ON delphi.permits (tenant, key, granted, lane, requested_at, run_id);

-- Code that ready work needs and that some worker found itself without.
CREATE TABLE delphi.missing_code (
  tenant text COLLATE "C" NOT NULL,
  needs bigint NOT NULL,
  reason text NOT NULL,
  noticed_at timestamptz NOT NULL,
  PRIMARY KEY (tenant, needs)
);

-- Changed whenever a drain reports the tenant's next due time, which tells writers that their mark is spent.
CREATE TABLE delphi.epochs (
  tenant text COLLATE "C" PRIMARY KEY,
  epoch bigint NOT NULL
);
