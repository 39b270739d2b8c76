namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class ConditionAndLoopTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task A_branch_that_is_not_taken_is_skipped_and_gives_no_value()
    {
        var flow = new Flow<int, Maybe<int>>(n => n.If("is_positive", value => value > 0, yes => yes.Noted("a", _callLog).Noted("b", _callLog)));
        await using var engine = await Engine.StartAsync(flow);

        var skipped = await engine.StartRunAsync(flow, 0);

        Assert.False((await skipped.ResultAsync()).HasValue);
        Assert.Equal([StepStatus.Completed, StepStatus.Skipped, StepStatus.Skipped], (await skipped.GetAsync()).Steps.Select(step => step.Status));
        Assert.Empty(_callLog.All);
        Assert.Equal(3, (await engine.RunAsync(flow, 1)).Value);
    }

    [Fact]
    public async Task Nested_branches_run_one_arm_each()
    {
        var flow = new Flow<int, string>(n => n.If(
            "is_positive",
            value => value > 0,
            positive => positive.If("is_even", value => value % 2 == 0, even => Say(even, "even"), odd => Say(odd, "odd")),
            other => other.If("is_zero", value => value == 0, zero => zero.Map(_ => "zero"), negative => Say(negative, "negative"))));
        await using var engine = await Engine.StartAsync(flow);

        var results = await Task.WhenAll(Enumerable.Range(-1, 4).Select(n => engine.RunAsync(flow, n)));

        Assert.Equal(["negative", "zero", "odd", "even"], results);
        Assert.Equal(["even", "negative", "odd"], _callLog.Sorted);

        Node<string> Say(Node<int> node, string word) => node.Then(word, _ => _callLog.Add(word, word));
    }

    [Fact]
    public async Task A_branch_in_a_loop_is_decided_afresh_each_pass()
    {
        var flow = new Flow<int, int>(n => n.Loop(
            "collatz",
            pass => pass.If(
                "is_even",
                value => value % 2 == 0,
                even => even.Then("halve", value => _callLog.Add($"{value}", value / 2)),
                odd => odd.Then("triple", value => _callLog.Add($"{value}", (value * 3) + 1))),
            until: value => value == 1));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(1, await engine.RunAsync(flow, 6));
        Assert.Equal(["6", "3", "10", "5", "16", "8", "4", "2"], _callLog.All);
    }

    [Fact]
    public async Task A_loop_runs_at_least_once_and_at_most_its_passes()
    {
        var flow = new Flow<int, int>(n => n.Loop("count", pass => pass.Noted("add", _callLog), until: value => value >= 3, maxPasses: 3));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Contains("still false after 3 passes", (await (await engine.StartRunAsync(flow, -1)).FailureAsync()).Error);
        Assert.Equal(3, _callLog.All.Length);
        Assert.Equal((3, 11), (await engine.RunAsync(flow, 0), await engine.RunAsync(flow, 10)));
    }

    [Fact]
    public async Task Loops_nest_and_hold_fan_outs()
    {
        var flow = new Flow<int, int>(n => n.Loop(
            "outer",
            outer => outer
                .Loop("inner", inner => inner.Noted("add", _callLog), until: value => value % 3 == 0, maxPasses: 3)
                .ForEach(value => Enumerable.Repeat(1, value))
                .Then("one", (item, _) => Task.FromResult(item))
                .Map(ones => ones.Sum()),
            until: value => value == 9));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal((9, 9), (await engine.RunAsync(flow, 0), _callLog.All.Length));
    }
}
