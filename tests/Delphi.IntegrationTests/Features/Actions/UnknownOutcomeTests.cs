namespace Delphi.IntegrationTests.Features.Actions;

public sealed class UnknownOutcomeTests
{
    private static readonly ActionOptions<int> Repeatable = new() { WhenUnknown = UnknownOutcome.Repeat };

    private int _calls;

    [Fact]
    public async Task By_default_the_step_waits_without_a_slot_until_an_operator_gives_the_result()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", PayAsync));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var run = await engine.StartRunAsync(flow, 0);

        var waiting = await run.UntilAsync("pay", StepStatus.WaitingOperator);
        var action = Assert.Single((await engine.Client.ListActionsAsync(ActionStatus.Unknown)).Items);
        Assert.Equal((RunStatus.WaitingHuman, 0), (waiting.Status, await engine.CountAsync("delphi.queue")));
        Assert.Contains($"Resolve the action {action.ActionId}", waiting.Step("pay").Error);
        Assert.Contains("The line went dead", action.Error);
        await engine.Client.As("grace").ResolveActionAsDoneAsync(action.ActionId, 42);

        Assert.Equal((42, 1, 1), (await run.ResultAsync(), _calls, (await run.GetAsync()).Step("pay").Attempts));
        Assert.Equal("grace", (await engine.Client.GetActionAuditAsync(action.ActionId))[^1].Actor);
        await Assert.ThrowsAsync<DelphiConflictException>(() => engine.Client.ResolveActionAsNotDoneAsync(action.ActionId));
    }

    [Fact]
    public async Task When_an_operator_says_it_was_not_done_the_runs_that_share_its_key_make_one_more_call()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", (_, step) => step.CallAsync("bank", "charge", FailFirst, new() { Key = "k" })));
        await using var engine = await Engine.StartAsync(flow);
        var runs = await engine.StartManyAsync(flow, 5);
        await Task.WhenAll(runs.Select(run => run.UntilAsync("pay", StepStatus.WaitingOperator)));
        var id = (await runs[0].ActionAsync(engine.Client)).ActionId;

        await engine.Client.ResolveActionAsNotDoneAsync(id);

        Assert.All(await runs.AllResultsAsync(), result => Assert.Equal(2, result));
        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => engine.Client.ResolveActionAsDoneAsync(id, 9));
        Assert.Contains("COMPLETED", refusal.Message);
    }

    [Fact]
    public async Task A_resolution_that_comes_while_the_step_is_still_unwinding_is_not_missed()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("pay", async (value, step) =>
        {
            try
            {
                return await PayAsync(value, step);
            }
            finally
            {
                await gate.PassAsync(0);
            }
        }));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();

        await engine.Client.ResolveActionAsDoneAsync((await run.ActionAsync(engine.Client)).ActionId, 42);
        gate.Open();

        Assert.Equal(42, await run.ResultAsync());
    }

    [Fact]
    public async Task An_operators_result_of_the_wrong_shape_leaves_the_step_waiting_for_a_better_one()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", PayAsync));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.UntilAsync("pay", StepStatus.WaitingOperator);
        var id = (await run.ActionAsync(engine.Client)).ActionId;

        await engine.Client.ResolveActionAsDoneAsync(id, "forty-two");
        Assert.Contains("The result of 'bank/charge'", (await run.UntilAsync("pay", StepStatus.WaitingOperator)).Step("pay").Error);
        await engine.Client.ResolveActionAsDoneAsync(id, 42);

        Assert.Equal((42, 1), (await run.ResultAsync(), _calls));
    }

    [Fact]
    public async Task A_step_that_catches_the_wait_neither_calls_its_fallback_nor_completes()
    {
        var callLog = new CallLog();
        var flow = new Flow<int, int>(n => n.Then("pay", async (_, step) =>
        {
            foreach (var bank in (string[])["first", "second"])
            {
                var paying = step.CallAsync(bank, "charge", call => callLog.Add(bank, FailFirst)(call));
                if (await Record.ExceptionAsync(() => paying) is null)
                {
                    return await paying;
                }
            }

            return -1;
        }));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        await run.UntilAsync("pay", StepStatus.WaitingOperator);
        await engine.Client.ResolveActionAsDoneAsync((await run.ActionAsync(engine.Client)).ActionId, 42);

        Assert.Equal(42, await run.ResultAsync());
        Assert.Equal(["first"], callLog.All);
    }

    [Fact]
    public async Task Items_and_rollbacks_wait_for_an_operator_too()
    {
        Task<int> Doubt(StepContext step) => step.CallAsync("bank", "move", ActionHelpers.HangUp<int>);
        var flow = new Flow<int, int>(n => n.ForEach(_ => Enumerable.Range(0, 1))
            .Then("item", (_, step) => Doubt(step), rollback: (_, _, step) => Doubt(step)).Map(all => all[0]).Failing());
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);

        foreach (var status in (RunStatus[])[RunStatus.WaitingHuman, RunStatus.RollingBack])
        {
            await host.WhenIdleAsync();
            Assert.Equal(status, (await run.GetAsync()).Status);
            await host.Client.ResolveActionAsDoneAsync(Assert.Single((await host.Client.ListActionsAsync(ActionStatus.Unknown)).Items).ActionId, 1);
        }

        await run.FailureAsync();
        Assert.Contains("rollback_completed item", await run.HistoryLinesAsync());
    }

    [Fact]
    public async Task A_call_cut_off_by_a_cancel_stays_unknown_and_a_retry_of_the_run_does_not_repeat_it()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("pay", (_, step) =>
            step.CallAsync("bank", "charge", call => gate.PassAsync(1, call.CancellationToken))));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        var id = (await run.ActionAsync(engine.Client)).ActionId;
        Assert.Contains("RUNNING", (await Assert.ThrowsAsync<DelphiConflictException>(() => engine.Client.ResolveActionAsNotDoneAsync(id))).Message);

        await run.CancelAsync();
        await run.UntilAsync(RunStatus.Cancelled);
        await run.RetryAsync();

        await run.UntilAsync("pay", StepStatus.WaitingOperator);
        Assert.Equal((1, ActionStatus.Unknown), (gate.Arrivals, (await engine.Client.GetActionAsync(id)).Status));
    }

    [Fact]
    public async Task A_result_too_large_to_store_is_left_to_an_operator_instead_of_being_fetched_again()
    {
        var flow = new Flow<int, string>(n => n.Then(
            "pay", (_, step) => step.CallAsync("bank", "charge", _ => Task.FromResult(new string('x', 200))), step => step.Retry(3)));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Limits.MaxPayloadBytes = 100);
        var run = await engine.StartRunAsync(flow, 0);

        await run.UntilAsync("pay", StepStatus.WaitingOperator);

        var action = await run.ActionAsync(engine.Client);
        Assert.Equal(1, action.Calls);
        Assert.Contains("MaxPayloadBytes", action.Error);
    }

    [Fact]
    public async Task A_repeat_takes_an_attempt_and_one_that_is_turned_away_leaves_the_first_call_in_doubt()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            (_, step) => step.CallAsync(
                "bank", "charge", call => step.Attempt == 1 ? FailFirst(call) : throw new ActionRejectedException("Busy."), Repeatable),
            step => step.Retry(1)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        Assert.Contains("Busy.", (await run.FailureAsync()).Error);

        Assert.Equal("calling unknown repeating rejected", await run.AuditAsync(engine.Client));
        Assert.Equal(ActionStatus.Unknown, (await run.ActionAsync(engine.Client)).Status);
    }

    [Fact]
    public async Task A_reconcile_function_that_fails_is_asked_again_and_never_lets_the_call_through()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            (_, step) => step.CallAsync("bank", "charge", FailFirst, new()
            {
                Reconcile = _ => step.Attempt == 2 ? throw new ActionRejectedException("Busy.") : Task.FromResult(new Maybe<int>(42)),
            }),
            step => step.Retry(2)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal((42, 1), (await run.ResultAsync(), _calls));
        Assert.Equal("calling unknown reconciling reconciled_unknown reconciling reconciled_completed", await run.AuditAsync(engine.Client));
    }

    [Fact]
    public async Task Resolving_an_action_wakes_its_sleeping_tenant()
    {
        var flow = new Flow<int, int>(n => n.Then("pay", PayAsync));
        await using var host = await TenantHost.StartAsync(o => o.Dispatch.Linger = TimeSpan.Zero, delphi => delphi.AddWorkflow(flow));
        await host.AddAsync("acme");
        var run = await host.For("acme").Workflow(flow).StartAsync(0);
        await host.SettleAsync();

        await host.For("acme").ResolveActionAsDoneAsync((await run.ActionAsync(host.For("acme"))).ActionId, 42);
        await host.SettleAsync();

        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
    }

    private Task<int> PayAsync(int input, StepContext step) => step.CallAsync("bank", "charge", FailFirst);

    private Task<int> FailFirst(ActionCall call) =>
        Interlocked.Increment(ref _calls) is > 1 and var number ? Task.FromResult(number) : ActionHelpers.HangUp<int>(call);
}
