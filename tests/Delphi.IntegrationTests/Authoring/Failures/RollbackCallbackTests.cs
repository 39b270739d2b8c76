namespace Delphi.IntegrationTests.Authoring.Failures;

public sealed class RollbackCallbackTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task Each_rollback_that_fails_for_good_is_reported_once_with_what_it_left()
    {
        var flow = new Flow<int, int>(
            n => n.Undoable("fine", _callLog)
                .Then("charge", value => value * 10, step => step.Retry(1), rollback: (_, _, _) => throw new IOException("No refund."))
                .ForEach(value => new[] { value, value + 1, value + 2 })
                .Then("ship", item => item, rollback: (item, _, _) => item == 20 ? Task.CompletedTask : throw new NonRetryableException("Gone."))
                .Map(items => items.Count).Failing(),
            workflow => workflow.OnRollbackFailed(NoteAsync));
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 1)).FailureAsync();

        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.queue") == 0, "the callbacks");
        Assert.Equal(["1 charge  20 No refund.", "1 ship 1 21 Gone.", "1 ship 2 22 Gone.", "undo fine"], _callLog.Sorted);
    }

    [Fact]
    public async Task A_methods_is_reported_too_and_outlives_the_run_its_process_and_its_own_failures()
    {
        var (gate, keys) = (new Gate(), new CallLog());
        var method = new Method<int, int>(
            async (n, flow) =>
            {
                await flow.StepAsync("charge", _ => Task.FromResult("ch_1"), rollback: (_, _) => throw new NonRetryableException("No refund."));
                throw new InvalidOperationException();
            },
            workflow => workflow.OnRollbackFailed(async (input, failure, step) =>
            {
                await gate.PassAsync(keys.Add(step.IdempotencyKey, 0), step.CancellationToken);
                await (step.Attempt == 1 ? throw new IOException() : NoteAsync(input, failure, step));
            }));
        await using var first = await Engine.StartAsync(method);
        await (await first.StartRunAsync(method, 1)).FailureAsync();
        await gate.UntilArrivalsAsync();
        Assert.Equal(0, await first.Client.PurgeRunsAsync(TimeSpan.Zero));
        await first.StopAsync();
        gate.Open();

        await using var second = await Engine.StartAsync([method], first.Database);

        await _callLog.UntilAsync("1 charge  ch_1 No refund.");
        Assert.Equal((3, 1), (keys.All.Length, keys.All.Distinct().Count()));
    }

    private Task NoteAsync(int input, RollbackFailure failure, StepContext step) =>
        _callLog.AddAsync($"{input} {failure.Step} {failure.ItemIndex} {failure.Output} {failure.Error}");
}
