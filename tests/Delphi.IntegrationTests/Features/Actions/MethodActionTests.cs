namespace Delphi.IntegrationTests.Features.Actions;

public sealed class MethodActionTests
{
    [Fact]
    public async Task Each_call_of_one_name_makes_its_own_action_once_however_often_it_is_tried()
    {
        var cards = new CardProvider();
        var method = new Method<int, int>(async (_, flow) =>
        {
            foreach (var amount in (int[])[5, 5, 7])
            {
                await flow.StepAsync("pay", async step =>
                    await cards.ChargeAsync(amount, step) is var id && step.Attempt > 1 ? id : throw new IOException());
            }

            return 0;
        });
        await using var engine = await Engine.StartAsync(method);

        await engine.RunAsync(method, 0);

        Assert.Equal([5, 5, 7], cards.Standing);
        Assert.Equal(["pay", "pay~2", "pay~3"], (await engine.Client.ListActionsAsync()).Items.Select(action => action.Step).Order());
    }

    [Fact]
    public async Task A_step_waits_without_a_slot_for_an_operator_and_the_method_hears_only_the_result()
    {
        var method = new Method<int, int>(async (_, flow) => 1 + await flow.ScopeAsync("order", () =>
            flow.StepAsync("pay", step => step.CallAsync("bank", "charge", ActionHelpers.HangUp<int>))));
        await using var engine = await Engine.StartAsync([method], configure: EngineHelpers.NeverPoll);
        var run = await engine.StartRunAsync(method, 0);
        var waiting = await run.UntilAsync("order:pay", StepStatus.WaitingOperator);
        Assert.Equal((RunStatus.WaitingHuman, 0), (waiting.Status, await engine.CountAsync("delphi.queue")));

        await engine.Client.ResolveActionAsDoneAsync((await run.ActionAsync(engine.Client)).ActionId, 41);

        Assert.Equal(42, await run.ResultAsync());
    }
}
