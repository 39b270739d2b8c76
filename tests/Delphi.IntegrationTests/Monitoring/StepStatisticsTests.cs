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
    public async Task The_days_that_a_run_lay_failed_are_not_in_the_times_of_its_items()
    {
        var isBroken = true;
        var flow = new Flow<int, int>(n => n.ForEach(count => Enumerable.Range(0, count)).Then(
            "each",
            (x, step) => isBroken ? throw new IOException("Down.") : Task.FromResult(x),
            step => step.Retry(1, Backoff.Fixed(TimeSpan.FromSeconds(10)))).Map(all => all.Count));
        await using var host = await ClockedHost.StartAsync(delphi => delphi.AddWorkflow(flow).Configure(o => o.Worker.MaxConcurrentSteps = 1));
        var run = await host.StartRunAsync(flow, 10);
        await host.AdvanceAsync(TimeSpan.FromDays(3));
        isBroken = false;
        await run.RetryAsync();
        await run.ResultAsync();

        var items = (await host.Client.GetStepStatisticsAsync(new() { Workflow = "flow" })).Steps.Single(step => step.Step == "each[]");

        Assert.InRange(items.P50Seconds!.Value, 0, 3600);
    }
}
