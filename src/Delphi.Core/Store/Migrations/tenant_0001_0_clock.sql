-- Every judgement of time goes through this function, so a test database can replace it to move the clock.
CREATE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT statement_timestamp()';
