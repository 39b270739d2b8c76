using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Store.Runs;

public sealed class LostReplyTests
{
    [Theory]
    [InlineData("run_started", null, false)]
    [InlineData("run_started", "key", false)]
    [InlineData("step_started", null, false)]
    [InlineData("step_completed", null, false)]
    [InlineData("run_completed", null, false)]
    [InlineData("step_completed", null, true)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_commit_whose_reply_is_lost_is_neither_lost_nor_doubled(string entry, string? key, bool transactional)
    {
        var calls = 0;
        var flow = new Flow<int, int>(n => n
            .Then("first", _ => Interlocked.Increment(ref calls), step => step.Transactional(transactional))
            .Then("second", _ => Interlocked.Increment(ref calls)));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());

        // With a lease of an hour, a claim that was forgotten would never be made up for.
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        await engine.UntilListeningAsync();
        var cut = proxy.CutBeforeReply(entry);

        var run = await engine.StartRunAsync(flow, 0, new() { IdempotencyKey = key });
        await cut.WaitAsync(RunWaits.MaxWait);

        Assert.Equal(2, await run.ResultAsync());
        Assert.Equal(
            ["run_started", "step_started first", "step_completed first", "step_started second", "step_completed second", "run_completed"],
            await run.HistoryLinesAsync());
        Assert.Equal((2, 1, 0), (calls, await engine.CountAsync("delphi.runs"), await engine.CountAsync("delphi.queue")));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_claim_that_writes_no_history_is_not_forgotten_when_its_reply_is_lost()
    {
        Workflow[] workflows = [new Flow<int, int>(n => n.ThenWorkflow<Child, int>("child")), new Child()];
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var worker = await Engine.StartAsync(workflows, proxy.ConnectionString, EngineHelpers.NeverPoll);
        await using var client = await Engine.StartAsync(workflows, database, EngineHelpers.ClientOnly);
        await worker.UntilListeningAsync();
        var parent = await client.StartRunAsync((Flow<int, int>)workflows[0], 1);
        var child = client.Client.GetRun((await parent.UntilAsync("child", StepStatus.WaitingChild)).Step("child").ChildRunId!.Value);
        await child.UntilAsync("wait", StepStatus.Running);

        // The worker's next write is its claim of the message that cancels the child.
        var cut = proxy.CutBeforeReply("delphi.change_runs");
        await parent.CancelAsync();
        await cut.WaitAsync(RunWaits.MaxWait);

        await child.UntilAsync(RunStatus.Cancelled);
        Assert.Single(await child.HistoryLinesAsync(), "cancel_requested");
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task Connections_that_are_cut_again_and_again_lose_and_double_nothing()
    {
        const int Count = 60;
        var calls = 0;
        var flow = new Flow<int, int>(n => n.Then("first", Add).Then("second", Add).Then("third", Add));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        await engine.UntilListeningAsync();

        List<Task<RunHandle<int>>> starts = [];
        for (var n = 0; n < Count; n++)
        {
            starts.Add(engine.StartRunAsync(flow, n));
            await Task.Delay(n % 10 * 6);
            proxy.CutAll();
        }

        Assert.Equal(Enumerable.Range(3, Count), await (await Task.WhenAll(starts)).AllResultsAsync());
        Assert.Equal((Count * 3, Count), (calls, await engine.CountAsync("delphi.runs")));

        int Add(int value)
        {
            Interlocked.Increment(ref calls);
            return value + 1;
        }
    }

    private sealed class Child : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Do("wait", (_, step) => Task.Delay(-1, step.CancellationToken));
    }
}
