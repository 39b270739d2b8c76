namespace Delphi.IntegrationTests.Authoring.Failures;

public sealed class SagaTests
{
    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();

    [Fact]
    public async Task Completed_steps_are_undone_in_reverse_with_their_input_and_output()
    {
        var flow = new Flow<int, int>(n => n
            .Then("a", (value, _) => Task.FromResult(value * 2), rollback: Undo)
            .Then("plain", value => value + 1)
            .Map(value => value + 100)
            .Then("b", (value, _) => Task.FromResult(-value), rollback: Undo)
            .Then<int>("c", (_, _) => throw new NonRetryableException("It broke."), rollback: Undo));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 5);

        Assert.Equal("Step 'c' failed: It broke.", (await run.FailureAsync()).Error);
        Assert.Equal(["b 111 -111", "a 5 10"], _callLog.All);
        Assert.Equal(
            ["step_failed c", "rollback_started b", "rollback_completed b", "rollback_started a", "rollback_completed a", "run_failed"],
            (await run.HistoryLinesAsync())[^6..]);
        Assert.All((await run.GetAsync()).Steps.SkipLast(1), step => Assert.Equal(StepStatus.Completed, step.Status));
    }

    [Fact]
    public async Task Two_branches_that_fail_together_cause_one_rollback_of_each_step_in_turn()
    {
        var flow = new Flow<int, IReadOnlyList<int>>(n =>
        {
            var done = Slow(Slow(Slow(n, "a"), "b"), "c");
            return Joins.All(done.Then("left", BreakAsync), done.Then("right", BreakAsync));
        });
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync(2);

        _gate.Open();

        await run.FailureAsync();
        Assert.Equal(["begin c", "end c", "begin b", "end b", "begin a", "end a"], _callLog.All);

        async Task<int> BreakAsync(int value, StepContext step) => throw new NonRetryableException($"{await _gate.PassAsync(value)} is bad.");

        Node<int> Slow(Node<int> node, string name) => node.Do(name, (_, _) => Task.CompletedTask, rollback: async (_, _) =>
        {
            await _callLog.AddAsync($"begin {name}");
            await Task.Delay(30);
            await _callLog.AddAsync($"end {name}");
        });
    }

    [Fact]
    public async Task A_sibling_that_finishes_after_the_failure_is_undone_too()
    {
        var failing = new Gate();
        var flow = new Flow<int, IReadOnlyList<int>>(n => Joins.All(
            n.Then("late", (value, step) => _gate.PassAsync(value, step.CancellationToken), rollback: Undo), n.Gated("hold", failing).Failing()));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 7);
        await _gate.UntilArrivalsAsync();
        failing.Open();
        await run.UntilAsync(RunStatus.Stopping);

        _gate.Open();

        await run.FailureAsync();
        Assert.Equal(["late 7 7"], _callLog.All);
    }

    [Fact]
    public async Task A_rollback_is_retried_and_one_that_fails_for_good_does_not_stop_the_rest()
    {
        var flow = new Flow<int, int>(n => Stubborn(Stubborn(n.Undoable("a", _callLog), "hopeless", 99), "flaky", 2).Failing());
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Contains("It broke.", (await run.FailureAsync()).Error);
        Assert.Equal(["flaky 1", "flaky 2", "hopeless 1", "hopeless 2", "hopeless 3", "undo a"], _callLog.All);
        var failed = Assert.Single(await run.GetHistoryAsync(), entry => entry.Type == "rollback_failed");
        Assert.Equal(("hopeless", 3), (failed.Step, failed.Attempt));
        Assert.Contains("No refund.", failed.Detail);
        Assert.Contains("in doubt", (await Assert.ThrowsAsync<DelphiConflictException>(() => run.RetryAsync())).Message);

        Node<int> Stubborn(Node<int> node, string name, int succeedsAt) => node.Do(
            name,
            (_, _) => Task.CompletedTask,
            step => step.Retry(2),
            (_, step) =>
                _callLog.Add($"{name} {step.Attempt}", step.Attempt) < succeedsAt ? throw new IOException("No refund.") : Task.CompletedTask);
    }

    [Fact]
    public async Task Cancelling_rolls_back_only_when_asked()
    {
        var flow = new Flow<int, int>(n => n.Undoable("a", _callLog).Undoable("b", _callLog).Gated("hold", _gate));
        await using var engine = await Engine.StartAsync(flow);
        var runs = await engine.StartManyAsync(flow, 2);
        await _gate.UntilArrivalsAsync(2);

        await runs[0].CancelAsync();
        Assert.Equal(RunStatus.Cancelled, (await runs[0].FailureAsync()).Status);
        Assert.Empty(_callLog.All);
        await Assert.ThrowsAsync<DelphiConflictException>(() => runs[0].CancelAsync(rollback: true));

        await runs[1].CancelAsync(rollback: true);
        Assert.Equal(RunStatus.Cancelled, (await runs[1].FailureAsync()).Status);
        Assert.Equal(["undo b", "undo a"], _callLog.All);
    }

    [Fact]
    public async Task Every_finished_item_and_every_pass_of_a_loop_is_undone()
    {
        var flow = new Flow<int, IReadOnlyList<int>>(n => n
            .Loop("count", pass => pass.Then("add", (value, _) => Task.FromResult(value + 1), rollback: Undo), until: value => value == 3)
            .ForEach(_ => Enumerable.Range(10, 4), concurrency: 1)
            .Then(
                "item",
                (item, _) => item == 12 ? throw new NonRetryableException("It broke.") : Task.FromResult(-item),
                rollback: (item, output, step) => _callLog.AddAsync($"item {step.ItemIndex}: {item} {output}")));
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        Assert.Equal(["item 1: 11 -11", "item 0: 10 -10", "add 2 3", "add 1 2", "add 0 1"], _callLog.All);
    }

    [Fact]
    public async Task When_the_process_dies_amid_the_rollbacks_the_rest_still_run()
    {
        var dying = Saga(step => _gate.PassAsync(0, step.CancellationToken));
        await using var crashing = await CrashableHost.StartAsync(dying);
        var id = (await crashing.Engine.StartRunAsync(dying, 0)).Id;
        await _gate.UntilArrivalsAsync();

        await using var successor = await crashing.ReplaceAsync(CrashableHost.AfterLeaseExpiry, [Saga(_ => _callLog.AddAsync("undo b"))]);

        await successor.Client.GetRun(id).FailureAsync();
        Assert.Equal(["undo c", "undo b", "undo a"], _callLog.All);

        Flow<int, int> Saga(Func<StepContext, Task> undoB) => new(n => n
            .Undoable("a", _callLog).Do("b", (_, _) => Task.CompletedTask, rollback: (_, step) => undoB(step)).Undoable("c", _callLog).Failing());
    }

    private Task Undo(int input, int output, StepContext step) => _callLog.AddAsync($"{step.StepName} {input} {output}");
}
