-- A look-up by tenant and id may use any index that begins with the tenant, so this one must find the key as well.
PERFORM delphi.add_index('keys_by_tenant', 'keys', '(tenant, id)', p_replaces => 'keys_listed');
