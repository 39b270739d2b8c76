using Delphi.Client;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Workers;
using Delphi.Store.Connections;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Registry;

namespace Delphi.Hosting.Modes;

/// <summary>Many tenants, none of which has a worker until it is dispatched.</summary>
internal sealed class ManyTenantsMode(TenantDirectory tenants, IWorkAnnouncer announcer, PlatformDatabase platform, Drainer drainer) : IHostingMode
{
    public ITenantDirectory Tenants => tenants;

    public IWorkAnnouncer Announcer => announcer;

    public Database Database => platform.Database;

    public Task WorkAsync(WorkerLifetime lifetime) => drainer.ServeAsync(lifetime);
}
