namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class LambdaShapeTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task Each_shape_of_a_steps_lambda_runs_to_its_end_and_is_rolled_back()
    {
        var flow = new Flow<int, int>(n => n
            .Then("1", async value => await NextAsync(value))
            .Then("2", NextAsync, rollback: (_, output, _) => NoteAsync(output))
            .Then<int>("3", async value => await NextAsync(value))
            .Then("4", (value, step) => value + step.Attempt)
            .Then("5", value => value + 1, rollback: (_, output, _) => NoteAsync(output))
            .Then("6", value => value + 1, rollback: (_, output, _) => { _callLog.Add($"{output}", 0); })
            .Then("7", (value, _) => value + 1, rollback: (_, output, _) => _callLog.Add($"{output}", 0))
            .Do("a", value => NoteAsync(value * 10))
            .Do("b", async value => await NoteAsync(value * 11))
            .Do("c", value => _callLog.Add($"{value * 12}", 0))
            .Do("d", (value, step) => _callLog.Add(step.StepName, 0), rollback: (_, _) => _callLog.Add("undo d", 0))
            .Failing());
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        Assert.Equal(["70", "77", "84", "d", "undo d", "7", "6", "5", "2"], _callLog.All);
    }

    [Fact]
    public async Task Each_shape_of_an_items_lambda_runs_to_its_end()
    {
        var flow = new Flow<int[], Nothing>(items => items
            .ForEach(all => all).Then("1", value => value + 1)
            .ForEach(all => all).Then("2", NextAsync)
            .ForEach(all => all).Then("3", (value, step) => value + step.ItemIndex!.Value)
            .ForEach(all => all).Try("4", value => 10 / (value - 2))
            .ForEach(all => all).Try("5", async result => await NextAsync(result.Output))
            .ForEach(all => all).Do("6", result => NoteAsync(result.Output)));
        await using var engine = await Engine.StartAsync(flow);

        await engine.RunAsync(flow, [0, 1]);

        Assert.Equal(["1", "6"], _callLog.Sorted);
    }

    [Fact]
    public async Task A_lambda_that_fits_any_shape_means_what_it_always_did()
    {
        dynamic loose = 3;
        var flow = new Flow<int, string>(n => Joins.Both(
                Joins.Both(n.Then<string?>("null", _ => null), n.Then<string?>("null too", (_, _) => (string?)null)),
                Joins.Both(n.Then<int>("default", _ => default), n.Then<int>("dynamic", _ => loose)))
            .After(n.Try<int>("throws", _ => throw new NonRetryableException("No.")))
            .After(n.If("never", _ => false, never => never.Then<int>("throws too", _ => throw new IOException())))
            .Map(values => $"{values}"));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal("((, ), (0, 3))", await engine.RunAsync(flow, 1));
    }

    [Fact]
    public async Task A_step_without_an_output_is_awaited_beside_a_synchronous_rollback_and_in_a_try()
    {
        var flow = new Flow<int, string>(n => n
            .Do("do", _ => FailAsync("do"), rollback: (_, _) => _callLog.Add("undo", 0)).Map(_ => "done"));
        var tried = new Flow<int, string>(
            n => Joins.Both(
                n.Try("one", _ => FailAsync("one")), n.ForEach(value => new[] { value }).Try("each", async (_, _) => await FailAsync("each")))
                .After(n.Try("fine", NoteAsync))
                .Map(both => $"{both.Item1.Error?.Message} {both.Item2[0].Error}"),
            name: "tried");
        await using var engine = await Engine.StartAsync(flow, tried);

        Assert.Contains("do broke", (await (await engine.StartRunAsync(flow, 0)).FailureAsync()).Error, StringComparison.Ordinal);
        Assert.Equal("one broke each broke", await engine.RunAsync(tried, 1));
        Assert.Equal(["1"], _callLog.All);

        static async Task FailAsync(string step)
        {
            await Task.Yield();
            throw new NonRetryableException($"{step} broke");
        }
    }

    [Fact]
    public async Task A_null_task_fails_its_step_and_an_async_void_method_is_refused()
    {
        var flow = new Flow<int, int>(n => n.Then<int>("none", (_, _) => null!, step => step.Retry(0)));
        await using var engine = await Engine.StartAsync(flow);

        var failure = await (await engine.StartRunAsync(flow, 0)).FailureAsync();
        var refusal = await Assert.ThrowsAnyAsync<Exception>(() => Engine.StartAsync(new Flow<int, int>(n => n.Do("lost", Forget))));

        Assert.Contains("'none' returned null in place of a task", failure.Error, StringComparison.Ordinal);
        Assert.Contains("async void", refusal.Message, StringComparison.Ordinal);

        static async void Forget(int value) => await Task.Yield();
    }

    [Fact]
    public async Task Workflows_without_an_input_or_a_result_start_and_call_each_other()
    {
        await using var engine = await Engine.StartAsync(new Chore(_callLog), new Rounds());

        var run = await engine.Client.Workflow<Rounds>().StartAsync(default, new() { Tags = ["daily"] });
        await (await engine.Client.Workflow<Chore>().StartAsync()).ResultAsync();

        await run.ResultAsync();
        var details = await run.GetAsync();
        Assert.Equal(("{}", "{}", "daily"), (details.Input.GetRawText(), details.Output?.GetRawText(), details.Tags[0]));
        Assert.Equal(["swept", "swept"], _callLog.All);
    }

    private static async Task<int> NextAsync(int value)
    {
        await Task.Yield();
        return value + 1;
    }

    private async Task NoteAsync(int value) => await _callLog.AddAsync($"{await NextAsync(value - 1)}");

    private sealed class Chore(CallLog callLog) : Workflow<Nothing, Nothing>
    {
        protected override Node<Nothing> Define(Node<Nothing> input) => input.Then("sweep", _ => callLog.Add("swept", 1));
    }

    private sealed class Rounds : AsyncWorkflow<Nothing>
    {
        protected override async Task RunAsync(Nothing input, WorkflowContext flow) => await flow.Child<Chore>().RunAsync();
    }
}
