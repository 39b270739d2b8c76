using Delphi.Store.Connections;
using Delphi.Store.Migrations;

namespace Delphi.Tenancy.Registry;

/// <summary>The database that holds the tenant registry and the wake index.</summary>
internal sealed class PlatformDatabase(HomeDatabase home, Databases databases)
{
    public Database Database { get; } = databases.Get(home.Location, MigrationTrack.Platform);

    public PostgresDatabase Location => home.Location;
}
