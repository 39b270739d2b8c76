namespace Delphi.IntegrationTests.Monitoring;

public sealed class FanOutProgressTests
{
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

    [Fact]
    public async Task A_run_that_has_ended_has_no_items_under_way()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.ForEach(count => Enumerable.Range(0, count))
            .Then("each", (x, step) => gate.PassAsync(x, step.CancellationToken)).Map(all => all.Count));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 3);
        await gate.UntilArrivalsAsync(3);

        await run.CancelAsync();
        await run.UntilAsync(RunStatus.Cancelled);

        Assert.Equal(0, Assert.Single(await run.GetFanOutsAsync()).Active);
    }

    [Fact]
    public async Task A_fan_out_that_starts_over_after_a_rollback_counts_only_its_new_items()
    {
        var tries = 0;
        var flow = new Flow<int, int>(n => n
            .Then("list", (_, _) => Task.FromResult(++tries == 1 ? 6 : 2), rollback: (_, _, _) => Task.CompletedTask)
            .ForEach(count => Enumerable.Range(0, count), concurrency: 1)
            .Then("each", (x, _) => x == 5 ? throw new NonRetryableException("Gone.") : Task.FromResult(x)).Map(all => all.Count));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();
        await run.RetryAsync();
        Assert.Equal(2, await run.ResultAsync());

        var each = Assert.Single(await run.GetFanOutsAsync());

        Assert.Equal((2, 2, 0), (each.Total, each.Completed, each.Failed));
    }
}
