namespace Delphi.IntegrationTests.Monitoring;

public sealed class StepStatisticsTests
{
    [Fact]
    public async Task Each_step_has_its_percentiles_and_its_failure_rate()
    {
        var flow = new Flow<int, int>(n => n
            .Sleep("wait", minutes => TimeSpan.FromMinutes(minutes))
            .Then("check", x => x % 4 == 0 ? throw new IOException("No.") : x, step => step.Retry(1, Backoff.Fixed(TimeSpan.Zero))));
        await using var host = await ClockedHost.StartAsync(flow);
        await Task.WhenAll(Enumerable.Range(1, 20).Select(minutes => host.StartRunAsync(flow, minutes)));
        await host.AdvanceAsync(TimeSpan.FromHours(1));

        var statistics = await host.Client.GetStepStatisticsAsync(new() { Workflow = "flow" });

        var (wait, check) = (statistics.Steps[0], statistics.Steps[1]);
        Assert.Equal((20, "wait", 20, 0), (statistics.Runs, wait.Step, wait.Completed, wait.FailureRate));
        Assert.Equal((10, 19), (Math.Round(wait.P50Seconds!.Value / 60), Math.Round(wait.P95Seconds!.Value / 60)));
        Assert.Equal(("check", 15, 5, 5, 0.25), (check.Step, check.Completed, check.Failed, check.Retries, check.FailureRate));
        Assert.Equal(5, (await host.Client.GetStepStatisticsAsync(new() { Workflow = "flow", Statuses = [RunStatus.Failed] })).Runs);
        Assert.Empty((await host.Client.GetStepStatisticsAsync(new() { Workflow = "other" })).Steps);
        await Assert.ThrowsAsync<DelphiValidationException>(() => host.Client.GetStepStatisticsAsync(new()));
    }

    [Fact]
    public async Task Items_passes_and_repeated_calls_are_counted_under_one_name()
    {
        var graph = new Flow<int, int>(n => n
            .Loop("again", pass => pass.Then("add", x => x + 1), until: x => x == 3)
            .ForEach(count => Enumerable.Range(0, count)).Then("each", (x, _) => Task.FromResult(x)).Map(all => all.Count));
        var method = new Method<int, int>(async (_, flow) =>
            await flow.StepAsync("add", () => 1) + await flow.StepAsync("add", () => 1)
            + (await flow.ForEachAsync("ship", [1, 2, 3], item => flow.StepAsync("label", () => item))).Length);
        await using var engine = await Engine.StartAsync(graph, method);
        await Task.WhenAll(engine.RunAsync(graph, 0), engine.RunAsync(method, 0));

        var ofGraph = (await engine.Client.GetStepStatisticsAsync(new() { Workflow = "flow" })).Steps.ToDictionary(s => s.Step, s => s.Completed);
        var ofMethod = (await engine.Client.GetStepStatisticsAsync(new() { Workflow = "method" })).Steps;

        Assert.Equal((3, 1, 3), (ofGraph["add"], ofGraph["each"], ofGraph["each[]"]));
        Assert.Equal([("add", 2), ("ship[]:label", 3)], ofMethod.Select(step => (step.Step, step.Completed)));
    }

    [Fact]
    public async Task A_fan_out_shows_its_progress_and_its_slow_and_failing_items()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.ForEach(count => Enumerable.Range(0, count)).Then(
            "each",
            (x, step) => x switch
            {
                0 => gate.PassAsync(x, step.CancellationToken),
                40 => throw new IOException("Row 40 is locked.\nMore."),
                _ => Task.FromResult(x),
            },
            step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))).Map(all => all.Count));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        var run = await engine.StartRunAsync(flow, 50);
        await Wait.UntilAsync(async () => await run.GetFanOutsAsync() is [{ Completed: 48, Failing.Count: 1 }], "all the easy items");

        var going = Assert.Single(await run.GetFanOutsAsync());
        Assert.Equal(("each", 50, 0, 2), (going.Step, going.Total, going.Failed, going.Active));
        Assert.Equal(("each[0]", StepStatus.Running), (going.Slowest[0].Name, going.Slowest[0].Status));
        Assert.Equal(("each[40]", "Row 40 is locked.", 1), (going.Failing[0].Name, going.Failing[0].Error, going.Failing[0].Retries));

        gate.Open();
        await Wait.UntilAsync(async () => await run.GetFanOutsAsync() is [{ Completed: 49 }], "the slow item");
        await engine.SetClockAheadAsync(TimeSpan.FromHours(2));
        await run.FailureAsync();

        var ended = Assert.Single(await run.GetFanOutsAsync());
        Assert.Equal((49, 1, 0, StepStatus.Failed), (ended.Completed, ended.Failed, ended.Active, Assert.Single(ended.Failing).Status));
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => engine.Client.GetRun(Guid.NewGuid()).GetFanOutsAsync());
    }

    [Fact]
    public async Task A_fan_out_in_a_loop_shows_its_latest_pass_and_a_method_shows_its_calls()
    {
        var graph = new Flow<int, int>(n => n.Loop(
            "shrink",
            pass => pass.ForEach(count => Enumerable.Range(0, count)).Then("each", (x, _) => Task.FromResult(x)).Map(all => all.Count - 2),
            until: left => left <= 0));
        var method = new Method<int, int>(async (_, flow) =>
            await flow.StepAsync("plain", () => 1) + (await flow.ForEachAsync("ship", [1, 2, 3], item => flow.StepAsync("label", () => item)))
                .Length);
        await using var engine = await Engine.StartAsync(graph, method);
        var (looped, called) = (await engine.StartRunAsync(graph, 6), await engine.StartRunAsync(method, 0));
        await Task.WhenAll(looped.ResultAsync(), called.ResultAsync());

        Assert.Equal([("each", 2, 2)], (await looped.GetFanOutsAsync()).Select(each => (each.Step, each.Total, each.Completed)));
        Assert.Equal([("ship", null, 3)], (await called.GetFanOutsAsync()).Select(each => (each.Step, each.Total, each.Completed)));
    }
}
