using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Hosting;

public sealed class StopTests
{
    private readonly Gate _gate = new();

    [Fact]
    public async Task A_running_step_finishes_within_the_grace_and_nothing_more_is_claimed()
    {
        var flow = new Flow<int, int>(n => n.Then("first", (v, step) => _gate.PassAsync(v, step.CancellationToken)).Then("second", v => v + 1));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Worker.ShutdownGrace = TimeSpan.FromHours(1));
        var run = await engine.StartRunAsync(flow, 1);
        await _gate.UntilArrivalsAsync();
        var workers = (await engine.Client.TenantAsync(default)).Workers;

        var stopping = engine.StopAsync();
        await Wait.UntilAsync(() => !workers.Pairs[0].IsClaiming, "the worker to stop claiming");
        Assert.False(stopping.IsCompleted);
        _gate.Open();
        await stopping.WaitAsync(RunWaits.MaxWait);

        Assert.Equal(["run_started", "step_started first", "step_completed first"], await run.HistoryLinesAsync());
        await using var next = await Engine.StartAsync([flow], engine.Database);
        Assert.Equal(2, await run.ResultAsync());
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_step_that_outlasts_the_grace_is_handed_to_another_worker_with_no_attempt_spent(bool heedsToken, bool transactional)
    {
        var stuck = Define((_, step) => _gate.PassAsync(-1, heedsToken ? step.CancellationToken : default));
        await using var engine = await Engine.StartAsync([stuck], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.ShutdownGrace = TimeSpan.FromMilliseconds(50);
            options.Worker.CancellationGrace = TimeSpan.FromSeconds(heedsToken ? 600 : 1);
        });
        var run = await engine.StartRunAsync(stuck, 0);
        await _gate.UntilArrivalsAsync();
        await using var other =
            await Engine.StartAsync([Define((_, step) => Task.FromResult(step.Attempt))], engine.Database, EngineHelpers.NeverPoll);
        await other.UntilListeningAsync();

        await engine.StopAsync().WaitAsync(RunWaits.MaxWait);

        Assert.Equal(1, await run.ResultAsync());
        Assert.Single(await run.HistoryLinesAsync(), "step_released work");

        Flow<int, int> Define(Func<int, StepContext, Task<int>> work) =>
            new(n => n.Then("work", work, o => o.Retry(0).Transactional(transactional)));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_stopping_worker_hands_over_the_timers_that_only_it_knew_of()
    {
        var flow = EngineHelpers.Increment();
        await using var staying = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        await using var leaving = await Engine.StartAsync([flow], staying.Database, EngineHelpers.NeverPoll);
        await Task.WhenAll(staying.UntilListeningAsync(), leaving.UntilListeningAsync());
        var run = await leaving.StartRunAsync(flow, 1, new() { Delay = TimeSpan.FromSeconds(2) });
        await leaving.RunAsync(flow, 0);

        await leaving.StopAsync();

        Assert.Equal(2, await run.ResultAsync());
    }

    [Fact]
    public async Task A_host_stops_while_Postgres_is_away_and_leaves_its_step_to_the_lease()
    {
        var flow = EngineHelpers.Held(_gate);
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, o => o.Worker.CancellationGrace = TimeSpan.Zero);
        var id = (await engine.StartRunAsync(flow, 1)).Id;
        await _gate.UntilArrivalsAsync();

        proxy.Refuse = true;
        await engine.StopAsync().WaitAsync(RunWaits.MaxWait);

        _gate.Open();
        await using var next = await Engine.StartAsync([flow], database, EngineHelpers.PollOften);
        await next.SetClockAheadAsync(TimeSpan.FromMinutes(1));
        Assert.Equal(1, await next.Client.Workflow(flow).GetRun(id).ResultAsync());
        proxy.Refuse = false;
    }
}
