using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Features.Actions;

public sealed class ActionTests
{
    private readonly ConcurrentQueue<string> _keys = new();

    [Fact]
    public async Task A_retried_step_gets_the_stored_typed_result_without_calling_again()
    {
        var flow = new Flow<int, Paid>(n => n.Then(
            "pay",
            async (_, step) =>
            {
                var paid = await step.CallAsync("bank", "charge", call => Called(call, new Paid(10.50m, DayOfWeek.Friday)));
                return step.Attempt < 3 ? throw new InvalidOperationException("After the call.") : paid;
            },
            step => step.Retry(2)));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(new(10.50m, DayOfWeek.Friday), await run.ResultAsync());
        var action = await engine.Client.GetActionAsync(Guid.Parse(Assert.Single(_keys)));
        Assert.Equal(("bank", "charge", null, ActionStatus.Completed), (action.Provider, action.Name, action.Key, action.Status));
        Assert.Equal((1, run.Id, "pay"), (action.Calls, action.RunId, action.Step));
        Assert.Equal("10.50", action.Result!.Value.GetProperty("amount").GetRawText());
    }

    [Fact]
    public async Task A_hundred_runs_on_three_hosts_that_share_a_key_make_one_call()
    {
        var (callers, provider) = (new Gate(), new Gate());
        var flow = new Flow<int, int>(n => n.Then("pay", async (value, step) =>
        {
            await callers.PassAsync(0);
            return await step.CallAsync("bank", "charge", _ => provider.PassAsync(value), new() { Key = "order-1" });
        }));
        static void Small(DelphiOptions o) => (o.Worker.MaxConcurrentSteps, o.Database.MaxConnections) = (34, 6);
        await using var first = await Engine.StartAsync([flow], configure: Small);
        await using var second = await Engine.StartAsync([flow], first.Database, Small);
        await using var third = await Engine.StartAsync([flow], first.Database, Small);
        Engine[] hosts = [first, second, third];
        var runs = await Task.WhenAll(Enumerable.Range(0, 100).Select(n => hosts[n % 3].StartRunAsync(flow, n)));
        await callers.UntilArrivalsAsync(100);

        callers.Open();
        await provider.UntilArrivalsAsync();
        provider.Open();

        Assert.Single((await runs.AllResultsAsync()).Distinct());
        Assert.Equal(1, provider.Arrivals);
        var audit = await first.Client.GetActionAuditAsync((await runs[0].ActionAsync(first.Client)).ActionId);
        Assert.Equal(["calling", "completed", .. Enumerable.Repeat("reused", 99)], audit.Select(entry => entry.Type));
    }

    [Fact]
    public async Task A_hundred_callers_in_one_step_make_one_call()
    {
        var flow = new Flow<int, int[]>(n => n.Then("pay", (_, step) =>
            Task.WhenAll(Enumerable.Range(0, 100).Select(caller => step.CallAsync("bank", "charge", call => Called(call, caller))))));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Single((await engine.RunAsync(flow, 0)).Distinct());
        Assert.Single(_keys);
    }

    [Fact]
    public async Task A_caller_that_waits_long_for_another_gives_up_its_slot_and_spends_no_attempt()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("pay", (x, step) => step.CallAsync("bank", "charge", _ => gate.PassAsync(x), new() { Key = "k" })));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        await engine.StartRunAsync(flow, 1);
        await gate.UntilArrivalsAsync();
        var waiter = await engine.StartRunAsync(flow, 2);

        await Wait.UntilAsync(async () => (await waiter.HistoryLinesAsync()).Contains("step_deferred pay"), "the second caller to be put back");
        gate.Open();

        Assert.Equal((1, 1, 1), (await waiter.ResultAsync(), gate.Arrivals, (await waiter.GetAsync()).Step("pay").Attempts));
    }

    [Fact]
    public async Task Items_passes_rollbacks_and_forks_each_make_their_own_call_and_so_does_a_step_that_was_undone()
    {
        Task<int> Pay(int value, StepContext step) => step.CallAsync("bank", "move", call => Called(call, value + 1));
        var flow = new Flow<int, int>(n => n
            .Loop("twice", pass => pass.Then("pass", Pay), value => value == 2)
            .ForEach(_ => Enumerable.Range(0, 3)).Then("item", Pay)
            .Map(all => all.Count).Then("undone", Pay, rollback: (value, _, step) => Pay(value, step))
            .Failing());
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();
        Assert.Equal(7, _keys.Count);

        await run.RetryAsync();
        await run.FailureAsync();
        await (await run.ForkAsync("undone")).FailureAsync();

        Assert.Equal((11, 11), (_keys.Count, _keys.Distinct().Count()));
    }

    [Fact]
    public async Task A_rejected_call_is_made_again_with_the_same_key_and_every_attempt_is_audited()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            (_, step) => step.CallAsync("bank", "charge", async call =>
                await Called(call, step.Attempt) < 3 ? throw new ActionRejectedException($"Busy\0{step.Attempt}") : 5),
            step => step.Retry(2)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(5, await engine.RunAsync(flow, 0));

        var audit = await engine.Client.GetActionAuditAsync(Guid.Parse(Assert.Single(_keys.Distinct())));
        Assert.Equal(
            ["1 calling ", "1 rejected Busy\uFFFD1", "2 calling ", "2 rejected Busy\uFFFD2", "3 calling ", "3 completed "],
            audit.Select(entry => $"{entry.Attempt} {entry.Type} {entry.Detail}"));
    }

    [Fact]
    public async Task A_transactional_step_that_rolls_back_keeps_the_record_of_its_call()
    {
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            async (_, step) => await step.CallAsync("bank", "charge", call => Called(call, 1)) / (step.Attempt - 1),
            step => step.Transactional().Retry(1)));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Database.MaxConnections = 4);

        Assert.Equal((1, 1), (await engine.RunAsync(flow, 0), _keys.Count));
    }

    [Fact]
    public async Task Two_tenants_in_one_database_do_not_share_an_action_key()
    {
        var flow = new Flow<int, string>(n => n.Then("pay", (_, step) =>
            step.CallAsync("bank", "charge", call => Called(call, step.TenantId), new() { Key = "order-1" })));
        await using var host = await TenantHost.StartAsync(o => o.Dispatch.Hints = HintTransport.Direct, delphi => delphi.AddWorkflow(flow));
        await host.AddAsync("acme", "globex");

        foreach (var tenant in (string[])["acme", "globex", "acme"])
        {
            Assert.Equal(tenant, await (await host.For(tenant).Workflow(flow).StartAsync(0)).ResultAsync());
        }

        Assert.Equal((2, 2), (_keys.Count, _keys.Distinct().Count()));
        var (acmes, globex) = (Assert.Single((await host.For("acme").ListActionsAsync()).Items).ActionId, host.For("globex"));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.GetActionAsync(acmes));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.GetActionAuditAsync(acmes));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => globex.ResolveActionAsNotDoneAsync(acmes));
    }

    [Fact]
    public async Task A_badly_described_action_fails_its_step_once_without_calling()
    {
        (string Provider, ActionOptions<int> Options, string Says)[] cases =
        [
            (" ", new(), "provider is empty"),
            ("a/b", new(), "may not hold '/'"),
            ("bank", new() { Key = "" }, "key is empty"),
            ("bank", new() { Key = new('k', 1025) }, "MaxNameLength"),
            ("bank", new() { WhenUnknown = UnknownOutcome.Repeat, Reconcile = _ => Task.FromResult<Maybe<int>>(default) }, "one policy"),
        ];
        var flow = new Flow<int, int>(n => n.Then(
            "pay", (i, step) => step.CallAsync(cases[i].Provider, "charge", call => Called(call, 0), cases[i].Options), step => step.Retry(3)));
        await using var engine = await Engine.StartAsync(flow);

        foreach (var (index, run) in (await engine.StartManyAsync(flow, cases.Length)).Index())
        {
            Assert.Contains(cases[index].Says, (await run.FailureAsync()).Error);
            Assert.Equal(1, (await run.GetAsync()).Step("pay").Attempts);
        }

        Assert.Empty(_keys);
    }

    [Fact]
    public async Task Actions_are_listed_newest_first_in_pages_without_their_large_results()
    {
        var flow = new Flow<int, int>(n => n.Do("pay", async (_, step) =>
        {
            foreach (var size in (int[])[1, 10_000, 2])
            {
                await step.CallAsync("bank", $"size{size}", _ => Task.FromResult(new string('x', size)));
            }
        }));
        await using var engine = await Engine.StartAsync(flow);
        await engine.RunAsync(flow, 0);

        var first = await engine.Client.ListActionsAsync(ActionStatus.Completed, limit: 2);
        var second = await engine.Client.ListActionsAsync(ActionStatus.Completed, first.Next, limit: 2);

        Assert.Equal(["xx", null, "x"], first.Items.Concat(second.Items).Select(action => action.Result?.GetString()));
        Assert.Null(second.Next);
        Assert.Equal(10_000, (await engine.Client.GetActionAsync(first.Items[1].ActionId)).Result?.GetString()?.Length);
        Assert.Empty((await engine.Client.ListActionsAsync(ActionStatus.Unknown)).Items);
    }

    private Task<T> Called<T>(ActionCall call, T result)
    {
        _keys.Enqueue(call.IdempotencyKey);
        return Task.FromResult(result);
    }

    private sealed record Paid(decimal Amount, DayOfWeek Settles);
}
