-- Positions are given out under the run's lock, so they have no gaps and commit in order.
CREATE TABLE delphi.stream_items (
  run_id uuid NOT NULL,
  position bigint NOT NULL,
  -- Lets a write whose commit got no reply be repeated safely.
  write_id uuid NOT NULL,
  at timestamptz NOT NULL,
  attempt integer,
  name_hash bytea NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  name text NOT NULL,
  step text,
  -- Null in the row that closes the stream.
  value text,
  PRIMARY KEY (run_id, name_hash, position)
);
