-- As in a tenant's database, which this one may also be.
CREATE FUNCTION delphi.platform_now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT statement_timestamp()';

-- Exactly one of the three columns after the id says where the tenant's database is.
CREATE TABLE delphi.tenants (
  id text COLLATE "C" PRIMARY KEY,
  -- On the platform's server, with the platform's credentials.
  database text,
  -- An entry of the app's ConnectionStrings.
  connection_name text,
  -- Never holds a password: that is in sealed_secrets, encrypted with a key that only the app has.
  connection_string text,
  sealed_secrets bytea,
  suspended boolean NOT NULL DEFAULT false,
  created_at timestamptz NOT NULL DEFAULT delphi.platform_now(),
  CHECK (num_nonnulls(database, connection_name, connection_string) = 1)
);

-- When each tenant is next due, by kind. The version rises with every mark, so a drain can tell that its view is out of date.
CREATE TABLE delphi.wake_index (
  tenant text COLLATE "C" PRIMARY KEY,
  -- Starts at random, so that a tenant which is removed and added again does not repeat a version that a drain has read.
  version bigint NOT NULL DEFAULT (random() * 1e15)::bigint,
  wake_at timestamptz,
  timeouts_at timestamptz,
  cron_at timestamptz,
  -- When to look although nothing is known to be due, in case the database was written behind Delphi's back.
  recheck_at timestamptz,
  -- A hash of the declared schedules that the last drain had.
  declarations bigint NOT NULL DEFAULT 0,
  failures integer NOT NULL DEFAULT 0,
  suspended boolean NOT NULL DEFAULT false
);

-- Partial, so that a timer's cost does not grow with the number of idle tenants.
CREATE INDEX wake_index_wake ON delphi.wake_index (wake_at, tenant) WHERE wake_at IS NOT NULL AND NOT suspended;
CREATE INDEX wake_index_timeouts ON delphi.wake_index (timeouts_at, tenant) WHERE timeouts_at IS NOT NULL AND NOT suspended;
CREATE INDEX wake_index_cron ON delphi.wake_index (cron_at, tenant) WHERE cron_at IS NOT NULL AND NOT suspended;
CREATE INDEX wake_index_recheck ON delphi.wake_index (recheck_at, tenant) WHERE recheck_at IS NOT NULL AND NOT suspended;
CREATE INDEX wake_index_declarations ON delphi.wake_index (declarations) WHERE failures = 0 AND NOT suspended;

-- When each job that is done only now and then was last done.
CREATE TABLE delphi.chores (
  name text PRIMARY KEY,
  done_at timestamptz NOT NULL
);
