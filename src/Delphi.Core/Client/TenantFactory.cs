using System.Runtime.CompilerServices;
using Delphi.Authoring.Workflows;
using Delphi.Client.Runs;
using Delphi.Client.Starts;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Connections;
using Delphi.Store.Migrations;
using Delphi.Store.Runs;

namespace Delphi.Client;

internal sealed class TenantFactory(
    Databases databases,
    LocalWorkerOptions options,
    WorkflowCatalog catalog,
    PayloadSerializer serializer,
    MethodOperations methods,
    StartBuffer buffer,
    EngineMetrics metrics)
{
    private readonly Dictionary<long, Definition> _definitions = catalog.All.ToDictionary(live => live.Definition.Id, live => live.Definition);
    private readonly ConditionalWeakTable<Database, SharedStore> _stores = [];
    private readonly ConditionalWeakTable<Database, RunWatcher> _watchers = [];

    public Database DatabaseAt(PostgresDatabase location, bool isOneOfMany = false) => databases.Get(location, MigrationTrack.Tenant, isOneOfMany);

    public Tenant Create(string id, Database database, IWorkAnnouncer announcer, IWakeMarker? marker)
    {
        var store = new TenantStore(id, _stores.GetValue(database, _ => new(database)), new(options.Lease, serializer.Limits, _definitions, marker));
        store.Definitions.SensitiveFields = new(id, () => catalog.SensitiveFields);
        store.Committed += metrics.NoteCommitted;
        var watcher = _watchers.GetValue(database, _ => new(database));
        return new(store, watcher, announcer, new(store, catalog, serializer, methods), serializer, buffer);
    }
}
