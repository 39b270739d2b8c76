-- The index of tags can only be read as a bitmap, which Delphi's other statements are kept from.
CREATE FUNCTION delphi.runs_with_tags(p_tenant text, p_tags jsonb)
RETURNS TABLE (id uuid, tenant text, workflow text, status text, created_at timestamptz) LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_indexscan = off SET enable_bitmapscan = on SET jit = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
  RETURN QUERY SELECT r.id, r.tenant, r.workflow, r.status, r.created_at FROM delphi.runs r WHERE r.tags @> p_tags AND r.tenant || '' = p_tenant;
END $$;
