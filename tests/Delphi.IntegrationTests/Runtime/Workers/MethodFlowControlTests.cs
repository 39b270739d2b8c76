using Delphi.IntegrationTests.Authoring.Methods;

namespace Delphi.IntegrationTests.Runtime.Workers;

public sealed class MethodFlowControlTests
{
    [Fact]
    public async Task A_method_begins_when_it_gets_a_place_and_a_timeout_rolls_it_back_and_frees_the_place()
    {
        var log = new CallLog();
        var method = new Method<int, DateTimeOffset>(
            async (n, flow) =>
            {
                var began = flow.Now;
                await flow.UndoableAsync(log, "hold", n);
                await flow.WaitForAsync(MethodHost.Go);
                return began;
            },
            workflow => workflow.Concurrency(1).Timeout(TimeSpan.FromHours(2)).OnFailed((n, _, _) => log.AddAsync($"failed {n}")));
        await using var host = await ClockedHost.StartAsync(method);
        var first = await host.StartRunAsync(method, 1);
        await host.WhenIdleAsync();
        var second = await host.StartRunAsync(method, 2);
        var pending = await second.UntilAsync(RunStatus.Pending);

        await host.AdvanceAsync(TimeSpan.FromHours(3));
        await second.SignalAsync(MethodHost.Go, 0);

        await first.FailureAsync();
        Assert.InRange((await second.ResultAsync() - pending.CreatedAt).TotalHours, 1.9, 2.1);
        Assert.Equal(["failed 1", "hold", "hold", "undo hold 1"], log.Sorted);
    }
}
