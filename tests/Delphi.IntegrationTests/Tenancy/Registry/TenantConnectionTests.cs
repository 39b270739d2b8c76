using Npgsql;

namespace Delphi.IntegrationTests.Tenancy.Registry;

public sealed class TenantConnectionTests
{
    private readonly string _application = $"budget-{Guid.NewGuid():N}";

    [Fact]
    [DirectConnection("It counts the host's sessions.")]
    public async Task One_budget_serves_more_tenant_databases_than_it_has_connections()
    {
        const int Budget = 4;
        var gate = new Gate();
        var holding = new Flow<int, int>(n => n.Then("hold", (x, step) => gate.PassAsync(x, step.CancellationToken), step => step.Transactional()));
        await using var host = await TenantHost.StartAsync(
            options => (options.Database.MaxConnections, options.Database.IdleTimeout) = (Budget, TimeSpan.FromHours(1)),
            delphi => delphi.AddWorkflow(holding),
            await NewPlatformAsync());
        List<RunHandle<int>> runs = [];
        for (var n = 0; n < 6; n++)
        {
            await host.AddWithDatabaseAsync($"t{n}");
            runs.Add(await host.For($"t{n}").Workflow(holding).StartAsync(n));
        }

        var draining = host.SettleAsync();
        await Task.WhenAll(runs.Select(run => run.UntilAsync("hold", StepStatus.Running)));
        await gate.UntilArrivalsAsync();

        // A closed connection takes a moment to leave the server's list, but nothing here would close one that is over the budget.
        await UntilConnectionsAsync(host, Budget);
        Assert.InRange(gate.Arrivals, 1, Budget);
        gate.Open();
        await draining;
        Assert.Equal(15, (await Task.WhenAll(runs.Select(run => run.ResultAsync()))).Sum());
        await UntilConnectionsAsync(host, Budget);
    }

    [Fact]
    public async Task Tenants_that_are_crowded_out_keep_their_leases_and_their_callers_get_the_results()
    {
        const int Tenants = 6;
        const string Expiry = "SELECT max(due_at) FROM delphi.queue";
        var gate = new Gate();
        var holding = new Flow<int, int>(n => n.Then("hold", (x, step) => gate.PassAsync(x, step.CancellationToken)));
        await using var host = await TenantHost.StartAsync(
            options => (options.Dispatch.Hints, options.Database.MaxConnections) = (HintTransport.Direct, 4), delphi => delphi.AddWorkflow(holding));
        List<string> databases = [];
        for (var n = 0; n < Tenants; n++)
        {
            databases.Add(await host.AddWithDatabaseAsync($"t{n}"));
        }

        var results = Task.WhenAll(Enumerable.Range(0, Tenants).Select(
            async n => await (await host.For($"t{n}").Workflow(holding).StartAsync(n)).ResultAsync()));
        await gate.UntilArrivalsAsync(Tenants);
        foreach (var (database, first) in databases.Zip(await Task.WhenAll(databases.Select(each => Sql.ScalarAsync<DateTime>(each, Expiry)))))
        {
            await Wait.UntilAsync(async () => await Sql.ScalarAsync<DateTime>(database, Expiry) > first, "a renewal", RunWaits.MaxWait);
        }

        gate.Open();

        Assert.Equal(Enumerable.Range(0, Tenants), await results);
        Assert.Equal(Tenants, gate.Arrivals);
    }

    [Fact]
    [DirectConnection("It counts the host's sessions.")]
    public async Task Idle_connections_close_and_are_opened_again_when_needed()
    {
        await using var host = await TenantHost.StartAsync(
            options => options.Database.IdleTimeout = TimeSpan.FromMilliseconds(200), platform: await NewPlatformAsync());
        await host.AddWithDatabaseAsync("acme");
        var run = await host.StartRunAsync("acme", 4);
        await host.SettleAsync();

        await UntilConnectionsAsync(host, 0);

        Assert.Equal(8, await run.ResultAsync());
    }

    [Fact]
    public async Task One_tenants_run_does_not_wait_for_anothers_backlog()
    {
        const int Backlog = 1000;
        var begun = 0;
        var slow = new Flow<int, int>(n => n.Then("slow", async (_, step) =>
        {
            var place = Interlocked.Increment(ref begun);
            await Task.Delay(step.TenantId == "busy" ? 500 : 0, step.CancellationToken);
            return place;
        }));
        await using var host = await TenantHost.StartAsync(
            options => (options.Dispatch.Hints, options.Worker.MaxConcurrentSteps, options.Database.MaxConnections) = (HintTransport.Direct, 4, 4),
            delphi => delphi.AddWorkflow(slow));
        await host.AddAsync("busy", "quiet");
        await Task.WhenAll(Enumerable.Range(0, Backlog).Select(n => host.For("busy").Workflow(slow).StartAsync(n)));
        await Wait.UntilAsync(() => Volatile.Read(ref begun) > 0, "the backlog to be begun");

        var place = await (await host.For("quiet").Workflow(slow).StartAsync(0)).ResultAsync();

        Assert.InRange(place, 2, Backlog / 2);
    }

    private async Task<string> NewPlatformAsync() =>
        new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { ApplicationName = _application }.ConnectionString;

    private Task UntilConnectionsAsync(TenantHost host, int most) => Wait.UntilAsync(
        async () => most >= await Sql.ScalarAsync<long>(
            new NpgsqlConnectionStringBuilder(host.Platform) { ApplicationName = "test" }.ConnectionString,
            "SELECT count(*) FROM pg_stat_activity WHERE application_name = $1",
            _application),
        $"at most {most} connections");
}
