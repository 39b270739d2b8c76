using System.Collections.Concurrent;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Tenancy.Registry;

public sealed class ResolverTests
{
    private readonly Resolver _resolver = new();

    [Fact]
    public async Task Your_own_resolver_says_where_tenants_are_and_its_answers_are_cached()
    {
        await using var host = await StartAsync(options => options.Tenants.CacheFor = TimeSpan.FromHours(1));
        var database = await TestPostgres.CreateDatabaseAsync();
        _resolver.Add("acme", database);

        var runs = await Task.WhenAll(Enumerable.Range(0, 10).Select(n => host.StartRunAsync("acme", n)));
        await host.SettleAsync();

        Assert.Equal(90, (await Task.WhenAll(runs.Select(run => run.ResultAsync()))).Sum());
        Assert.Equal(10, await Sql.ScalarAsync<long>(database, "SELECT count(*) FROM delphi.runs"));
        Assert.Single(_resolver.Asked);
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => host.StartRunAsync("nobody"));
        Assert.Null(host.Engine.Services.GetService<TenantRegistry>());
    }

    [Fact]
    public async Task Listed_tenants_get_declared_schedules_although_one_id_in_the_list_is_bad()
    {
        var yearly = new Flow<int, int>(n => n.Then("step", x => x), workflow => workflow.Schedule("@yearly", 1), "yearly");
        await using var host = await StartAsync(workflow: yearly);
        _resolver.Add("a/b", host.Platform);
        _resolver.Add("acme", host.Platform);

        Assert.Equal(1, await host.TickAsync(Sweep.Cron));

        Assert.Single(await host.For("acme").ListSchedulesAsync());
        await host.Engine.Logs.UntilAsync("listed a tenant that cannot be served");
    }

    [Fact]
    public async Task A_tenant_whose_look_up_hangs_holds_up_neither_the_timer_nor_other_tenants()
    {
        await using var host = await StartAsync(options => options.Tenants.CacheFor = TimeSpan.Zero, timers: true);
        var gate = new Gate();
        _resolver.Tenants["slow"] = () => gate.PassAsync<PostgresDatabase?>(null);
        _resolver.Add("acme", host.Platform);
        await (await host.StartRunAsync("acme")).ResultAsync();
        await Sql.ExecuteAsync(host.Platform, "INSERT INTO delphi.wake_index (tenant, wake_at) VALUES ('slow', now()) ON CONFLICT DO NOTHING");
        await gate.UntilArrivalsAsync();

        Assert.Equal(4, await (await host.StartRunAsync("acme", 2)).ResultAsync());

        Assert.Equal(0, await host.IndexAsync<int>("slow", "failures"));
        gate.Open();
    }

    [Fact]
    public async Task A_tenant_that_cannot_be_resolved_is_put_off_and_one_that_is_long_gone_is_dropped()
    {
        await using var host = await StartAsync();
        _resolver.Add("garbled", "not a connection string");
        await host.TickAsync();
        await Sql.ExecuteAsync(host.Platform, """
            INSERT INTO delphi.wake_index (tenant, wake_at, failures) VALUES ('garbled', now(), 20), ('gone', now(), 20), ('going', now(), 5)
            """);

        Assert.Equal(3, await host.TickAsync());

        // A burst of hints is one failure.
        var drainer = host.Engine.Services.GetRequiredService<Drainer>();
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => drainer.ResolveAsync("going"));
        Assert.Equal(0, await host.TickAsync());
        const string Failures = "SELECT string_agg(tenant || ' ' || failures, ', ' ORDER BY tenant) FROM delphi.wake_index";
        Assert.Equal("garbled 21, going 6", await Sql.ScalarAsync<string>(host.Platform, Failures));
    }

    private Task<TenantHost> StartAsync(Action<DelphiOptions>? configure = null, Workflow? workflow = null, bool timers = false) =>
        TenantHost.StartAsync(
            configure,
            delphi =>
            {
                delphi.Services.AddSingleton(_resolver);
                (workflow is null ? delphi : delphi.AddWorkflow(workflow)).AddTenants<Resolver>();
            },
            timers: timers);

    private sealed class Resolver : ITenantResolver
    {
        public ConcurrentDictionary<string, Func<Task<PostgresDatabase?>>> Tenants { get; } = [];

        public ConcurrentQueue<string> Asked { get; } = [];

        public void Add(string tenant, string database) => Tenants[tenant] = () => Task.FromResult<PostgresDatabase?>(new(database));

        public async ValueTask<PostgresDatabase?> ResolveAsync(string tenantId, CancellationToken cancellationToken)
        {
            Asked.Enqueue(tenantId);
            return Tenants.TryGetValue(tenantId, out var find) ? await find() : null;
        }

        public IAsyncEnumerable<string> ListAsync(CancellationToken cancellationToken) => Tenants.Keys.Order().ToAsyncEnumerable();
    }
}
