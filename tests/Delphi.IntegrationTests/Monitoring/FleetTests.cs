namespace Delphi.IntegrationTests.Monitoring;

public sealed class FleetTests
{
    private readonly Flow<int, int> _checks = new(n => n.Then("check", v => v >= 0 ? v : throw new NonRetryableException("No.")), name: "checks");
    private readonly Flow<int, bool> _asks = new(n => n.Ask<bool>("approve", _ => "Well?"), name: "asks");

    [Fact]
    public async Task Tenants_come_in_order_of_trouble_and_are_found_by_part_of_their_id()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("a-calm", "b-waits", "c-few-fail", "d-ALL-fail", "e-stranded", "f-suspended");
        await host.StartRunAsync("a-calm");
        await host.For("b-waits").Workflow(_asks).StartManyAsync([1, 2]);
        await host.For("c-few-fail").Workflow(_checks).StartManyAsync([.. Enumerable.Range(-10, 200)]);
        await host.For("d-ALL-fail").Workflow(_checks).StartManyAsync([.. Enumerable.Range(-6, 6)]);
        var unknown = new Flow<int, int>(n => n.Then("new", v => v), name: "unknown");
        await using (var newer = await TenantHost.StartAsync(EngineHelpers.ClientOnly, delphi => delphi.AddWorkflow(unknown), host.Platform))
        {
            await newer.For("e-stranded").Workflow(unknown).StartManyAsync([1, 2, 3]);
        }

        await host.Registry.SuspendAsync("f-suspended");
        await host.SettleAsync();

        var fleet = (await host.Engine.Client.ListFleetAsync()).Items;

        Assert.Equal(
            [("d-ALL-fail", 6, 1, 0, 0), ("e-stranded", 0, 0, 3, 0), ("c-few-fail", 10, 0.05, 0, 0), ("b-waits", 0, 0, 0, 2), ("a-calm", 0, 0, 0, 0)],
            fleet.Take(5).Select(tenant => (tenant.TenantId, tenant.FailedRuns, tenant.FailureRate, tenant.StrandedRuns, tenant.WaitingRuns)));
        Assert.Equal((true, 0), (fleet[5].Suspended, fleet[5].QueueAgeSeconds));
        var first = await host.Engine.Client.ListFleetAsync("-Fail", limit: 1);
        var second = await host.Engine.Client.ListFleetAsync("-Fail", first.Next, limit: 1);
        Assert.Equal(("d-ALL-fail", "c-few-fail", null), (first.Items[0].TenantId, second.Items[0].TenantId, second.Next));

        await TenantHost.SetClockAheadAsync(host.Platform, hours: 25);
        Assert.All((await host.Engine.Client.ListFleetAsync()).Items, tenant => Assert.Equal(0, tenant.FailedRuns));
    }

    [Fact]
    public async Task A_wait_that_ends_without_making_work_is_reported_too()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        var run = await host.For("acme").Workflow(_asks).StartAsync(1);
        await host.SettleAsync();
        Assert.Equal(1, (await OnlyAsync(host)).WaitingRuns);

        await run.CancelAsync();
        await host.SettleAsync();

        Assert.Equal(0, (await OnlyAsync(host)).WaitingRuns);
    }

    [Fact]
    public async Task Work_that_no_drain_takes_ages_and_a_removed_tenant_leaves_nothing_behind()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.SettleAsync();
        await TenantHost.SetClockAheadAsync(host.Platform, hours: 5);
        Assert.Equal(0, (await OnlyAsync(host)).QueueAgeSeconds);

        await host.StartRunAsync("acme");
        await TenantHost.SetClockAheadAsync(host.Platform, hours: 6);
        Assert.Equal(1, Math.Round((await OnlyAsync(host)).QueueAgeSeconds / 3600));

        await host.SettleAsync();
        Assert.Equal(0, (await OnlyAsync(host)).QueueAgeSeconds);
        await host.Registry.RemoveAsync("acme");
        Assert.Equal(0, await host.Engine.CountAsync("delphi.tenant_reports"));
    }

    [Fact]
    public async Task A_drain_that_stays_keeps_reporting()
    {
        var gate = new Gate();
        var held = EngineHelpers.Held(gate);
        await using var host = await TenantHost.StartAsync(
            options => options.Dispatch.Hints = HintTransport.Direct, delphi => delphi.AddWorkflow(_checks).AddWorkflow(held));
        await host.AddAsync("acme");
        await host.For("acme").Workflow(held).StartAsync(1);
        await gate.UntilArrivalsAsync();

        await host.For("acme").Workflow(_checks).StartAsync(-1);

        await Wait.UntilAsync(async () => await OnlyAsync(host) is { FailedRuns: 1, QueueAgeSeconds: 0 }, "a report", RunWaits.MaxWait);
    }

    [Fact]
    [DirectConnection("A pooler keeps its clients waiting while a database refuses it.")]
    public async Task A_tenant_whose_database_is_away_comes_first_with_the_cause_until_it_is_back()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("fails");
        await host.For("fails").Workflow(_checks).StartAsync(-1);
        var name = TenantHost.NameOf(await host.AddWithDatabaseAsync("gone"));
        await host.SettleAsync();
        await host.StartRunAsync("gone");
        await Sql.ExecuteAsync(host.Platform, $"ALTER DATABASE \"{name}\" ALLOW_CONNECTIONS false");
        await Sql.ExecuteAsync(host.Platform, "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = $1", name);
        await using var other = await TenantHost.StartAsync(platform: host.Platform, timers: true);

        await Wait.UntilAsync(
            async () => (await host.Engine.Client.ListFleetAsync()).Items[0] is { TenantId: "gone", Unreachable: true, Problem: not null },
            "the tenant to be unreachable",
            RunWaits.MaxWait);
        Assert.Contains("not currently accepting connections", (await host.Engine.Client.ListFleetAsync()).Items[0].Problem);

        await Sql.ExecuteAsync(host.Platform, $"ALTER DATABASE \"{name}\" ALLOW_CONNECTIONS true");
        await Wait.UntilAsync(
            async () => (await host.Engine.Client.ListFleetAsync()).Items[1] is { TenantId: "gone", Unreachable: false, Problem: null },
            "the tenant to be back",
            RunWaits.MaxWait);
    }

    private static async Task<FleetTenant> OnlyAsync(TenantHost host) => Assert.Single((await host.Engine.Client.ListFleetAsync()).Items);

    private Task<TenantHost> StartHostAsync() => TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(_checks).AddWorkflow(_asks));
}
