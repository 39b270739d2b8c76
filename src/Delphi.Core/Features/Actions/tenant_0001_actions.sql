-- A call to an outside system. The id is a hash of its tenant, provider, name and key, and is the idempotency key that the provider gets.
CREATE TABLE delphi.actions (
  id uuid PRIMARY KEY,
  -- The run of the latest call, and the lease under which it was made. A RUNNING action whose lease has gone is unknown.
  run_id uuid NOT NULL,
  trace uuid NOT NULL,
  call_id uuid,
  lease bigint NOT NULL DEFAULT 0,
  created_at timestamptz NOT NULL DEFAULT delphi.now(),
  updated_at timestamptz NOT NULL DEFAULT delphi.now(),
  -- Its place under the provider's rate limit, while it waits for that.
  turn_at timestamptz,
  work integer NOT NULL DEFAULT 0,
  calls integer NOT NULL DEFAULT 0,
  -- Whether its status is an operator's word.
  resolved boolean NOT NULL DEFAULT false,
  tenant text COLLATE "C" NOT NULL,
  status text COLLATE "C" NOT NULL DEFAULT 'PENDING',
  provider text NOT NULL,
  name text NOT NULL,
  key text,
  step text NOT NULL,
  result text,
  error text
);

CREATE INDEX actions_listed ON delphi.actions (tenant, status, created_at, id);
CREATE INDEX actions_traced ON delphi.actions (trace);

-- Append-only.
CREATE TABLE delphi.action_audit (
  action_id uuid NOT NULL,
  number bigint GENERATED ALWAYS AS IDENTITY,
  at timestamptz NOT NULL DEFAULT delphi.now(),
  stamp bigint NOT NULL,
  run_id uuid,
  trace uuid,
  -- Set on the entries that begin and end a call.
  call_id uuid,
  attempt integer,
  tenant text COLLATE "C" NOT NULL,
  type text NOT NULL,
  step text,
  detail text,
  actor text,
  PRIMARY KEY (action_id, number)
);

CREATE INDEX action_audit_calls ON delphi.action_audit (action_id, call_id) WHERE call_id IS NOT NULL;
CREATE INDEX action_audit_traced ON delphi.action_audit (trace);

-- A provider's recent calls, and apart from them the places that have been given out. The provider is a hash of its name.
CREATE TABLE delphi.provider_turns (
  provider bigint NOT NULL,
  at timestamptz NOT NULL,
  made boolean NOT NULL,
  tenant text COLLATE "C" NOT NULL
);

CREATE INDEX provider_turns_recent ON delphi.provider_turns (tenant, provider, made, at);

-- The earliest time at which one more entry keeps any period to its limit. A place is always given; a call is noted only if it may go now.
CREATE FUNCTION delphi.take_turn(p_tenant text, p_provider bigint, p_made boolean, p_limit integer, p_period interval)
RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
  v_at timestamptz;
BEGIN
  DELETE FROM delphi.provider_turns t
  WHERE t.tenant = p_tenant AND t.provider = p_provider AND t.made = p_made AND t.at <= delphi.now() - p_period;
  v_at := greatest(delphi.now(), p_period + (
    SELECT t.at FROM delphi.provider_turns t WHERE t.tenant = p_tenant AND t.provider = p_provider AND t.made = p_made
    ORDER BY t.at DESC OFFSET p_limit - 1 LIMIT 1));
  IF NOT p_made OR v_at <= delphi.now() THEN
    INSERT INTO delphi.provider_turns (tenant, provider, made, at) VALUES (p_tenant, p_provider, p_made, v_at);
  END IF;
  RETURN v_at;
END $$;
