namespace Delphi;

/// <summary>The database that <c>AddDelphi</c> was given: the one tenant's, or with many tenants the platform's.</summary>
internal sealed record HomeDatabase(PostgresDatabase Location);

internal sealed class TenantFactory(
    Databases databases, LocalWorkerOptions options, WorkflowCatalog catalog, PayloadSerializer serializer, StartBuffer buffer, EngineMetrics metrics)
{
    private readonly Dictionary<long, Definition> _definitions = catalog.All.ToDictionary(live => live.Definition.Id, live => live.Definition);

    public Database DatabaseAt(PostgresDatabase location, bool isOneOfMany = false) => databases.Get(location, Migrations.Tenant, isOneOfMany);

    public Tenant Create(string id, Database database, IWorkAnnouncer announcer, IWakeMarker? marker)
    {
        var store = new TenantStore(id, database, new(options.Lease, serializer.Limits, _definitions, marker));
        store.Definitions.SensitiveFields = new(id, () => catalog.SensitiveFields);
        store.Committed += metrics.NoteCommitted;
        return new(store, announcer, catalog, serializer, buffer);
    }
}
