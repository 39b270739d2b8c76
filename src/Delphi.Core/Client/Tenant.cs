using Delphi.Client.Runs;
using Delphi.Client.Starts;
using Delphi.Model.Payloads;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Workers;
using Delphi.Store.Runs;

namespace Delphi.Client;

/// <summary>All that this process keeps for one tenant. While idle it holds no connection, thread or timer.</summary>
internal sealed class Tenant
{
    /// <summary>The tenant of a host that has no others.</summary>
    public const string DefaultId = "default";

    public Tenant(
        TenantStore store, RunWatcher watcher, IWorkAnnouncer announcer, RunOperations operations, PayloadSerializer serializer, StartBuffer buffer)
    {
        (Store, Workers, Reader, Watcher) = (store, new(store, announcer), new(store), watcher);
        (Starter, Operations) = (new(store, Workers, serializer, buffer), operations);
        store.Committed += watcher.OnCommitted;
    }

    public string Id => Store.Tenant;

    public TenantStore Store { get; }

    public TenantWorkers Workers { get; }

    public Starter Starter { get; }

    public RunReader Reader { get; }

    public RunWatcher Watcher { get; }

    public RunOperations Operations { get; }
}
