using Npgsql;

namespace Delphi.IntegrationTests.Runtime.Attempts;

public sealed class HungStepTests
{
    private readonly Gate _gate = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Cancelling_ends_a_failing_run_that_waits_for_a_hung_sibling(bool heedsToken)
    {
        var (callLog, failing) = (new CallLog(), new Gate());
        var flow = new Flow<int, int>(n => Joins
            .All(n.Undoable("reserve", callLog).Gated("wait", failing).Failing(),
                n.Then("hangs", (value, step) => _gate.PassAsync(value, heedsToken ? step.CancellationToken : default)))
            .Map(_ => 0));
        await using var engine = await Engine.StartAsync([flow], configure: ShortGrace);
        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();
        failing.Open();
        await run.UntilAsync(RunStatus.Stopping);

        await run.CancelAsync();

        Assert.Contains("It broke.", (await run.FailureAsync()).Error);
        Assert.Equal(StepStatus.Cancelled, (await run.GetAsync()).Step("hangs").Status);
        Assert.Equal(["undo reserve"], callLog.All);
    }

    [Theory]
    [InlineData("awaits")]
    [InlineData("blocks")]
    [InlineData("queries")]
    [DirectConnection("Behind a pooler, a command under way cannot be ended from outside.")]
    public async Task An_abandoned_transactional_step_gives_up_its_connection_and_its_writes(string how)
    {
        var hangs = new Flow<int, int>(n => n.Then("call", HangAsync, step => step.Transactional().Timeout(TimeSpan.FromSeconds(1)).Retry(0)));
        var healthy = new Flow<int, int>(n => n.Then("write", WriteAsync, step => step.Transactional()), name: "healthy");
        await using var engine = await Engine.StartAsync([hangs, healthy], configure: options =>
        {
            ShortGrace(options);
            options.Database.MaxConnections = 4;
        });
        await Sql.ExecuteAsync(engine.Database, "CREATE TABLE notes (n integer PRIMARY KEY)");
        try
        {
            Assert.Contains("timed out", (await (await engine.StartRunAsync(hangs, 7)).FailureAsync()).Error);

            // It needs the one connection that steps may have, and the key that the other had written.
            Assert.Equal(7, await engine.RunAsync(healthy, 7));
        }
        finally
        {
            _gate.Open();
        }

        async Task<int> HangAsync(int value, StepContext step)
        {
            await WriteAsync(value, step);
            await using var endless = new NpgsqlCommand("SELECT pg_sleep(600)", step.Connection) { CommandTimeout = 0 };
            return how switch
            {
                "awaits" => await _gate.PassAsync(value),
                "blocks" => _gate.PassAsync(value).GetAwaiter().GetResult(),
                _ => await endless.ExecuteNonQueryAsync(),
            };
        }
    }

    [Fact]
    public async Task A_step_that_always_outlasts_its_drain_fails_after_its_retries()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "long",
            async (value, step) =>
            {
                await step.HeartbeatAsync(Guid.NewGuid());
                return await _gate.PassAsync(value, step.CancellationToken);
            },
            step => step.Retry(1)));
        await using var host = await StartDrainingAsync(flow);

        var run = await host.Client.ForTenant("acme").Workflow(flow).StartAsync(0);

        Assert.Contains("functionTimeout", (await run.FailureAsync()).Error);
        Assert.Equal(2, (await run.GetAsync()).Step("long").Attempts);
    }

    [Fact]
    public async Task A_step_that_resumes_from_its_heartbeat_may_outlast_any_number_of_drains()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "long",
            async (_, step) =>
            {
                var done = (await step.GetHeartbeatAsync<int>()).Or(0);
                await step.HeartbeatAsync(done + 1);
                return done == 3 ? done : await _gate.PassAsync(done, step.CancellationToken);
            },
            step => step.Retry(0)));
        await using var host = await StartDrainingAsync(flow);

        Assert.Equal(3, await (await host.Client.ForTenant("acme").Workflow(flow).StartAsync(0)).ResultAsync());
    }

    private static void ShortGrace(DelphiOptions options) => options.Worker.CancellationGrace = TimeSpan.FromMilliseconds(100);

    private static async Task<int> WriteAsync(int value, StepContext step)
    {
        await using var command = new NpgsqlCommand($"INSERT INTO notes VALUES ({value})", step.Connection);
        await command.ExecuteNonQueryAsync();
        return value;
    }

    private static async Task<Engine> StartDrainingAsync(Workflow flow)
    {
        var engine = await Engine.StartAsync(
            [flow],
            configure: options => options.Dispatch.Deadline = TimeSpan.FromSeconds(2),
            add: delphi => delphi.AddTenants());
        var registry = (TenantRegistry)engine.Services.GetService(typeof(TenantRegistry))!;
        await registry.AddAsync("acme", new() { Database = new NpgsqlConnectionStringBuilder(engine.Database).Database });
        return engine;
    }
}
