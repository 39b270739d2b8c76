using Npgsql;

namespace Delphi.IntegrationTests.Store.Pool;

/// <summary>More processes than the budget allowed for. A role's limit gives the same error as the server's, too_many_connections.</summary>
public sealed class FullServerTests
{
    private const string Counts = "Its role must be the one that the server counts.";

    [Fact]
    [DirectConnection(Counts)]
    public async Task Processes_whose_budgets_are_three_times_the_servers_limit_fail_no_run()
    {
        var flow = new Flow<int, int>(n => n
            .Do("wait", (_, step) => Task.Delay(200, step.CancellationToken), step => step.Retry(0))
            .Then("write", (x, _) => Task.FromResult(x + 1), step => step.Transactional().Retry(0)));
        var (role, platform) = await AddRoleAsync();
        await using var first = await StartAsync();
        await using var second = await StartAsync();
        await using var third = await StartAsync();
        string[] tenants = ["a", "b", "c"];
        foreach (var tenant in tenants)
        {
            await first.AddWithDatabaseAsync(tenant);
        }

        await Sql.ExecuteAsync(await TestPostgres.ServerAsync(), $"ALTER ROLE {role} CONNECTION LIMIT 8");
        var results = await Task.WhenAll(
            from host in new[] { first, second, third }
            from tenant in tenants
            from n in Enumerable.Range(0, 10)
            select RunAsync(host, tenant));

        Assert.All(results, result => Assert.Equal(2, result));

        Task<TenantHost> StartAsync() => TenantHost.StartAsync(
            options => (options.Dispatch.Hints, options.Database.MaxConnections, options.Database.IdleTimeout) =
                (HintTransport.Direct, 8, TimeSpan.FromMinutes(10)),
            delphi => delphi.AddWorkflow(flow),
            platform,
            timers: true);

        async Task<int> RunAsync(TenantHost host, string tenant) => await (await host.For(tenant).Workflow(flow).StartAsync(1)).ResultAsync();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [DirectConnection(Counts)]
    public async Task A_step_whose_process_gets_no_connection_to_renew_on_keeps_its_lease_but_not_for_ever(bool roomReturns)
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("hold", gate, step => step.Transactional().Retry(0)));
        var (role, database) = await AddRoleAsync();
        var admin = new NpgsqlConnectionStringBuilder(await TestPostgres.ServerAsync()) { Database = TenantHost.NameOf(database) }.ToString();
        await using var holder = await Engine.StartAsync([flow], $"{database};Application Name=holder", ShortLease);
        var run = await holder.StartRunAsync(flow, 7);
        await gate.UntilArrivalsAsync();

        // A rival with none of the code claims nothing, but ends any lease that runs out. It has its connections already.
        await using var rival = await Engine.StartAsync([], database, ShortLease, delphi => delphi.Configure(EngineHelpers.PollOften));
        await rival.Client.GetRun(run.Id).GetAsync();
        await Sql.ExecuteAsync(admin, $"ALTER ROLE {role} CONNECTION LIMIT 1");
        await Wait.UntilAsync(
            async () => await Sql.ScalarAsync<long>(admin, """
                SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
                WHERE datname = current_database() AND application_name = 'holder' AND state <> 'idle in transaction'
                """) == 0,
            "the holder to have only its step's connection");
        const string Extensions = "SELECT max(needs - (extract(epoch FROM due_at) * 1000000)::bigint) FROM delphi.queue WHERE lease <> 0";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(admin, Extensions) is >= 3 and <= 100, "the rival to extend it three times");
        if (!roomReturns)
        {
            await Sql.ExecuteAsync(admin, "UPDATE delphi.queue SET needs = (extract(epoch FROM due_at) * 1000000)::bigint + 99 WHERE lease <> 0");
            await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(admin, "SELECT status = 'FAILED' FROM delphi.runs"), "the last extension to run out");
            return;
        }

        await Sql.ExecuteAsync(admin, $"ALTER ROLE {role} CONNECTION LIMIT -1");
        gate.Open();
        Assert.Equal((7, 1), (await run.ResultAsync(), gate.Arrivals));

        static void ShortLease(DelphiOptions options) => options.Worker.Lease = TimeSpan.FromSeconds(2);
    }

    // A superuser has no limit.
    private static async Task<(string Role, string Database)> AddRoleAsync()
    {
        var (role, database) = ($"limited_{Guid.NewGuid():N}", await TestPostgres.CreateDatabaseAsync());
        await Sql.ExecuteAsync(
            database, $"CREATE ROLE {role} LOGIN CREATEDB PASSWORD 'secret'; ALTER DATABASE {TenantHost.NameOf(database)} OWNER TO {role}");
        return (role, new NpgsqlConnectionStringBuilder(database) { Username = role, Password = "secret" }.ConnectionString);
    }
}
