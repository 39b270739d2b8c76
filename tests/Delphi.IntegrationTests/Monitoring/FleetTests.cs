using Delphi.Tenancy.Drains;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class FleetTests
{
    private static readonly StartOptions InAnHour = new() { Delay = TimeSpan.FromHours(1) };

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

    [Fact]
    public async Task A_standing_that_cannot_be_read_does_not_cost_the_wake_report()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.SettleAsync();
        await Sql.ExecuteAsync(host.Platform, """
            CREATE OR REPLACE FUNCTION delphi.tenant_standing(
              p_tenant text, p_most integer,
              OUT failed integer, OUT failure_rate float8, OUT stranded integer, OUT waiting integer, OUT since_failure interval,
              OUT queue_age interval)
            LANGUAGE plpgsql AS $$ BEGIN RAISE query_canceled USING MESSAGE = 'canceling statement due to statement timeout'; END $$
            """);
        await host.StartRunAsync("acme", 1, InAnHour);

        await host.TickAsync();

        Assert.Equal("0 true", await host.IndexAsync<string>("acme", "failures || ' ' || (wake_at > now() + interval '50 minutes')"));
    }

    [Fact]
    public async Task A_held_row_of_the_fleet_does_not_make_the_wake_index_late()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.SettleAsync();
        await host.StartRunAsync("acme", 1, InAnHour);
        await using var holder = await Sql.ConnectAsync(host.Platform);
        await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.tenant_reports FOR UPDATE");

        await host.TickAsync();

        Assert.InRange(await host.IndexAsync<double>("acme", "extract(epoch FROM wake_at - (SELECT min(due_at) FROM delphi.queue))::float8"), -1, 1);
    }

    [Fact]
    public async Task The_failure_rate_of_a_busy_tenant_is_its_own()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("busy", "small");
        await host.For("busy").Workflow(_checks).StartManyAsync([.. Enumerable.Range(0, 3000).Select(n => n % 100 == 0 ? -1 : n)]);
        await host.For("small").Workflow(_checks).StartManyAsync([.. Enumerable.Range(-10, 100)]);
        await host.SettleAsync();

        var fleet = (await host.Engine.Client.ListFleetAsync()).Items;

        Assert.Equal([("small", 0.1), ("busy", 0.01)], fleet.Select(tenant => (tenant.TenantId, Math.Round(tenant.FailureRate, 3))));
    }

    [Fact]
    public async Task The_failure_rate_of_runs_that_take_over_a_day_counts_those_that_completed()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.For("acme").Workflow(_checks).StartManyAsync([.. Enumerable.Range(-1, 100)], new() { Delay = TimeSpan.FromHours(30) });
        await host.SettleAsync();
        await TenantHost.SetClockAheadAsync(host.Platform, hours: 31);
        await host.SettleAsync();

        var acme = await OnlyAsync(host);

        Assert.Equal((1, 0.01), (acme.FailedRuns, acme.FailureRate));
    }

    [Fact]
    public async Task A_tenant_with_a_start_in_an_open_transaction_is_still_reported()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.SettleAsync();
        await using var connection = await Sql.ConnectAsync(host.Platform);
        await using var transaction = await connection.BeginTransactionAsync();
        await host.StartRunAsync("acme", 1, new() { Transaction = transaction });
        var failing = await host.For("acme").Workflow(_checks).StartAsync(-1);
        await host.TickAsync();
        await failing.FailureAsync();

        await TenantHost.SetClockAheadAsync(host.Platform, hours: 0.1);
        await host.TickAsync();

        var acme = await OnlyAsync(host);
        Assert.Equal((1, 0), (acme.FailedRuns, Math.Round(acme.QueueAgeSeconds / 60)));
    }

    [Fact]
    public async Task Two_hosts_that_report_the_same_tenants_problems_do_not_deadlock()
    {
        await using var one = await StartHostAsync();
        await using var other = await TenantHost.StartAsync(platform: one.Platform);
        string[] tenants = [.. Enumerable.Range(0, 150).Select(n => $"t{n}")];
        await one.AddAsync(tenants);
        await one.SettleAsync();

        for (var round = 0; round < 20; round++)
        {
            await Task.WhenAll(ReportAsync(one, tenants), ReportAsync(other, Enumerable.Reverse(tenants)));
        }

        // A session's statistics are sure to be flushed only when it ends.
        const string Others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";
        await Sql.ExecuteAsync(one.Platform, $"SELECT count(pg_terminate_backend(pid, 5000)) {Others}");
        Assert.Equal(0, await Sql.ScalarAsync<long>(one.Platform, "SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()"));

        static Task ReportAsync(TenantHost host, IEnumerable<string> tenants) => Task.WhenAll(tenants.Select(tenant =>
            host.Engine.Services.GetRequiredService<StandingReporter>().ReportProblemAsync(tenant, new IOException("The server is away."))));
    }

    [Fact]
    public async Task A_tenant_whose_connections_are_all_at_work_is_not_unreachable()
    {
        var gate = new Gate();
        var held = new Flow<int, int>(n => n.Gated("hold", gate, step => step.Transactional()), name: "held");
        await using var host = await TenantHost.StartAsync(
            options => (options.Dispatch.Hints, options.Database.MaxConnections) = (HintTransport.Direct, 4), delphi => delphi.AddWorkflow(held));
        await host.AddAsync("acme");
        await host.For("acme").Workflow(held).StartManyAsync([.. Enumerable.Range(0, 20)]);
        await gate.UntilArrivalsAsync();

        var busy = await Sql.ScalarAsync<DateTime>(host.Platform, "SELECT now()");
        await Wait.UntilAsync(async () => await OnlyAsync(host) is var acme && (acme.Unreachable || acme.ReportedAt > busy), "a report");

        Assert.False((await OnlyAsync(host)).Unreachable);
    }

    [Fact]
    public async Task A_tenant_that_is_removed_while_its_report_is_on_its_way_leaves_nothing_behind()
    {
        await using var host = await StartHostAsync();
        await host.AddAsync("acme");
        await host.SettleAsync();
        await host.For("acme").Workflow(_checks).StartAsync(-1);
        await using var holder = await Sql.ConnectAsync(host.Platform);
        await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.epochs FOR UPDATE");
        var ticking = host.TickAsync();
        await TenantHost.UntilBlockedByAsync(host.Platform, holder);

        await host.Registry.RemoveAsync("acme");
        await holder.ScalarAsync<object>("COMMIT");
        await ticking;

        Assert.Equal(0, await host.Engine.CountAsync("delphi.tenant_reports"));
    }

    private static async Task<FleetTenant> OnlyAsync(TenantHost host) => Assert.Single((await host.Engine.Client.ListFleetAsync()).Items);

    private Task<TenantHost> StartHostAsync() => TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(_checks).AddWorkflow(_asks));
}
