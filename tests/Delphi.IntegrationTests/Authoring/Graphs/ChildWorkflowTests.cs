namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class ChildWorkflowTests
{
    private readonly CallLog _callLog = new();
    private readonly Flow<int, string> _parent = new(n => n.ThenWorkflow<Child, int>().Then("tell", value => $"got {value}"));

    [Fact]
    public async Task A_parent_gets_the_result_of_its_child_which_shares_its_trace()
    {
        await using var engine = await Engine.StartAsync(_parent, new Child(_callLog));
        var parent = await engine.StartRunAsync(_parent, 1);
        var child = await ChildOfAsync(engine, parent);

        await child.AnswerAsync("pick", 7);

        Assert.Equal("got 7", await parent.ResultAsync());
        var details = await child.GetAsync();
        Assert.Equal((parent.Id, (await parent.GetAsync()).TraceId, 1), (details.ParentRunId, details.TraceId, details.Input.GetInt32()));
    }

    [Fact]
    public async Task A_child_that_fails_or_is_cancelled_fails_its_parent_and_a_retry_takes_it_up_again()
    {
        await using var engine = await Engine.StartAsync(_parent, new Child(_callLog));
        var parent = await engine.StartRunAsync(_parent, 1);

        await (await ChildOfAsync(engine, parent)).AnswerAsync("pick", -1);
        Assert.Contains("Negative.", (await parent.FailureAsync()).Error);
        await parent.RetryAsync();
        await (await ChildOfAsync(engine, parent)).CancelAsync(reason: "Not needed.");
        Assert.Contains("Not needed.", (await parent.FailureAsync()).Error);
        await parent.RetryAsync();
        await (await ChildOfAsync(engine, parent)).AnswerAsync("pick", 3);

        Assert.Equal("got 3", await parent.ResultAsync());
        Assert.Equal(2, await engine.Client.CountRunsAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Cancelling_reaches_grandchildren_and_the_parent_ends_last(bool rollback)
    {
        var top = new Flow<int, int>(n => n.Undoable("top", _callLog).ThenWorkflow<Middle, int>("child"));
        await using var engine = await Engine.StartAsync(top, new Middle(), new Child(_callLog));
        var run = await engine.StartRunAsync(top, 1);
        var middle = engine.Client.GetRun((await run.UntilAsync("child", StepStatus.WaitingChild)).Step("child").ChildRunId!.Value);
        var child = await ChildOfAsync(engine, middle);

        await run.CancelAsync(rollback);

        Assert.Equal(RunStatus.Cancelled, (await run.FailureAsync()).Status);
        Assert.Equal((RunStatus.Cancelled, RunStatus.Cancelled), ((await middle.GetAsync()).Status, (await child.GetAsync()).Status));
        Assert.Equal(rollback ? ["undo prepare", "undo top"] : [], _callLog.All);
    }

    [Fact]
    public async Task A_child_refuses_input_that_a_direct_start_would_refuse()
    {
        await using var engine = await Engine.StartAsync(_parent, new Child(_callLog));

        var parent = await engine.StartRunAsync(_parent, 0);

        var ended = await parent.UntilAsync(run => run.Status == RunStatus.Failed || run.Step("child").ChildRunId is not null, "the child's start");
        Assert.Contains("Zero is no input.", ended.Error);
        Assert.Equal(1, await engine.Client.CountRunsAsync());
    }

    private static async Task<RunHandle> ChildOfAsync(Engine engine, RunHandle parent)
    {
        var child = engine.Client.GetRun((await parent.UntilAsync("child", StepStatus.WaitingChild)).Step("child").ChildRunId!.Value);
        await child.UntilAsync(RunStatus.WaitingHuman);
        return child;
    }

    private sealed class Middle : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.ThenWorkflow<Child, int>();
    }

    private sealed class Child(CallLog callLog) : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input
            .Undoable("prepare", callLog)
            .Ask<int>("pick", _ => "Which?")
            .Then("check", answer => answer < 0 ? throw new NonRetryableException("Negative.") : answer);

        protected override void Configure(WorkflowOptions<int, int> workflow) => workflow.Validate(n => n != 0, "Zero is no input.");
    }
}
