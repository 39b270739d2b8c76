using Delphi.Client;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Telemetry;
using Delphi.Runtime.Workers;
using Delphi.Store.Connections;
using Microsoft.Extensions.Logging;

namespace Delphi.Hosting.Modes;

/// <summary>One tenant, whose worker stays for as long as the host runs.</summary>
internal sealed class SingleTenantMode : IHostingMode, ITenantDirectory
{
    private readonly Tenant _tenant;
    private readonly WorkerFactory _workers;
    private readonly ChannelListener _listener;

    public SingleTenantMode(
        HomeDatabase home,
        TenantFactory tenants,
        WorkerFactory workers,
        LocalWorkerOptions options,
        ILoggerFactory logs,
        INotificationChannel? channel = null)
    {
        var database = tenants.DatabaseAt(home.Location);
        channel ??= new PostgresChannel(database, "delphi_work");
        Announcer = new ChannelAnnouncer(channel, database.Clock, new EscapingLogger<ChannelAnnouncer>(logs));
        _listener = new(channel, options, database.Clock, new EscapingLogger<ChannelListener>(logs));
        _tenant = tenants.Create(Tenant.DefaultId, database, Announcer, marker: null);
        _workers = workers;
    }

    public ITenantDirectory Tenants => this;

    public IWorkAnnouncer Announcer { get; }

    public string DefaultTenantId => _tenant.Id;

    public ValueTask<Tenant> GetAsync(string id, CancellationToken cancellation) => id == _tenant.Id
        ? new(_tenant)
        : throw new DelphiNotFoundException($"There is no tenant '{id}': this host has only '{_tenant.Id}', and was not set up for more.");

    public Database Database => _tenant.Store.Database;

    public Task WorkAsync(WorkerLifetime lifetime) => Task.WhenAll(
        _tenant.Workers.WorkAsync(_workers, lifetime with { PollsRarely = () => _listener.IsWorking }),
        _listener.RunAsync(_ => _tenant.Workers.TryWake(), () => _tenant.Workers.TryWake(fullScan: true), lifetime.StopClaiming));
}
