using Delphi.IntegrationTests.Authoring.Methods;

namespace Delphi.IntegrationTests.Features.Streams;

public sealed class MethodStreamTests
{
    [Fact]
    public async Task A_replay_writes_nothing_again_and_the_stream_ends_with_the_run()
    {
        var method = new Method<int, long>(async (_, flow) =>
        {
            await flow.StepAsync("say", step => step.Stream<int>("log").WriteAsync(1));
            var next = await flow.WaitForAsync(MethodHost.Go);
            return await flow.StepAsync("say", step => step.Stream<int>("log").WriteAsync(next));
        });
        await using var engine = await MethodHost.StartAsync(replays: true, method);
        var run = await engine.StartRunAsync(method, 0);
        var following = run.Stream<int>("log").FollowAsync().Select(item => item.Value).ToArrayAsync().AsTask();

        await run.SignalAsync(MethodHost.Go, 2);

        Assert.Equal((int[])[1, 2], await following.WaitAsync(RunWaits.MaxWait));
        Assert.Equal(1, await run.ResultAsync());
    }
}
