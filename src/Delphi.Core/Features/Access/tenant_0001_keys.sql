-- The keys of a tenant's readers and operators. Only a hash of each is kept.
CREATE TABLE delphi.keys (
  id uuid PRIMARY KEY,
  created_at timestamptz NOT NULL DEFAULT delphi.now(),
  revoked_at timestamptz,
  tenant text COLLATE "C" NOT NULL,
  role text NOT NULL,
  name text,
  hash bytea NOT NULL
);

CREATE INDEX keys_listed ON delphi.keys (tenant, created_at);
