namespace Delphi.IntegrationTests.Client.Runs;

public sealed class OperatingTests
{
    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();

    [Fact]
    public async Task A_runs_history_is_followed_from_another_process_until_it_ends()
    {
        var flow = new Flow<int, int>(n => n.Gated("hold", _gate).Noted("b", _callLog));
        await using var engine = await Engine.StartAsync(flow);
        await using var remote = await Engine.StartAsync([], engine.Database, EngineHelpers.ClientOnly);
        var run = remote.Client.GetRun((await engine.StartRunAsync(flow, 0)).Id);
        using var timeout = new CancellationTokenSource(RunWaits.MaxWait);

        List<int> followed = [];
        await foreach (var entry in run.FollowHistoryAsync(after: 1, timeout.Token))
        {
            followed.Add(entry.Sequence);
            _gate.Open();
        }

        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
        Assert.Equal((await run.GetHistoryAsync(after: 1)).Select(entry => entry.Sequence), followed);
    }

    [Fact]
    public async Task Cancelling_from_another_process_stops_the_running_step_and_can_be_retried()
    {
        var flow = new Flow<int, int>(n => n.Noted("a", _callLog).Gated("hold", _gate).Noted("b", _callLog));
        await using var engine = await Engine.StartAsync(flow);
        await using var remote = await Engine.StartAsync([], engine.Database, EngineHelpers.ClientOnly);
        var run = remote.Client.As("ada").GetRun((await engine.StartRunAsync(flow, 0)).Id);
        await _gate.UntilArrivalsAsync();

        await run.CancelAsync(reason: "Changed my mind.");
        await run.CancelAsync();

        var failure = await run.FailureAsync();
        Assert.Equal((RunStatus.Cancelled, "Changed my mind."), (failure.Status, failure.Error));
        Assert.Equal([StepStatus.Completed, StepStatus.Cancelled, StepStatus.Cancelled], (await run.GetAsync()).Steps.Select(step => step.Status));
        Assert.Equal("ada", Assert.Single(await run.GetHistoryAsync(), entry => entry.Type == "cancel_requested").Actor);
        Assert.Equal(0, await engine.CountAsync("delphi.queue"));

        _gate.Open();
        await run.RetryAsync();
        Assert.Equal(2, (await run.ResultAsync()).GetInt32());
        Assert.Equal(["a", "b"], _callLog.All);
        foreach (var tooLate in new[] { run.CancelAsync(), run.PauseAsync(), run.ResumeAsync(), run.RetryAsync() })
        {
            Assert.Contains("COMPLETED", (await Assert.ThrowsAsync<DelphiConflictException>(() => tooLate)).Message);
        }
    }

    [Fact]
    public async Task A_paused_run_finishes_its_attempt_and_starts_no_other_until_resumed()
    {
        var flow = new Flow<int, int>(n => n.Gated("hold", _gate).Noted("next", _callLog));
        await using var host = await ClockedHost.StartAsync(flow);
        var run = await host.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();

        await run.PauseAsync();
        _gate.Open();
        await host.AdvanceAsync(TimeSpan.FromDays(1));

        var paused = await run.GetAsync();
        Assert.Equal((RunStatus.Paused, StepStatus.Completed), (paused.Status, paused.Step("hold").Status));
        Assert.Empty(_callLog.All);
        await run.ResumeAsync();
        Assert.Equal(1, await run.ResultAsync());
    }

    [Fact]
    public async Task A_retry_has_fresh_attempts_and_runs_again_only_what_failed_or_was_undone()
    {
        var failures = 3;
        var flow = new Flow<int, int>(n => n
            .Noted("kept", _callLog)
            .Undoable("undone", _callLog)
            .Noted("after", _callLog)
            .Then("flaky", value => failures-- > 0 ? throw new IOException("Down.") : value, step => step.Retry(1)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.FailureAsync();

        await run.RetryAsync();

        Assert.Equal(3, await run.ResultAsync());
        Assert.Equal(["kept", "after", "undo undone", "after"], _callLog.All);
        var details = await run.GetAsync();
        Assert.Equal((null, null, 2), (details.Error, details.Step("flaky").Error, details.Step("flaky").Attempts));
    }

    [Fact]
    public async Task A_fork_runs_the_step_and_what_depends_on_it_and_keeps_the_rest()
    {
        var factor = 10;
        var flow = new Flow<int, int>(n =>
        {
            var first = n.Noted("first", _callLog);
            var middle = first.Then("middle", value => _callLog.Add("middle", value * factor));
            return Joins.Both(middle, first.Noted("side", _callLog)).Then("last", both => _callLog.Add("last", both.Item1 + both.Item2));
        });
        await using var engine = await Engine.StartAsync(flow);
        var source = await engine.StartRunAsync(flow, 1, new() { Tags = ["blue"], IdempotencyKey = "key" });
        await source.ResultAsync();

        factor = 100;
        var fork = await source.ForkAsync("middle");

        Assert.Equal((203, 23), (await fork.ResultAsync(), await source.ResultAsync()));
        Assert.Equal(["middle", "last"], _callLog.All[4..]);
        var details = await fork.GetAsync();
        Assert.Equal((source.Id, "blue", 3), (details.ForkedFromRunId, details.Tags.Single(), details.Step("side").Output!.Value.GetInt32()));
        Assert.Equal(203, await (await fork.ForkAsync("last")).ResultAsync());
        await Assert.ThrowsAsync<DelphiNotFoundException>(() => source.ForkAsync("unknown"));
    }

    [Fact]
    public async Task A_fork_keeps_answers_decisions_and_fan_outs_and_refuses_a_branch_not_taken()
    {
        var flow = new Flow<int, int>(n => n
            .Ask<int>("pick", _ => "How many?")
            .If("is_many", count => count > 5, many => many.Noted("many", _callLog), few => few)
            .ForEach(count => Enumerable.Range(1, count))
            .Then("item", (item, _) => Task.FromResult(_callLog.Add("item", item)))
            .Then("sum", items => _callLog.Add("sum", items.Sum())));
        await using var engine = await Engine.StartAsync(flow);
        var source = await engine.StartRunAsync(flow, 0);
        await source.UntilAsync(RunStatus.WaitingHuman);
        await source.AnswerAsync("pick", 2);
        await source.ResultAsync();

        Assert.Equal(3, await (await source.ForkAsync("sum")).ResultAsync());
        Assert.Equal(3, await (await source.ForkAsync("item")).ResultAsync());
        Assert.Equal(["item", "item", "sum", "sum", "item", "item", "sum"], _callLog.All);
        await Assert.ThrowsAsync<DelphiConflictException>(() => source.ForkAsync("many"));

        var again = await source.ForkAsync("pick");
        await again.UntilAsync(RunStatus.WaitingHuman);
        await again.AnswerAsync("pick", 6);
        Assert.Equal(28, await again.ResultAsync());
    }
}
