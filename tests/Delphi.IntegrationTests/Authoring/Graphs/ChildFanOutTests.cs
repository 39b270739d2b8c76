using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class ChildFanOutTests
{
    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();
    private readonly ConcurrentDictionary<int, int> _failuresLeft = new();

    [Fact]
    public async Task Children_keep_their_order_and_their_window_and_the_parent_holds_no_slot()
    {
        var parent = Parent(items => items.ThenWorkflow<Child, int>(), concurrency: 5);
        await using var engine = await Engine.StartAsync([parent, NewChild()], configure: options => options.Worker.MaxConcurrentSteps = 1);
        var run = await engine.StartRunAsync(parent, 70);
        await _gate.UntilArrivalsAsync();
        Assert.InRange(await engine.Client.CountRunsAsync(), 2, 6);

        _gate.Open();

        Assert.Equal(Enumerable.Range(0, 70).Select(n => n * 10), await run.ResultAsync());
        Assert.Equal(70, (await run.GetHistoryAsync()).Where(entry => entry.Type == "child_started").Select(entry => entry.Item).Distinct().Count());
        Assert.Empty(await engine.RunAsync(parent, 0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_failed_child_fails_the_run_and_a_retry_takes_up_the_same_children(bool afterRollback)
    {
        var parent = new Flow<int, IReadOnlyList<int>>(n =>
            (afterRollback ? n.Undoable("reserve", _callLog).Map(count => count - 1) : n)
            .ForEach(count => Enumerable.Range(0, count), concurrency: 4).ThenWorkflow<Child, int>());
        await using var engine = await Engine.StartAsync(parent, NewChild());
        _failuresLeft[5] = 1;
        _gate.Open();
        var run = await engine.StartRunAsync(parent, 12);
        Assert.Contains("Item 5: The child run", (await run.FailureAsync()).Error, StringComparison.Ordinal);

        await run.RetryAsync();

        Assert.Equal(Enumerable.Range(0, 12).Select(n => n * 10), await run.ResultAsync());
        Assert.Equal(13, await engine.Client.CountRunsAsync());
        Assert.Equal(12, _callLog.All.Where(entry => entry.StartsWith("key", StringComparison.Ordinal)).Distinct().Count());
    }

    [Fact]
    public async Task Children_that_have_all_completed_are_not_run_again_after_a_rollback_before_them()
    {
        var parent = new Flow<int, IReadOnlyList<int>>(n => n.Undoable("reserve", _callLog)
            .ForEach(count => Enumerable.Range(0, count)).ThenWorkflow<Child, int>().Do("last", _ => Fail(-1)));
        await using var engine = await Engine.StartAsync(parent, NewChild());
        _failuresLeft[-1] = 1;
        _gate.Open();
        var run = await engine.StartRunAsync(parent, 2);
        await run.FailureAsync();

        await run.RetryAsync();

        Assert.Equal([0, 10, 20], await run.ResultAsync());
        Assert.Equal(4, await engine.Client.CountRunsAsync());
    }

    [Fact]
    public async Task Tried_children_give_their_errors_once_their_retries_are_spent()
    {
        var parent = Parent(items => items.TryWorkflow<Child, int>(child => child.Name("kids").Retry(2)));
        await using var engine = await Engine.StartAsync(parent, NewChild());
        (_failuresLeft[1], _failuresLeft[2]) = (2, 3);
        _gate.Open();

        var results = await engine.RunAsync(parent, 3);

        Assert.Equal([(true, 0), (true, 10), (false, 0)], results.Select(result => (result.Succeeded, result.Output)));
        Assert.Contains("It broke.", results[2].Error, StringComparison.Ordinal);
        Assert.Equal(3, _callLog.All.Length);
    }

    [Fact]
    public async Task Cancelling_the_parent_cancels_its_children_and_starts_no_more()
    {
        var parent = Parent(items => items.TryWorkflow<Child, int>(child => child.Retry(5)), concurrency: 3);
        await using var engine = await Engine.StartAsync(parent, NewChild());
        var run = await engine.StartRunAsync(parent, 10);
        await _gate.UntilArrivalsAsync(3);

        await run.CancelAsync();

        await run.FailureAsync();
        Assert.Equal(4, await engine.Client.CountRunsAsync(new() { Statuses = [RunStatus.Cancelled] }));
        _gate.Open();
        await run.RetryAsync();
        Assert.All(await run.ResultAsync(), result => Assert.True(result.Succeeded));
        Assert.Equal(11, await engine.Client.CountRunsAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_single_child_is_retried_after_its_backoff_and_keeps_what_it_has_done(bool asMethod)
    {
        var backoff = Backoff.Fixed(TimeSpan.FromHours(1));
        Workflow<int, int> parent = asMethod
            ? new Method<int, int>((n, flow) => flow.Child<Child>(child => child.Retry(1, backoff)).RunAsync(n))
            : new Flow<int, int>(n => n.ThenWorkflow<Child, int>(child => child.Retry(1, backoff)));
        await using var host = await ClockedHost.StartAsync(parent, NewChild());
        (_failuresLeft[1], _failuresLeft[2], _failuresLeft[3]) = (1, 2, 1);
        _gate.Open();
        var runs = await host.Client.Workflow(parent).StartManyAsync([1, 2, 3]);
        await host.AdvanceAsync(TimeSpan.FromMinutes(30));
        Assert.Equal(RunStatus.Running, (await runs[0].GetAsync()).Status);
        Assert.NotNull((await runs[0].GetAsync()).Step("child").DueAt);
        await runs[2].CancelAsync();
        await runs[2].FailureAsync();
        await runs[2].RetryAsync();

        await host.AdvanceAsync(TimeSpan.FromHours(1));

        Assert.Equal((10, 30), (await runs[0].ResultAsync(), await runs[2].ResultAsync()));
        await runs[1].FailureAsync();
        Assert.Equal((3, 6), (_callLog.All.Length, await host.Client.CountRunsAsync()));
    }

    [Fact]
    public async Task A_child_that_an_operator_cancels_is_not_retried()
    {
        var parent = new Flow<int, StepResult<int>>(n => n.TryWorkflow<Child, int>(child => child.Retry(5)));
        await using var engine = await Engine.StartAsync(parent, NewChild());
        var run = await engine.StartRunAsync(parent, 1);
        var child = (await run.UntilAsync("child", StepStatus.WaitingChild)).Step("child").ChildRunId!.Value;

        await engine.Client.GetRun(child).CancelAsync(reason: "Not now.");

        var error = (await run.ResultAsync()).Error!;
        Assert.Equal((child, true), (error.ChildRunId, error.Is<RunFailedException>()));
        Assert.EndsWith("Not now.", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_item_that_the_child_refuses_is_that_items_error()
    {
        var parent = new Flow<int[], IReadOnlyList<ItemResult<int>>>(all => all.ForEach(items => items).TryWorkflow<Child, int>());
        await using var engine = await Engine.StartAsync(parent, NewChild());
        _gate.Open();

        var results = await engine.RunAsync(parent, [1, -1]);

        Assert.Equal(10, results[0].Output);
        Assert.Contains("No negatives.", results[1].Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_retry_that_would_start_a_second_passs_failed_child_anew_is_refused()
    {
        var parent = new Flow<int, int>(n => n.Undoable("reserve", _callLog).Loop(
            "twice", pass => pass.ForEach(value => new[] { value }).ThenWorkflow<Child, int>().Map(results => results[0]),
            until: value => value > 10));
        await using var engine = await Engine.StartAsync(parent, NewChild());
        _failuresLeft[10] = 1;
        _gate.Open();
        var run = await engine.StartRunAsync(parent, 0);
        await run.FailureAsync();

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => run.RetryAsync());

        Assert.Contains("The loop around 'child'", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_child_whose_rollback_failed_is_not_retried_and_gives_its_own_error()
    {
        var child = new Child(n => n.Do("hold", _ => { }, rollback: (_, _) => throw new NonRetryableException("Stuck.")).Do("ship", Fail));
        var parent = new Flow<int, StepResult<int>>(n => n.TryWorkflow<Child, int>(options => options.Retry(1)));
        await using var engine = await Engine.StartAsync(parent, child);
        _failuresLeft[1] = 1;

        Assert.Contains("It broke.", (await engine.RunAsync(parent, 1)).Error!.Message, StringComparison.Ordinal);
    }

    private static Flow<int, T> Parent<T>(Func<FanOut<int>, Node<T>> wire, int concurrency = 64) =>
        new(n => wire(n.ForEach(count => Enumerable.Range(0, count), concurrency)));

    private Child NewChild() => new(n => n
        .Do("charge", (value, step) => _callLog.AddAsync($"key {value} {step.IdempotencyKey}"))
        .Gated("wait", _gate)
        .Do("ship", Fail)
        .Map(value => value * 10));

    private void Fail(int item)
    {
        if (_failuresLeft.AddOrUpdate(item, -1, (_, left) => left - 1) >= 0)
        {
            throw new NonRetryableException("It broke.");
        }
    }

    private sealed class Child(Func<Node<int>, Node<int>> define)
        : Flow<int, int>(define, workflow => workflow.Validate(n => n >= 0, "No negatives."), "child");
}
