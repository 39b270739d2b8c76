namespace Delphi.IntegrationTests.Authoring.Failures;

public sealed class CallbackTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task Each_ending_calls_its_own_callback_and_a_cancellation_calls_none()
    {
        var flow = new Flow<int, int>(
            n => n.Undoable("a", _callLog).Ask<int>("pick", _ => "Which?").Then("check", v => v < 0 ? throw new NonRetryableException("Bad.") : v),
            workflow => workflow
                .OnCompleted((input, output, _) => _callLog.AddAsync($"{input} gave {output}"))
                .OnFailed((input, error, _) => _callLog.AddAsync($"{input}: {error}")));
        await using var host = await ClockedHost.StartAsync(flow);
        Func<RunHandle, Task>[] endings = [run => run.AnswerAsync("pick", 9), run => run.AnswerAsync("pick", -1), run => run.CancelAsync()];

        foreach (var (input, end) in endings.Index())
        {
            var run = await host.StartRunAsync(flow, input);
            await host.WhenIdleAsync();
            await end(run);
            await host.WhenIdleAsync();
        }

        Assert.Equal(["0 gave 9", "undo a", "1: Step 'check' failed: Bad."], _callLog.All);
    }

    [Fact]
    public async Task A_callback_is_retried_and_its_failure_leaves_the_run_completed()
    {
        var flow = new Flow<int, int>(n => n.Noted("add", _callLog), workflow => workflow.OnCompleted(
            (_, _, _) => throw new IOException(_callLog.Add("callback", "No route.")), step => step.Retry(2, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);

        await host.AdvanceAsync(TimeSpan.FromHours(3));

        var callback = (await run.GetAsync()).Step("on_completed");
        Assert.Equal((StepStatus.Failed, "No route.", 1), (callback.Status, callback.Error, await run.ResultAsync()));
        Assert.Equal(["add", "callback", "callback", "callback"], _callLog.All);
    }

    [Fact]
    public async Task A_callback_outlives_its_worker()
    {
        var gate = new Gate();
        var dying = Calling(step => gate.PassAsync(0, step.CancellationToken));
        await using var crashing = await CrashableHost.StartAsync(dying);
        var id = (await crashing.Engine.StartRunAsync(dying, 0)).Id;
        await gate.UntilArrivalsAsync();

        await using var successor = await crashing.ReplaceAsync(
            CrashableHost.AfterLeaseExpiry, [Calling(step => _callLog.AddAsync($"attempt {step.Attempt}"))]);

        await successor.Client.GetRun(id).UntilAsync("on_completed", StepStatus.Completed);
        Assert.Equal(["add", "attempt 2"], _callLog.All);

        Flow<int, int> Calling(Func<StepContext, Task> callback) =>
            new(n => n.Noted("add", _callLog), workflow => workflow.OnCompleted((_, _, step) => callback(step)));
    }
}
