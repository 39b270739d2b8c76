namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class TimeTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly TimeSpan TenMinutes = TimeSpan.FromMinutes(10);

    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();

    [Fact]
    public async Task A_sleep_ends_after_its_span_or_at_its_instant()
    {
        var flow = new Flow<DateTimeOffset, DateTimeOffset>(at => at.Sleep("month", Day * 30).SleepUntil("until", instant => instant));
        await using var host = await ClockedHost.StartAsync(flow);
        var instant = DateTimeOffset.FromUnixTimeSeconds((host.Clock.GetUtcNow() + (Day * 40)).ToUnixTimeSeconds()).ToOffset(TimeSpan.FromHours(9));
        var (run, past) = (await host.StartRunAsync(flow, instant), await host.StartRunAsync(flow, DateTimeOffset.MinValue));
        var never = await host.StartRunAsync(flow, DateTimeOffset.MaxValue);

        await host.AdvanceAsync(Day * 29);
        Assert.Equal(StepStatus.Sleeping, (await run.GetAsync()).Step("month").Status);
        await host.AdvanceAsync(Day * 10);
        Assert.Equal((instant, RunStatus.Completed), ((await run.GetAsync()).Step("until").DueAt, (await past.GetAsync()).Status));
        await host.AdvanceAsync(Day);

        Assert.Equal(instant, await run.ResultAsync());
        Assert.Equal(StepStatus.Sleeping, (await never.GetAsync()).Step("until").Status);
    }

    [Fact]
    public async Task A_computed_sleep_without_an_end_fails_its_step_at_once_and_one_in_the_past_does_not()
    {
        var flow = new Flow<int, int>(n => n.Sleep("nap", milliseconds => TimeSpan.FromMilliseconds(milliseconds)));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, Timeout.Infinite);

        Assert.Contains("'nap' was given Timeout.InfiniteTimeSpan", (await run.FailureAsync()).Message, StringComparison.Ordinal);
        Assert.Equal(1, (await run.GetAsync()).Step("nap").Attempts);
        Assert.Equal(-5, await engine.RunAsync(flow, -5));
    }

    [Fact]
    public async Task A_delayed_start_runs_no_step_early_and_its_timeout_starts_with_its_steps()
    {
        var flow = new Flow<int, int>(n => n.Noted("add", _callLog), workflow => workflow.Timeout(TenMinutes));
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0, new() { Delay = Day });

        await run.PauseAsync();
        await run.ResumeAsync();
        await host.AdvanceAsync(Day - TenMinutes);
        Assert.Equal(RunStatus.Delayed, (await run.GetAsync()).Status);
        Assert.Empty(_callLog.All);
        await host.AdvanceAsync(TenMinutes);

        Assert.Equal(1, await run.ResultAsync());
    }

    [Fact]
    public async Task Short_sleeps_and_delays_end_in_real_time_without_polling()
    {
        var pause = TimeSpan.FromMilliseconds(300);
        var flow = new Flow<int, int>(n => n.Sleep("nap", pause).Noted("add", _callLog));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);

        var run = await engine.StartRunAsync(flow, 0, new() { Delay = pause });

        await run.ResultAsync();
        var details = await run.GetAsync();
        Assert.True(details.EndedAt - details.CreatedAt >= pause * 2);
    }

    [Theory]
    [InlineData(false, "It timed out after 00:00:00.3")]
    [InlineData(true, "no heartbeat for 00:00:00.3")]
    public async Task A_timeout_cancels_the_token_and_counts_as_an_attempt(bool ofHeartbeats, string error)
    {
        var limit = TimeSpan.FromMilliseconds(300);
        var flow = new Flow<int, int>(
            n => n.Gated("slow", _gate, step => (ofHeartbeats ? step.HeartbeatTimeout(limit) : step.Timeout(limit)).Retry(1)));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Contains(error, (await run.FailureAsync()).Error);
        Assert.Equal(2, (await run.GetAsync()).Step("slow").Attempts);
        Assert.Contains(await run.GetHistoryAsync(), entry => entry.Type == "step_retrying" && entry.Detail!.Contains(error));
    }

    [Fact]
    public async Task Each_item_gets_its_own_last_heartbeat_in_its_next_attempt()
    {
        var flow = new Flow<int, IReadOnlyList<int>>(n => n.ForEach(count => Enumerable.Range(1, count)).Then("copy", async (item, step) =>
        {
            var progress = (await step.GetHeartbeatAsync<int>()).Or(0);
            await step.HeartbeatAsync(-1);
            await step.HeartbeatAsync(progress + item);
            return step.Attempt < 3 ? throw new IOException("Interrupted.") : (await step.GetHeartbeatAsync<int>()).Value;
        }));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal([3, 6, 9], await engine.RunAsync(flow, 3));
    }

    [Fact]
    public async Task A_run_that_times_out_is_rolled_back_and_calls_back()
    {
        var flow = new Flow<int, int>(
            n => n.Undoable("a", _callLog).Sleep("nap", Day * 3),
            workflow => workflow.Timeout(Day).OnFailed((_, error, _) => _callLog.AddAsync(error)));
        await using var host = await ClockedHost.StartAsync(flow);
        var (run, patient) = (await host.StartRunAsync(flow, 0), await host.StartRunAsync(flow, 0, new() { Timeout = Day * 4 }));

        await host.AdvanceAsync(Day * 5);

        Assert.Equal(["undo a", "The run timed out after 1.00:00:00."], _callLog.All);
        Assert.Equal((RunStatus.Failed, RunStatus.Completed), ((await run.GetAsync()).Status, (await patient.GetAsync()).Status));
    }

    [Fact]
    public async Task A_run_that_times_out_cancels_its_running_step()
    {
        var flow = EngineHelpers.Held(_gate);
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        var run = await engine.StartRunAsync(flow, 0, new() { Timeout = TenMinutes });
        await _gate.UntilArrivalsAsync();

        await engine.SetClockAheadAsync(TenMinutes);

        Assert.Contains("The run timed out", (await run.FailureAsync()).Error);
        Assert.Equal((StepStatus.Cancelled, 1), ((await run.GetAsync()).Step("work").Status, _gate.Arrivals));
    }

    [Fact]
    public async Task Another_worker_enforces_every_timer_when_the_first_is_gone()
    {
        var flows = Flows();
        await using var crashing = await CrashableHost.StartAsync(flows);
        var runs = await Task.WhenAll(flows.Select(flow => crashing.Engine.StartRunAsync(flow, 1)));
        var delayed = await crashing.Engine.StartRunAsync(flows[4], 5, new() { Delay = TenMinutes });
        await _gate.UntilArrivalsAsync(2);
        await Task.WhenAll(runs[2..4].Select(run => run.UntilAsync("nap", StepStatus.Sleeping)));

        // The leases are far from over.
        await using var successor = await crashing.ReplaceAsync(TenMinutes * 1.5, Flows());

        var (timed, beating, sleeping, overdue) = (There(runs[0]), There(runs[1]), There(runs[2]), There(runs[3]));
        Assert.Contains("It timed out after 00:10:00", (await timed.FailureAsync()).Error);
        Assert.Equal(42, (await beating.ResultAsync()).GetInt32());
        Assert.Contains(await beating.GetHistoryAsync(), entry => entry.Detail?.Contains("no heartbeat") == true);
        Assert.Equal(1, (await sleeping.ResultAsync()).GetInt32());
        Assert.Contains("The run timed out", (await overdue.FailureAsync()).Error);
        Assert.Equal(6, (await There(delayed).ResultAsync()).GetInt32());

        RunHandle<System.Text.Json.JsonElement> There(RunHandle run) => successor.Client.GetRun(run.Id);

        Flow<int, int>[] Flows() =>
        [
            new(n => n.Gated("slow", _gate, step => step.Timeout(TenMinutes).Retry(0)), name: "timed"),
            new(n => n.Then("slow", BeatOnceAsync, step => step.HeartbeatTimeout(TenMinutes)), name: "beating"),
            new(n => n.Sleep("nap", TenMinutes), name: "sleeping"),
            new(n => n.Sleep("nap", Day), workflow => workflow.Timeout(TenMinutes), "overdue"),
            EngineHelpers.Increment(),
        ];

        async Task<int> BeatOnceAsync(int value, StepContext step)
        {
            if ((await step.GetHeartbeatAsync<int>()).TryGetValue(out var progress))
            {
                return progress;
            }

            await step.HeartbeatAsync(42);
            return await _gate.PassAsync(value, step.CancellationToken);
        }
    }
}
