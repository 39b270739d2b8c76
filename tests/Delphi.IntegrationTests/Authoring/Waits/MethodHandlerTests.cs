using Delphi.IntegrationTests.Authoring.Methods;

namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class MethodHandlerTests
{
    private static readonly State<int> Total = new("total");
    private static readonly Signal<int> Add = new("add");
    private static readonly Request<int, int> Take = new("take");

    [Fact]
    public async Task Handlers_run_beside_a_waiting_method_and_the_callback_gets_its_result()
    {
        var log = new CallLog();
        var method = new Method<int, int>(
            async (_, flow) => await flow.WaitForAsync(MethodHost.Go) + await flow.StepAsync("read", TotalAsync),
            workflow => workflow
                .OnSignal(Add, async (amount, step) => step.Set(Total, await TotalAsync(step) + amount))
                .OnRequest(Take, async (amount, step) =>
                {
                    var left = await TotalAsync(step) - amount;
                    step.Set(Total, left);
                    return left >= 0 ? left : throw new RequestRefusedException("Too much.");
                })
                .OnCompleted((input, output, _) => log.AddAsync($"{input} gave {output}")));
        await using var engine = await MethodHost.StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 1);

        await run.SignalAsync(Add, 10);
        await Assert.ThrowsAsync<RequestRefusedException>(() => run.RequestAsync(Take, 11).WaitAsync(RunWaits.MaxWait));
        Assert.Equal(7, await run.RequestAsync(Take, 3).WaitAsync(RunWaits.MaxWait));
        await run.SignalAsync(MethodHost.Go, 100);

        Assert.Equal(107, await run.ResultAsync());
        await log.UntilAsync("1 gave 107");
    }

    private static async Task<int> TotalAsync(StepContext step) => (await step.GetAsync(Total)).Or(0);
}
