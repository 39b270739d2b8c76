using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>One tenant, whose worker stays for as long as the host runs.</summary>
internal sealed class SingleTenantMode : IHostingMode, ITenantDirectory
{
    private readonly Tenant _tenant;
    private readonly WorkerTools _tools;
    private readonly ChannelListener _listener;

    public SingleTenantMode(HomeDatabase home, TenantFactory tenants, WorkerTools tools, ILoggerFactory logs, INotificationChannel? channel = null)
    {
        var database = tenants.DatabaseAt(home.Location);
        channel ??= new PostgresChannel(database, "delphi_work");
        Announcer = new ChannelAnnouncer(channel, new EscapingLogger<ChannelAnnouncer>(logs));
        _listener = new(channel, tools.Options, new EscapingLogger<ChannelListener>(logs));
        _tenant = tenants.Create(Tenant.DefaultId, database, Announcer, marker: null);
        _tools = tools;
    }

    public ITenantDirectory Tenants => this;

    public IWorkAnnouncer Announcer { get; }

    public string DefaultTenantId => _tenant.Id;

    public ValueTask<Tenant> GetAsync(string id, CancellationToken cancellation) => id == _tenant.Id
        ? new(_tenant)
        : throw new DelphiNotFoundException($"There is no tenant '{id}': this host has only '{_tenant.Id}'. Call AddTenants() for more.");

    public Database Database => _tenant.Store.Database;

    public Task WorkAsync(Shift shift) => Task.WhenAll(
        _tenant.Crew.WorkAsync(_tools, shift with { PollsRarely = () => _listener.IsWorking }),
        _listener.RunAsync(_ => _tenant.Crew.TryNudge(), () => _tenant.Crew.TryNudge(everywhere: true), shift.StopClaiming));
}
