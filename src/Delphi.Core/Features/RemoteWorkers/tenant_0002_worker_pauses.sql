-- When a worker that was told to pause will ask again.
ALTER TABLE delphi.workers ADD COLUMN paused_until timestamptz;
