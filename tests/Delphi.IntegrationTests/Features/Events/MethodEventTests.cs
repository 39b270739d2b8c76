namespace Delphi.IntegrationTests.Features.Events;

public sealed class MethodEventTests
{
    private static readonly EventType<int> Placed = new("placed");
    private static readonly EventType<int> Paid = new("paid");
    private static readonly EventType<int> Rated = new("rated");
    private static readonly Signal<int> Payment = new("payment");

    [Fact]
    public async Task Events_start_signal_and_answer_a_method()
    {
        var method = new Method<int, int>(
            async (n, flow) => n + await flow.WaitForAsync(Payment) + await flow.ScopeAsync("after", () => flow.AskAsync<int>("rate", "How was it?")),
            workflow => workflow.Accepts(Payment)
                .StartOn(Placed, n => n, key: _ => "order")
                .SignalOn(Paid, Payment, _ => RunTarget.WithKey("order"), n => n)
                .AnswerOn(Rated, "after:rate", _ => RunTarget.WithKey("order"), n => n));
        await using var engine = await Engine.StartAsync([method], configure: EngineHelpers.NeverPoll);
        var run = engine.Client.Workflow(method).GetRun(Assert.Single((await engine.Client.PublishAsync(Placed, 1)).RunIds));

        await engine.Client.PublishAsync(Paid, 20);
        await run.UntilAsync(RunStatus.WaitingHuman);
        await engine.Client.PublishAsync(Rated, 300);

        Assert.Equal(321, await run.ResultAsync());
    }
}
