namespace Delphi.IntegrationTests.Runtime.Leasing;

public sealed class WorkerDeathTests
{
    private readonly Gate _gate = new();
    private readonly Flow<string, string> _flow;

    public WorkerDeathTests() => _flow = new(input => input.Then("work", (_, step) => _gate.PassAsync("taken over", step.CancellationToken)));

    [Fact]
    public async Task Another_worker_takes_the_step_of_a_killed_one_once_its_lease_ends()
    {
        await using var client = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        var run = await client.StartRunAsync(_flow, "hold");
        await using var crashing = new WorkerProcess(client.Database);
        await crashing.UntilItSaysAsync("began hold");

        await crashing.KillAsync();
        var leaseEnd = await Sql.ScalarAsync<DateTime>(client.Database, "SELECT due_at FROM delphi.queue");
        _gate.Open();
        await using var successor = await Engine.StartAsync([_flow], client.Database);

        Assert.Equal("taken over", await run.ResultAsync());
        var second = Assert.Single(await run.GetHistoryAsync(), entry => entry is { Type: "step_started", Attempt: 2 });
        Assert.True(second.At.UtcDateTime >= leaseEnd, $"Taken at {second.At:O}, within a lease until {leaseEnd:O}.");
    }

    [Fact]
    public async Task The_result_of_a_worker_that_froze_past_its_lease_is_dropped()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGSTOP.");
        await using var client = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        var run = await client.StartRunAsync(_flow, "hold");
        await using var sleeper = new WorkerProcess(client.Database);
        await sleeper.UntilItSaysAsync("began hold");

        await sleeper.FreezeAsync();
        await using var successor = await Engine.StartAsync([_flow], client.Database);
        await _gate.UntilArrivalsAsync();
        await sleeper.ThawAsync();
        sleeper.ReleaseSteps();
        await sleeper.UntilItSaysAsync("was dropped");

        Assert.Equal(StepStatus.Running, (await run.GetAsync()).Step("work").Status);
        _gate.Open();
        Assert.Equal("taken over", await run.ResultAsync());
        Assert.Single(await run.HistoryLinesAsync(), "step_completed work");
    }

    [Fact]
    public async Task A_step_keeps_its_lease_for_ten_leases_while_the_thread_pool_is_starved()
    {
        await using var client = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        var run = await client.StartRunAsync(_flow, "starve");
        await using var starved = new WorkerProcess(client.Database);
        await starved.UntilItSaysAsync("began starve");

        _gate.Open();
        await using var rival = await Engine.StartAsync([_flow], client.Database);

        Assert.Equal("starved", await run.ResultAsync());
        Assert.Equal(1, (await run.GetAsync()).Step("work").Attempts);
        Assert.Equal(0, _gate.Arrivals);
    }

    [Fact]
    public async Task Steps_with_one_retry_recover_from_a_crash_side_by_side()
    {
        var flow = new Flow<int, int>(n => n.Gated("work", _gate, step => step.Retry(1)));
        await using var crashing = await CrashableHost.StartAsync(flow);
        var runs = await crashing.Engine.StartManyAsync(flow, 15);
        await _gate.UntilArrivalsAsync(15);

        await using var successor = await crashing.ReplaceAsync(CrashableHost.AfterLeaseExpiry, [flow]);

        await _gate.UntilArrivalsAsync(30);
        _gate.Open();
        Assert.Equal(Enumerable.Range(0, 15), await runs.Select(run => successor.Client.Workflow(flow).GetRun(run.Id)).AllResultsAsync());
    }

    [Theory]
    [InlineData(3, 5)]
    [InlineData(1, 4)]
    public async Task A_step_that_always_kills_its_process_fails_and_its_neighbours_complete(int retries, int processes)
    {
        var flow = new Flow<string, string>(input => input.Gated("work", _gate, step => step.Retry(retries)));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        var killer = await client.StartRunAsync(flow, "die");
        var neighbours = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => client.StartRunAsync(flow, "stand by")));

        var launches = 0;
        for (var done = false; !done; launches++)
        {
            Assert.InRange(launches, 0, 4);
            await using var worker = new WorkerProcess(client.Database);
            await Wait.UntilAsync(
                async () => worker.HasExited || (done = await client.CountAsync("delphi.queue") == 0), "the worker to die or finish");
        }

        Assert.Contains("the process running it died", (await killer.FailureAsync()).Message);
        Assert.Equal((retries + 1, processes), ((await killer.GetAsync()).Step("work").Attempts, launches));
        Assert.All(await neighbours.AllResultsAsync(), result => Assert.Equal("survived", result));
    }
}
