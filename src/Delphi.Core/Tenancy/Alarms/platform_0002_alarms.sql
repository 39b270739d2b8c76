-- Alarms that have been sent. Whoever takes one looks at the wake index after stays_until, so until then it covers every write.
CREATE TABLE delphi.alarms (
  queue text COLLATE "C" NOT NULL,
  stays_until timestamptz NOT NULL,
  rings_at timestamptz NOT NULL,
  PRIMARY KEY (queue, stays_until)
);
