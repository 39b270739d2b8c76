namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class StepKeyTests
{
    private readonly CallLog _keys = new();

    [Fact]
    public async Task The_key_is_the_same_for_every_attempt_and_after_the_run_is_retried()
    {
        var flow = new Flow<int, int>(n => n.Do("call", (_, step) => throw new IOException(_keys.Add(step.IdempotencyKey, "Down."))));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        await run.FailureAsync();
        await run.RetryAsync();
        await run.FailureAsync();

        Assert.Equal((8, 1), (_keys.All.Length, _keys.All.Distinct().Count()));
    }

    [Fact]
    public async Task The_key_differs_between_runs_items_passes_rollbacks_callbacks_and_reruns()
    {
        var flow = new Flow<int, int>(
            n => n.Loop(
                "twice",
                pass => Joins
                    .Both(pass, pass.ForEach(_ => Enumerable.Range(0, 2)).Then("item", Note, rollback: (item, _, step) => Note(item, step)))
                    .Map((count, _) => count + 1),
                until: count => count == 2).Failing(),
            workflow => workflow.OnFailed((input, _, step) => Note(input, step)));
        await using var host = await ClockedHost.StartAsync(flow);

        var run = await host.StartRunAsync(flow, 0);
        await host.WhenIdleAsync();
        await run.RetryAsync();
        await host.WhenIdleAsync();
        await run.ForkAsync("item");
        await host.WhenIdleAsync();

        // Each time: four items, four rollbacks and a callback.
        Assert.Equal((27, 27), (_keys.All.Length, _keys.All.Distinct().Count()));

        Task<int> Note(int value, StepContext step) => Task.FromResult(_keys.Add(step.IdempotencyKey, value));
    }
}
