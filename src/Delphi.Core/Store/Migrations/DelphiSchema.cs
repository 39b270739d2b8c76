using Delphi.Store.Migrations;

namespace Delphi;

/// <summary>Delphi's migrations as SQL, for those who apply schema changes themselves. Each script is safe to run again.</summary>
public static class DelphiSchema
{
    /// <summary>The script for a database that holds runs.</summary>
    public static string TenantScript => MigrationTrack.Tenant.Script;

    /// <summary>The script for the platform database, which holds the tenant registry and the wake index.</summary>
    public static string PlatformScript => MigrationTrack.Platform.Script;
}
