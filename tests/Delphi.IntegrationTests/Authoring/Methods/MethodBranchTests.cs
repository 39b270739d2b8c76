using static Delphi.IntegrationTests.Authoring.Methods.MethodHost;

namespace Delphi.IntegrationTests.Authoring.Methods;

public sealed class MethodBranchTests
{
    private readonly CallLog _log = new();
    private readonly Gate _gate = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_race_cancels_its_losing_step_and_keeps_its_winner_in_a_replay(bool replays)
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            var slow = flow.StepAsync("slow", step => _gate.PassAsync(1, step.CancellationToken));
            var winner = await flow.RaceAsync(slow, flow.WaitForAsync(Go));
            return await flow.NoteAsync(_log, "after", winner);
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 0);
        await _gate.UntilArrivalsAsync();

        await run.SignalAsync(Go, 2);

        Assert.Equal(2, await run.ResultAsync());
        Assert.Equal(StepStatus.Cancelled, (await run.GetAsync()).Step("slow").Status);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_wait_that_loses_takes_no_signal_even_one_that_comes_before_the_method_hears_of_the_winner(bool replays)
    {
        var method = new Method<int, string>(async (_, flow) =>
        {
            var wait = flow.WaitForAsync(Go);
            var won = await flow.RaceAsync(wait, flow.WaitForAsync(Other), flow.SleepAsync(TimeSpan.FromDays(1))) == wait;
            return $"{won} {await flow.WaitForAsync(Go)}";
        });
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("go", StepStatus.WaitingSignal);
        await run.PauseAsync();
        await run.SignalAsync(Other, 1);
        await run.SignalAsync(Go, 2);

        await run.ResumeAsync();

        Assert.Equal("False 2", await run.ResultAsync());
    }

    [Fact]
    public async Task A_scope_that_lost_with_a_step_that_was_never_stored_does_not_keep_a_question_from_being_answered()
    {
        var method = new Method<int, int>(async (_, flow) =>
        {
            var work = flow.ScopeAsync("work", async () => await flow.StepAsync("a", () => _gate.PassAsync(1)) + await flow.NoteAsync(_log, "b"));
            return await flow.RaceAsync(work, flow.SleepAsync(TimeSpan.FromMinutes(1))) == work ? 0 : await flow.AskAsync<int>("late", "Well?");
        });
        await using var host = await ClockedHost.StartAsync(method);
        var run = await host.StartRunAsync(method, 0);
        await _gate.UntilArrivalsAsync();
        await run.PauseAsync();
        _gate.Open();
        await host.AdvanceAsync(TimeSpan.FromMinutes(2));
        await run.ResumeAsync();
        await run.UntilAsync(RunStatus.WaitingHuman);

        await run.AnswerAsync("late", 5);

        Assert.Equal(5, await run.ResultAsync());
    }

    [Fact]
    public async Task A_losing_scope_cleans_up_and_a_losing_child_is_rolled_back()
    {
        var child = new Child(_log);
        var method = new Method<int, int>((_, flow) => flow.RaceAsync(
            flow.WaitForAsync(Go),
            flow.ScopeAsync("branch", async () =>
            {
                try
                {
                    return await flow.Child<Child>().RunAsync(0);
                }
                finally
                {
                    await flow.NoteAsync(_log, "tidy");
                    await flow.NoteAsync(_log, "tidy more");
                }
            })));
        await using var engine = await Engine.StartAsync(method, child);
        var run = await engine.StartRunAsync(method, 0);
        var waiting = await run.UntilAsync("branch:child", StepStatus.WaitingChild);
        await engine.Client.GetRun(waiting.Step("branch:child").ChildRunId!.Value).UntilAsync("go", StepStatus.WaitingSignal);

        await run.SignalAsync(Go, 7);

        Assert.Equal(7, await run.ResultAsync());
        Assert.Equal(["hold", "tidy", "tidy more", "undo hold 0"], _log.Sorted);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Items_are_named_by_key_and_no_more_than_asked_are_in_progress(bool replays)
    {
        var method = new Method<string[], int[]>((items, flow) => flow.ForEachAsync(
            "each",
            items,
            async item => await flow.StepAsync("size", () => _gate.PassAsync(item.Length)) + await flow.StepAsync("size", () => 10),
            key: item => item,
            concurrency: 2));
        await using var engine = await StartAsync(replays, method);
        var run = await engine.StartRunAsync(method, ["a", "b/]:", "ccc"]);
        await _gate.UntilArrivalsAsync(2);
        Assert.Equal(["each[a]:size", "each[b~2F~5D~3A]:size"], (await run.GetAsync()).Steps.Select(step => step.Name));

        _gate.Open();

        Assert.Equal((int[])[11, 14, 13], await run.ResultAsync());
        Assert.Contains("Two items of 'each' have the key 'a'", (await (await engine.StartRunAsync(method, ["a", "a"])).FailureAsync()).Message);
    }

    [Fact]
    public async Task Each_kind_calls_the_other_and_children_hold_no_slot()
    {
        var (inner, middle) = (new Inner(), new Middle());
        var method = new Method<int, int>(async (count, flow) =>
        {
            var results = await flow.ForEachAsync("each", Enumerable.Range(1, count), n => flow.Child<Middle>().RunAsync(n));
            try
            {
                return await flow.Child<Inner>().RunAsync(-1);
            }
            catch (StepFailedException failed) when (failed.ChildRunId is not null && failed.Is<RunFailedException>())
            {
                return results.Sum();
            }
        });
        await using var engine = await Engine.StartAsync([method, middle, inner], configure: options => options.Worker.MaxConcurrentSteps = 2);

        Assert.Equal(2 * 20 * 21 / 2, await engine.RunAsync(method, 20));
    }

    private sealed class Child(CallLog log) : AsyncWorkflow<int, int>
    {
        protected override async Task<int> RunAsync(int input, WorkflowContext flow) =>
            await flow.UndoableAsync(log, "hold") + await flow.WaitForAsync(Go);
    }

    private sealed class Middle : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.ThenWorkflow<Inner, int>();
    }

    private sealed class Inner : AsyncWorkflow<int, int>
    {
        protected override Task<int> RunAsync(int n, WorkflowContext flow) => n < 0 ? flow.FailAsync() : flow.StepAsync("double", () => n * 2);
    }
}
