using System.Net;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Workers;
using Delphi.TestSupport.Redis;
using Delphi.TestSupport.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.FaultRuns.Services;

internal sealed record BankTenant(string Id, string Database)
{
    /// <summary>It gets orders only while hints are dropped, and has no schedule, so nothing but its mark can wake it.</summary>
    public static readonly BankTenant Quiet = new("quiet", "shared");
}

/// <summary>All that a fault run starts. Everything is its own, and on loopback.</summary>
internal sealed class Testbed : IAsyncDisposable
{
    public const int Accounts = 5000;

    /// <summary>How long anything may take on a crowded machine. No passing run waits this out.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(3);

    private const string BankTables = $"""
        CREATE TABLE IF NOT EXISTS accounts (tenant text, id integer, balance bigint NOT NULL DEFAULT 0, PRIMARY KEY (tenant, id))
        WITH (fillfactor = 50);
        CREATE TABLE IF NOT EXISTS ledger (
          id bigserial, tenant text, run_id uuid, step text, attempt integer, order_id bigint, kind text, account integer, amount bigint,
          engine text, stamp text DEFAULT '', at timestamptz DEFAULT clock_timestamp());
        GRANT ALL ON accounts, ledger, ledger_id_seq TO {Server.Role}
        """;

    private readonly Stack<IAsyncDisposable> _owned = new();

    private Testbed(Plan plan, Report report) => (Plan, Report, Provider) = (plan, report, new(report));

    public Plan Plan { get; }

    public Report Report { get; }

    public Provider Provider { get; }

    /// <summary>Goes up when the standby leaves and when that fault ends. While it is odd, a reader may see what a failover will lose.</summary>
    public int StandbyChanges { get; set; }

    public HeldTransfers HeldTransfers { get; } = new();

    public Server Server { get; private set; } = null!;

    public TestRedis Redis { get; private set; } = null!;

    public Fleet Fleet { get; private set; } = null!;

    public Api Api { get; private set; } = null!;

    /// <summary>Asks only workers that have today's Delphi, since release 1 cannot read a method's run.</summary>
    public Api MethodsApi { get; private set; } = null!;

    public LoadBalancer LoadBalancer { get; private set; } = null!;

    public RemoteWorkerProcess RemoteWorker { get; private set; } = null!;

    /// <summary>The first of them has the remote worker.</summary>
    public IReadOnlyList<BankTenant> BusyTenants => Plan.Fleet switch
    {
        FleetKind.Library => [new("default", Server.Platform)],
        FleetKind.Crowded => [.. Enumerable.Range(1, Plan.Connections + 2).Select(number => new BankTenant($"branch{number}", $"branch{number}"))],
        FleetKind.Shared => [.. Enumerable.Range(1, 24).Select(number => new BankTenant($"branch{number}", "shared"))],
        _ => [new("acme", "acme"), new("globex", "shared"), new("initech", "shared")],
    };

    public IEnumerable<string> TenantDatabases => Tenants.Select(tenant => tenant.Database).Distinct();

    public IReadOnlyList<BankTenant> Tenants => Plan.HasTenants ? [.. BusyTenants, BankTenant.Quiet] : BusyTenants;

    public static async Task<Testbed> StartAsync(Plan plan, Report report)
    {
        var testbed = new Testbed(plan, report);
        try
        {
            await testbed.BuildAsync();
            return testbed;
        }
        catch
        {
            await testbed.DisposeAsync();
            throw;
        }
    }

    public Api ApiFor(Placed placed) => placed.IsPastRelease1 ? MethodsApi : Api;

    public async ValueTask DisposeAsync()
    {
        while (_owned.TryPop(out var owned))
        {
            await owned.DisposeAsync();
        }
    }

    private async Task BuildAsync()
    {
        var builds = await BankBuilds.ForAsync(Plan);
        var storage = Plan.Fleet == FleetKind.Alarms ? Own(await Azurite.StartAsync()) : null;
        Server = Own(await Server.StartAsync());
        await Server.CreateRoleAsync();
        Redis = Own(await TestRedis.StartAsync());
        var web = Own(CreateWebServer());
        Fleet = Own(new Fleet(Plan, builds));
        (Api, MethodsApi) = (new(Fleet.Any, Report), new(Fleet.AnyCurrent, Report));
        LoadBalancer = new(Fleet, Report);
        Provider.Map(web);
        HeldTransfers.Map(web);
        LoadBalancer.Map(web);
        await web.StartAsync();
        var address = new Uri(web.Urls.Single());
        await Fleet.StartAsync(Server.WorkersConnectionString, Redis.ConnectionString, address, () => storage is null ? null : new(storage, Report));
        foreach (var tenant in Tenants)
        {
            if (Plan.HasTenants)
            {
                await Api.RetryAsync(HttpMethod.Put, tenant.Id, new { tenant.Database });
            }

            await Server.ExecuteAsync(tenant.Database, BankTables);
            await Server.ExecuteAsync(tenant.Database, "INSERT INTO accounts SELECT $1, generate_series(0, $2 - 1)", tenant.Id, Accounts);
        }

        RemoteWorker = Own(new RemoteWorkerProcess(builds, Fleet.LogFolder));
        await RemoteWorker.StartAsync(Api, BusyTenants[0], address);
    }

    private static WebApplication CreateWebServer()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            // A frozen worker must not be dropped for being slow.
            kestrel.Limits.MinRequestBodyDataRate = null;
            kestrel.Listen(IPAddress.Loopback, 0);
        });
        builder.Services.AddRouting().AddSingleton<IHostLifetime, NoSignals>();
        return builder.Build();
    }

    private T Own<T>(T owned)
        where T : IAsyncDisposable
    {
        _owned.Push(owned);
        return owned;
    }

    // The default would take Ctrl+C for itself, and leave the fault run going.
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
