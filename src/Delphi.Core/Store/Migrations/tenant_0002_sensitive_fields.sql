-- The names of the fields that each build of the app has marked as sensitive, by a hash of their JSON.
CREATE TABLE delphi.sensitive_fields (
  tenant text COLLATE "C" NOT NULL,
  id bigint NOT NULL,
  fields text NOT NULL,
  PRIMARY KEY (tenant, id)
);
