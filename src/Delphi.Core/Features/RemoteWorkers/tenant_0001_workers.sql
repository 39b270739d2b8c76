-- Only hashes of a worker's token and key are kept. The token is spent once there is a key.
CREATE TABLE delphi.workers (
  id uuid PRIMARY KEY,
  created_at timestamptz NOT NULL DEFAULT delphi.now(),
  token_expires_at timestamptz NOT NULL,
  seen_at timestamptz,
  -- The poller that last said that it is stopping. Its poll may be waiting on another instance.
  stopped_poller uuid,
  revoked boolean NOT NULL DEFAULT false,
  tenant text COLLATE "C" NOT NULL,
  name text NOT NULL,
  labels text[] NOT NULL,
  token_hash bytea NOT NULL UNIQUE,
  key_hash bytea UNIQUE
);

CREATE INDEX workers_listed ON delphi.workers (tenant, created_at);
