namespace Delphi.IntegrationTests.Authoring;

public sealed class VersionTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task A_run_keeps_the_retries_that_it_started_with()
    {
        var (before, after) = (Failing(retries: 1), Failing(retries: 4));
        await using var old = await Engine.StartAsync([before], configure: EngineHelpers.ClientOnly);
        var inFlight = await old.StartRunAsync(before, 0);
        await using var deployed = await Engine.StartAsync([after], old.Database);

        var fresh = await deployed.StartRunAsync(after, 0);

        Assert.Equal(2, (await inFlight.UntilAsync(RunStatus.Failed)).Step("call").Attempts);
        Assert.Equal(5, (await fresh.UntilAsync(RunStatus.Failed)).Step("call").Attempts);

        static Flow<int, int> Failing(int retries) => new(n => n.Then("call", int (int _) => throw new IOException("Down."), s => s.Retry(retries)));
    }

    [Fact]
    public async Task Steps_inserted_or_appended_are_for_new_runs_only()
    {
        var before = Calling(n => n.Noted("a", _callLog).Noted("b", _callLog));
        var after = Calling(n => n.Noted("a", _callLog).Then("inserted", v => v * 10).Noted("b", _callLog).Then("appended", v => -v));
        await using var old = await Engine.StartAsync([before], configure: EngineHelpers.ClientOnly);
        var inFlight = await old.StartRunAsync(before, 0);
        await using var deployed = await Engine.StartAsync([after], old.Database);

        Assert.Equal((2, -11), (await inFlight.ResultAsync(), await deployed.RunAsync(after, 0)));

        var ended = await inFlight.UntilAsync(
            run => run.Stranded is not null || run.Step("on_completed").Status == StepStatus.Completed, "the callback");
        Assert.Null(ended.Stranded);
        Assert.Contains("completed with 2", _callLog.All);

        Flow<int, int> Calling(Func<Node<int>, Node<int>> define) =>
            new(define, workflow => workflow.OnCompleted((_, output, _) => _callLog.AddAsync($"completed with {output}")));
    }

    [Fact]
    public async Task A_run_that_needs_a_removed_step_is_stranded_until_old_code_returns()
    {
        var (before, after) = (Before(), new Flow<int, int>(n => n.Noted("a", _callLog).Noted("b", _callLog)));
        await using var old = await Engine.StartAsync([before], configure: EngineHelpers.ClientOnly);
        var inFlight = await old.StartRunAsync(before, 0);
        await using var deployed = await Engine.StartAsync([after], old.Database);

        var stranded = await inFlight.UntilAsync(run => run.Stranded is not null, "the run to be stranded");
        Assert.Contains("the step 'removed'", stranded.Stranded);
        Assert.Equal((StepStatus.Completed, 0), (stranded.Step("a").Status, stranded.Step("removed").Attempts));
        Assert.Equal(2, await deployed.RunAsync(after, 0));
        Assert.Equal(inFlight.Id, Assert.Single((await deployed.Client.ListRunsAsync(new() { OnlyStranded = true })).Items).RunId);

        await using var restored = await Engine.StartAsync([Before()], old.Database);
        Assert.Equal(11, await inFlight.ResultAsync());

        Flow<int, int> Before() => new(n => n.Noted("a", _callLog).Then("removed", value => value * 10).Noted("b", _callLog));
    }

    [Fact]
    public async Task Old_and_new_hosts_side_by_side_give_each_run_the_result_of_its_own_definition()
    {
        var before = new Flow<int, int>(n => n.Noted("a", _callLog).Noted("b", _callLog));
        var after = new Flow<int, int>(n => n.Noted("a", _callLog).Then("inserted", value => value * 10).Noted("b", _callLog));
        await using var old = await Engine.StartAsync([before], configure: Small);
        await using var deployed = await Engine.StartAsync([after], old.Database, Small);

        var runs = await Task.WhenAll(old.StartManyAsync(before, 30), deployed.StartManyAsync(after, 30));

        Assert.Equal(Enumerable.Range(2, 30), await runs[0].AllResultsAsync());
        Assert.Equal(Enumerable.Range(1, 30).Select(n => (n * 10) + 1), await runs[1].AllResultsAsync());

        static void Small(DelphiOptions options)
        {
            EngineHelpers.PollOften(options);
            options.Worker.MaxConcurrentSteps = 2;
        }
    }

    [Fact]
    public async Task Explicit_versions_serve_their_own_runs_and_a_start_by_name_takes_the_highest()
    {
        var one = new Flow<int, int>(n => n.Then("work", value => value + 1));
        var two = new Flow<int, string>(n => n.Then("work", value => $"#{value}"), workflow => workflow.Version(2));
        await using var engine = await Engine.StartAsync(two, one);

        var byName = await engine.Client.StartAsync("flow", System.Text.Json.JsonElement.Parse("5"));

        Assert.Equal(("#5", 2), ((await byName.ResultAsync()).GetString(), (await byName.GetAsync()).Version));
        Assert.Equal(6, await engine.RunAsync(one, 5));
    }
}
