using System.Reflection;

namespace Delphi.IntegrationTests.Runtime.Attempts;

public sealed class WrappedExceptionTests
{
    [Theory]
    [InlineData("task", 1)]
    [InlineData("nested", 1)]
    [InlineData("among others", 1)]
    [InlineData("reflection", 1)]
    [InlineData("the user's own", 4)]
    public async Task An_exception_that_forbids_retries_does_so_through_the_runtimes_wrappers(string wrapper, int attempts)
    {
        var declined = new NonRetryableException("Declined.");
        var flow = new Flow<int, int>(n => n.Then("pay", int (int _) => throw (wrapper switch
        {
            "task" => Task.FromException(declined).Exception!,
            "nested" => new AggregateException(new AggregateException(declined)),
            "among others" => new AggregateException(new IOException("Down."), declined),
            "reflection" => new TargetInvocationException(declined),
            _ => (Exception)new IOException("Worth another try.", declined),
        })));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        await run.FailureAsync();

        Assert.Equal(attempts, (await run.GetAsync()).Step("pay").Attempts);
    }

    [Theory]
    [InlineData(false, ActionStatus.Rejected)]
    [InlineData(true, ActionStatus.Unknown)]
    public async Task A_call_was_rejected_only_if_all_of_its_parts_say_so(bool partIsInDoubt, ActionStatus status)
    {
        Exception[] parts = [new ActionRejectedException("429"), partIsInDoubt ? new TimeoutException() : new ActionRejectedException("429")];
        var flow = new Flow<int, int>(n => n.Then(
            "pay", (_, step) => step.CallAsync<int>("cards", "charge", _ => throw new AggregateException(parts)), step => step.Retry(0)));
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 0)).UntilAsync(run => run.Status is RunStatus.Failed or RunStatus.WaitingHuman, "the call to end");

        Assert.Equal(status, Assert.Single((await engine.Client.ListActionsAsync()).Items).Status);
    }
}
