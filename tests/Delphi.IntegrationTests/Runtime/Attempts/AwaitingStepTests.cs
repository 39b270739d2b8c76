using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Runtime.Attempts;

public sealed class AwaitingStepTests
{
    private static readonly Request<int, int> Ping = new("ping");

    private readonly Flow<int, int> _inner = new(
        n => n.Do("write", (value, step) => step.Stream<int>("out").WriteAsync(value)).Then("add", value => value + 1), name: "inner");

    [Theory]
    [InlineData("result")]
    [InlineData("history")]
    [InlineData("stream")]
    public async Task More_steps_than_slots_can_each_wait_for_another_run(string how)
    {
        var outer = new Flow<int, int>(n => n.Then("wait", async (value, step) =>
        {
            var run = await step.Services.GetRequiredService<DelphiClient>().Workflow(_inner).StartAsync(value);
            return how switch
            {
                "history" => await run.FollowHistoryAsync().CountAsync() > 0 ? value + 1 : 0,
                "stream" => (await run.Stream<int>("out").FollowAsync().FirstAsync()).Value + 1,
                _ => await run.GetResultAsync(step.CancellationToken),
            };
        }));
        await using var engine = await Engine.StartAsync([outer, _inner], configure: options => options.Worker.MaxConcurrentSteps = 2);

        var runs = await engine.Client.Workflow(outer).StartManyAsync(Enumerable.Range(0, 20));

        Assert.Equal(Enumerable.Range(1, 20), await runs.AllResultsAsync());
    }

    [Fact]
    public async Task A_step_can_wait_for_a_reply_in_the_only_slot_and_the_limit_holds_again_afterwards()
    {
        var (gate, end) = (new Gate(), new Signal<int>("end"));
        var server = new Flow<int, int>(n => n.WaitFor(end), workflow => workflow.OnRequest(Ping, (n, _) => Task.FromResult(n + 1)), "server");
        var asker = new Method<Guid, int>((id, flow) =>
            flow.StepAsync("ask", step => step.Services.GetRequiredService<DelphiClient>().GetRun(id).RequestAsync(Ping, 1)));
        var held = EngineHelpers.Held(gate);
        await using var engine = await Engine.StartAsync([server, asker, held], configure: options => options.Worker.MaxConcurrentSteps = 1);

        Assert.Equal(2, await engine.RunAsync(asker, (await engine.StartRunAsync(server, 0)).Id));

        await engine.Client.Workflow(held).StartManyAsync([1, 2, 3]);
        await gate.UntilArrivalsAsync();
        Assert.Equal(1, await engine.CountAsync("delphi.queue WHERE lease <> 0"));
    }

    [Fact]
    public async Task Thousands_of_waiting_steps_neither_fail_nor_keep_out_what_they_wait_for()
    {
        var (go, arrivals) = (new Signal<int>("go"), 0);
        var awaited = new Flow<int, int>(n => n.WaitFor(go), name: "awaited");
        var outer = new Flow<Guid, int>(id => id.Then("wait", async (run, step) =>
        {
            Interlocked.Increment(ref arrivals);
            return await step.Services.GetRequiredService<DelphiClient>().Workflow(awaited).GetRun(run).GetResultAsync();
        }));
        await using var engine = await Engine.StartAsync([outer, awaited], configure: options => options.Worker.MaxConcurrentSteps = 50);
        var run = await engine.StartRunAsync(awaited, 0);

        await engine.Client.Workflow(outer).StartManyAsync(Enumerable.Repeat(run.Id, 5_150));
        await Wait.UntilAsync(() => Volatile.Read(ref arrivals) == 5_150, "every step to wait");
        await run.SignalAsync(go, 1);

        await Wait.UntilAsync(async () => await engine.Client.CountRunsAsync(new() { Statuses = [RunStatus.Completed] }) == 5_151, "all to complete");
    }

    [Fact]
    public async Task A_transactional_step_that_outwaits_its_transaction_fails_and_names_the_alternative()
    {
        var never = new Flow<int, int>(n => n.WaitFor(new Signal<int>("never")), name: "never");
        var outer = new Flow<int, int>(n => n.Then(
            "wait",
            async (value, step) => await (await step.Services.GetRequiredService<DelphiClient>().Workflow(never).StartAsync(value)).GetResultAsync(),
            step => step.Transactional()));
        await using var engine = await Engine.StartAsync(outer, never);

        var run = await engine.StartRunAsync(outer, 0);

        Assert.Contains("Make that run a child", (await run.FailureAsync()).Error, StringComparison.Ordinal);
        Assert.Equal(2, await engine.Client.CountRunsAsync());
    }
}
