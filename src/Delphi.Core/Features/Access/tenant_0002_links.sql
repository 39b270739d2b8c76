-- Addresses at which a browser follows one run's events, or one of its streams. Only a hash of each one's token is kept.
CREATE TABLE delphi.links (
  run_id uuid NOT NULL,
  -- The tenant's key that asked for it, if one did.
  key_id uuid,
  expires_at timestamptz NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  stream text,
  hash bytea PRIMARY KEY
);

CREATE INDEX links_expiring ON delphi.links (tenant, expires_at);
