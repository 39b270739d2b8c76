-- An event is stored in the transaction that starts or signals its runs. One that has failed is FAILING until it is DEAD.
CREATE TABLE delphi.events (
  id uuid PRIMARY KEY,
  trace uuid NOT NULL,
  created_at timestamptz NOT NULL DEFAULT delphi.now(),
  retry_at timestamptz,
  sequence bigint,
  -- The mark of the transaction that made the latest attempt.
  stamp bigint,
  attempts integer NOT NULL DEFAULT 0,
  tenant text COLLATE "C" NOT NULL,
  status text COLLATE "C" NOT NULL DEFAULT 'FAILING',
  -- A hash of the idempotency key, or of the id where there is none.
  key_hash bytea NOT NULL,
  type text COLLATE "C" NOT NULL,
  idempotency_key text,
  entity_key text,
  payload text NOT NULL,
  run_ids uuid[] NOT NULL DEFAULT '{}',
  error text,
  actor text,
  UNIQUE (tenant, key_hash)
);

CREATE INDEX events_listed ON delphi.events (tenant, status, created_at, id);
CREATE INDEX events_due ON delphi.events (tenant, retry_at) WHERE retry_at IS NOT NULL;
CREATE INDEX events_traced ON delphi.events (trace);

-- The highest sequence that has been processed for each entity.
CREATE TABLE delphi.entities (
  tenant text COLLATE "C" NOT NULL,
  key_hash bytea NOT NULL,
  sequence bigint NOT NULL,
  seen_at timestamptz NOT NULL,
  PRIMARY KEY (tenant, key_hash)
);

CREATE INDEX entities_aged ON delphi.entities (tenant, seen_at);
