namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class BudgetTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task Exactly_two_steps_complete_under_a_budget_of_two_and_under_one_the_second_never_runs()
    {
        var flow = new Flow<int, int>(
            n => n.Noted("a", _callLog).Sleep("nap", TimeSpan.Zero).If("always", _ => true, yes => yes.Noted("b", _callLog)).Map(b => b.Value),
            workflow => workflow.Budget(new() { Steps = 2, TaskExecutions = 2 }));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(2, await engine.RunAsync(flow, 0));
        var tight = await engine.StartRunAsync(flow, 0, new() { Budget = new() { Steps = 1 } });

        Assert.Contains("Steps would be 2, and the limit is 1.", (await tight.FailureAsync()).Error);
        Assert.Equal(["a", "b", "a"], _callLog.All);
        var details = await tight.GetAsync();
        Assert.Equal((new Budget { Steps = 1 }, new Usage { Steps = 1, TaskExecutions = 1 }), (details.Budget, details.Usage));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_last_step_that_spends_50_under_a_budget_of_1_fails_the_run_which_rolls_back_and_calls_back(bool transactional)
    {
        var flow = new Flow<int, int>(
            n => n.Undoable("a", _callLog).Then(
                "b", (_, step) => Spend(step, cost: 50), step => step.Transactional(transactional), (_, _, _) => _callLog.AddAsync("undo b")),
            workflow => workflow.Budget(new() { Cost = 1 }).OnFailed((_, error, _) => _callLog.AddAsync(error)));
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);

        var error = (await run.FailureAsync()).Error;
        await host.WhenIdleAsync();

        Assert.Equal($"The budget of run {run.Id} is exceeded: Cost would be 50, and the limit is 1.", error);
        Assert.Equal(["undo b", "undo a", error], _callLog.All);
    }

    [Fact]
    public async Task Cost_is_added_exactly_and_a_run_without_a_budget_still_shows_its_usage()
    {
        var flow = new Flow<int, int>(n => n.ForEach(_ => Enumerable.Range(0, 3)).Then("buy", (_, step) => Spend(step, 5, 0.1m)).Map(_ => 0));
        await using var engine = await Engine.StartAsync(flow);

        var limited = await engine.StartRunAsync(flow, 0, new() { Budget = new() { Tokens = 15, Cost = 0.3m } });
        var free = await engine.StartRunAsync(flow, 0);
        await Task.WhenAll(limited.ResultAsync(), free.ResultAsync());

        Assert.Equal(new() { Tokens = 15, Cost = 0.3m, Steps = 1, TaskExecutions = 3 }, (await limited.GetAsync()).Usage);
        Assert.Equal(new() { Tokens = 15, Cost = 0.3m }, (await free.GetAsync()).Usage);
    }

    [Fact]
    public async Task Failed_attempts_count_towards_tokens_and_executions()
    {
        var flow = new Flow<int, int>(n => n.Then("think", async (zero, step) => await Spend(step, tokens: 10) / zero, step => step.Retry(50)));
        await using var engine = await Engine.StartAsync(flow);

        var byTokens = await engine.StartRunAsync(flow, 0, new() { Budget = new() { Tokens = 25, Steps = 1 } });
        var byAttempts = await engine.StartRunAsync(flow, 0, new() { Budget = new() { TaskExecutions = 4 } });

        Assert.Contains("Tokens would be 30, and the limit is 25.", (await byTokens.FailureAsync()).Error);
        Assert.Contains("TaskExecutions would be 5, and the limit is 4.", (await byAttempts.FailureAsync()).Error);
        Assert.Equal(40, (await byAttempts.GetAsync()).Usage.Tokens);
    }

    [Fact]
    public async Task A_heartbeat_that_goes_over_stops_the_step_there()
    {
        var flow = new Flow<int, int>(n => n.Do("think", async (_, step) =>
        {
            for (var turn = 1; turn <= 100; turn++)
            {
                await step.HeartbeatAsync(_callLog.Add($"turn {turn}", await Spend(step, tokens: 10)));
            }
        }));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0, new() { Budget = new() { Tokens = 25 } });

        Assert.Contains("Tokens would be 30", (await run.FailureAsync()).Error);
        Assert.Equal((3, 30), (_callLog.All.Length, (await run.GetAsync()).Usage.Tokens));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task Children_on_several_hosts_never_begin_more_attempts_than_their_parents_budget_allows()
    {
        var child = new Spender(_callLog);
        var parent = new Flow<int, int>(n => Joins.All(Enumerable.Range(0, 8).Select(i => n.ThenWorkflow<Spender, int>($"child{i}"))).Map(_ => 0));
        static void Small(DelphiOptions o) => (o.Worker.MaxConcurrentSteps, o.Database.MaxConnections) = (3, 6);
        await using var first = await Engine.StartAsync([parent, child], configure: Small);
        await using var second = await Engine.StartAsync([parent, child], first.Database, Small);
        await second.UntilListeningAsync();

        var ample = await first.StartRunAsync(parent, 0, new() { Budget = new() { TaskExecutions = 40, Tokens = 40 } });
        await ample.ResultAsync();
        Assert.Equal(new() { Tokens = 40, Steps = 8, TaskExecutions = 40 }, (await ample.GetAsync()).Usage);
        var tight = await first.StartRunAsync(parent, 0, new() { Budget = new() { TaskExecutions = 23 } });

        Assert.Contains($"The budget of run {tight.Id} is exceeded: TaskExecutions would be 24", (await tight.FailureAsync()).Error);
        Assert.InRange(_callLog.All.Length - 40, 1, 23);
        Assert.InRange((await tight.GetAsync()).Usage.TaskExecutions, _callLog.All.Length - 40, 23);
    }

    [Fact]
    public async Task A_child_is_held_to_its_own_budget_as_well_as_its_parents()
    {
        var parent = new Flow<int, int>(n => n.ThenWorkflow<Spender, int>("child"), workflow => workflow.Budget(new() { Tokens = 100 }));
        await using var engine = await Engine.StartAsync(parent, new Spender(_callLog, new() { TaskExecutions = 2 }));

        var run = await engine.StartRunAsync(parent, 0);

        var error = (await run.FailureAsync()).Error;
        var child = Assert.Single((await engine.Client.GetTraceAsync((await run.GetAsync()).TraceId)).Runs, each => each.ParentRunId == run.Id);
        Assert.Contains($"The budget of run {child.RunId} is exceeded: TaskExecutions", error);
        Assert.Equal(2, (await run.GetAsync()).Usage.Tokens);
    }

    [Fact]
    public async Task A_retry_keeps_what_was_spent_and_a_fork_starts_afresh()
    {
        var flow = new Flow<int, int>(n => n.Noted("a", _callLog).Noted("b", _callLog), workflow => workflow.Budget(new() { Steps = 1 }));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();

        await run.RetryAsync();

        Assert.Contains("Steps would be 2", (await run.FailureAsync()).Error);
        Assert.Equal(2, await (await run.ForkAsync("b")).ResultAsync());
        Assert.Equal(["a", "b"], _callLog.All);
    }

    [Fact]
    public async Task Negative_budgets_and_usage_are_refused()
    {
        var flow = new Flow<int, int>(n => n.Then("refund", (_, step) => Spend(step, cost: -1)));
        await using var engine = await Engine.StartAsync(flow);

        await Assert.ThrowsAsync<DelphiValidationException>(() => engine.StartRunAsync(flow, 0, new() { Budget = new() { Tokens = -1 } }));
        Assert.Contains("Usage must be from 0", (await (await engine.StartRunAsync(flow, 0)).FailureAsync()).Error);
    }

    private static Task<int> Spend(StepContext step, long tokens = 0, decimal cost = 0)
    {
        step.ReportUsage(tokens, cost);
        return Task.FromResult(1);
    }

    private sealed class Spender(CallLog callLog, Budget? budget = null) : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) =>
            input.ForEach(_ => Enumerable.Range(0, 5), 1).Then("spend", (_, step) => callLog.Add("spent", Spend(step, tokens: 1))).Map(_ => 0);

        protected override void Configure(WorkflowOptions<int, int> workflow)
        {
            if (budget is not null)
            {
                workflow.Budget(budget);
            }
        }
    }
}
