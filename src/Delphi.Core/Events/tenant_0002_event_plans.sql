-- The predicate holds for every row, and keeps look-ups by id or by key off this index.
PERFORM delphi.add_index('events_by_status', 'events', '(tenant, status, created_at, id) WHERE status IS NOT NULL', p_replaces => 'events_listed');
