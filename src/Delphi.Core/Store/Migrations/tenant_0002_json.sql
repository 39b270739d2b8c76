-- Puts the bytes of UTF-8 in place of each escape of a character beyond ASCII. Only for an SQL_ASCII database, where chr gives one byte.
CREATE FUNCTION delphi.unescape_to_utf8(p_json text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
  RETURN (
    SELECT string_agg(
      CASE WHEN code IS NULL OR code < 128 THEN piece
        WHEN code < 2048 THEN chr(192 + code / 64) || chr(128 + code % 64)
        WHEN code < 65536 THEN chr(224 + code / 4096) || chr(128 + code / 64 % 64) || chr(128 + code % 64)
        ELSE chr(240 + code / 262144) || chr(128 + code / 4096 % 64) || chr(128 + code / 64 % 64) || chr(128 + code % 64) END,
      '' ORDER BY place)
    -- A piece is a surrogate pair, any other escape, or the text between two.
    FROM regexp_matches(p_json, '\\u[dD][89abAB]..\\u....|\\u....|\\.|[^\\]+', 'g') WITH ORDINALITY m (match, place),
      LATERAL (SELECT match[1]) p (piece),
      LATERAL (
        SELECT CASE WHEN NOT starts_with(piece, '\u') THEN NULL
          WHEN length(piece) = 6 THEN ('x' || right(piece, 4))::bit(16)::integer
          ELSE 65536 + ('x' || substr(piece, 3, 4))::bit(16)::integer % 1024 * 1024 + ('x' || right(piece, 4))::bit(16)::integer % 1024 END
        OFFSET 0) c (code));
END $$;

-- Reads a state, a definition or history entries. They escape all that is not ASCII, which Postgres refuses in an SQL_ASCII database.
CREATE FUNCTION delphi.parse_json(p_json text) RETURNS json LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN getdatabaseencoding() = 'SQL_ASCII' AND p_json ~ '\\u(?!00[0-7])' THEN delphi.unescape_to_utf8(p_json) ELSE p_json END::json
$$;
