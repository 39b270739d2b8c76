namespace Delphi.IntegrationTests.Monitoring;

public sealed class FanOutEdgeTests
{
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
