-- A long inbox keeps only its first signals in the run's state. For the rest there is one entry {"number": -count, "name": "/signal"},
-- and a payload of kind 10 each. Release 1 does not know that, so whenever it writes such a state the rest are put back in it.
CREATE FUNCTION delphi.restore_inbox() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
  v_state json := delphi.parse_json(NEW.state);
  v_short json := v_state -> 'inbox';
  v_whole text;
BEGIN
  WITH entries AS (SELECT (e ->> 'number')::bigint AS number, e ->> 'name' AS name, e::text AS entry FROM json_array_elements(v_short) e)
  SELECT '[' || string_agg(s.entry, ',' ORDER BY s.number) || ']' INTO v_whole
  FROM (
    SELECT number, entry FROM entries WHERE number > 0
    UNION ALL
    SELECT rest.item, json_build_object('number', rest.item, 'name', rest.value)::text
    FROM entries e, LATERAL (
      SELECT p.item, p.value FROM delphi.payloads p WHERE p.run_id = NEW.id AND p.kind = 10 AND p.value = substr(e.name, 2)
      ORDER BY p.item DESC LIMIT greatest(-e.number, 0)) rest) s;

  UPDATE delphi.runs SET state = replace(v_state::text, '"inbox":' || v_short::text, '"inbox":' || v_whole) WHERE id = NEW.id;
  RETURN NULL;
END $$;

CREATE TRIGGER restore_inbox AFTER UPDATE OF state ON delphi.runs FOR EACH ROW
WHEN (strpos(NEW.state, '"number":-') > 0 AND current_setting('delphi.knows_long_inboxes', true) IS DISTINCT FROM 'yes')
EXECUTE FUNCTION delphi.restore_inbox();
