-- For hosts with one tenant: which set of declared schedules is in force for each application.
CREATE TABLE delphi.declarations (
  application text COLLATE "C" PRIMARY KEY,
  -- The sets' hashes, in the order in which they first appeared.
  known bigint[] NOT NULL,
  leader bigint NOT NULL,
  -- How long the leader has to answer a challenge by an earlier set, before that takes over.
  timeout interval NOT NULL,
  elected_at timestamptz NOT NULL,
  challenged_at timestamptz,
  comebacks integer NOT NULL,
  revision bigint NOT NULL
);

-- The expression keeps the statements that use this index off the primary key, which also begins with the tenant.
PERFORM delphi.add_index(
  'schedules_by_application', 'schedules', $$(declared_by, (tenant || '')) WHERE declared_by IS NOT NULL$$, p_replaces => 'schedules_declared');
