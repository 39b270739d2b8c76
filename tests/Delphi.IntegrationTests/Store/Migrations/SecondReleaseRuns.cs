namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Leaves a run of <see cref="SecondRelease"/> in every state, and later takes each to its end.</summary>
internal static class SecondReleaseRuns
{
    public const string Tenant = "globex";

    // More than a run's row lists, so that the rest are stored apart.
    private const int Flood = 50;

    public static async Task StoreAsync(DelphiClient client, SecondRelease code)
    {
        var runs = new TaggedRuns(client);
        await StoreWaitsAsync(runs);
        await StoreFailuresAsync(runs, code);
        await runs.AtAsync("holding", "async_serial", "held", StepStatus.Running);
        await runs.AtAsync("parked", "async_serial", "held", StepStatus.Queued);
        await runs.UntilAsync("admitted", "async_throttled", RunStatus.Completed);
        await runs.UntilAsync("throttled", "async_throttled", RunStatus.Pending);
        await runs.UntilAsync("debounced", "async_debounced", RunStatus.Pending);
        await runs.AtAsync("single", "async_single", "go", StepStatus.WaitingSignal);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("children", "children"), "child_started", 3);
        await runs.AtAsync("trying", "trying", "nap", StepStatus.Sleeping);
    }

    public static async Task FinishAsync(Engine host, SecondRelease code)
    {
        var client = host.Client.ForTenant(Tenant);
        var runs = await new TaggedRuns(client).FindAsync();

        // These need nobody, so the wake index alone must bring the tenant back.
        await TaggedRuns.AssertResultsAsync(
            runs,
            ("delayed", 6), ("sleeping", 3), ("parent", 4), ("racing", 3), ("fanned", 6), ("flooded", Flood * (Flood - 1) / 2), ("leased", 4),
            ("retrying", 3), ("stranded", 4), ("holding", 3), ("parked", 3), ("throttled", 3), ("debounced", 3), ("children", 9), ("trying", 1));
        await runs["stopping"].UntilAsync(RunStatus.Cancelled);
        await runs["rolling-back"].UntilAsync(RunStatus.Failed);

        Assert.Equal(10, (await runs["looping"].GetStateAsync(SecondRelease.Total)).Value);
        Assert.Equal(5, await runs["looping"].RequestAsync(SecondRelease.Add, 2, "first"));
        Assert.Equal(10, await runs["looping"].RequestAsync(SecondRelease.Add, 0));
        await runs["asking"].AnswerAsync("approve", 1);
        await runs["fork"].AnswerAsync("approve", 8);
        await runs["retried"].AnswerAsync("approve", 7);
        await runs["paused"].ResumeAsync();
        await runs["failed"].RetryAsync();
        await client.ResolveActionAsDoneAsync(Assert.Single((await client.ListActionsAsync(ActionStatus.Unknown)).Items).ActionId, 11);
        await TaggedRuns.AssertResultsAsync(
            runs, ("looping", 10), ("asking", 6), ("fork", 8), ("retried", 7), ("paused", 3), ("failed", 3), ("operator", 11));

        // Only what had not been done is done now.
        Assert.Equal(["cleaned", "plain", "undo first", "undo held"], code.Effects.Order(StringComparer.Ordinal));
        await runs["cancelled"].RetryAsync();
        await runs["cancelled"].UntilAsync("sleep", StepStatus.Sleeping);
        await runs["remote"].CancelAsync();
        await runs["remote"].UntilAsync(RunStatus.Cancelled);
        var newer = await new TaggedRuns(client).StartAsync("newer", "async_single");
        Assert.Equal(newer.Id, (await runs["single"].UntilAsync(RunStatus.Cancelled)).ReplacedByRunId);
        Assert.Contains((await client.ListRunsAsync(new() { Search = "number 3" })).Items, run => run.RunId == runs["completed"].Id);
    }

    private static async Task StoreWaitsAsync(TaggedRuns runs)
    {
        await (await runs.UntilAsync("completed", "async_plain", RunStatus.Completed)).CreateLinkAsync();
        await runs.UntilAsync("delayed", "async_plain", RunStatus.Delayed, TimeSpan.FromHours(1));
        await runs.AtAsync("sleeping", "async_sleeping", "sleep", StepStatus.Sleeping);
        await (await runs.AtAsync("paused", "async_sleeping", "sleep", StepStatus.Sleeping)).PauseAsync();
        var cancelled = await runs.AtAsync("cancelled", "async_sleeping", "sleep", StepStatus.Sleeping);
        await cancelled.CancelAsync(reason: "Not needed.");
        await cancelled.UntilAsync(RunStatus.Cancelled);
        await (await runs.UntilAsync("asking", "async_asking", RunStatus.WaitingHuman)).SignalAsync(SecondRelease.Go, 5, "early");
        await runs.AtAsync("parent", "async_parent", "child", StepStatus.WaitingChild);
        await runs.AtAsync("racing", "async_racing", "sleep", StepStatus.Sleeping);
        await runs.AtAsync("fanned", "async_fanned", "items[#3]:held", StepStatus.Running);
        await runs.AtAsync("remote", "async_remote", "remote", StepStatus.Queued);

        var looping = await runs.StartAsync("looping", "async_looping");
        await looping.RequestAsync(SecondRelease.Add, 2, "first");
        await looping.RequestAsync(SecondRelease.Add, 5);

        var flooded = await runs.AtAsync("flooded", "async_flooded", "sleep", StepStatus.Sleeping);
        for (var n = Flood - 1; n >= 0; n--)
        {
            await flooded.SignalAsync(SecondRelease.Go, n);
        }
    }

    private static async Task StoreFailuresAsync(TaggedRuns runs, SecondRelease code)
    {
        await runs.AtAsync("leased", "async_leased", "held", StepStatus.Running);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("retrying", "async_retrying"), "step_retrying", 1);
        await runs.UntilAsync("failed", "async_failing", RunStatus.Failed);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("rolling-back", "async_saga"), "rollback_started", 1);
        await runs.UntilAsync("operator", "async_acting", RunStatus.WaitingHuman);

        var stopping = await runs.AtAsync("stopping", "async_cleaning", "go", StepStatus.WaitingSignal);
        await stopping.CancelAsync();
        await stopping.UntilAsync("held", StepStatus.Running);

        var retried = await runs.UntilAsync("retried", "async_retried", RunStatus.WaitingHuman);
        await retried.AnswerAsync("approve", 0);
        await retried.UntilAsync(RunStatus.Failed);
        await (await retried.ForkAsync("approve")).UntilAsync(RunStatus.WaitingHuman);
        await retried.RetryAsync();
        await retried.UntilAsync(RunStatus.WaitingHuman);

        var stranded = await runs.AtAsync("stranded", "async_stranded", "go", StepStatus.WaitingSignal);
        code.HasRenamedStep = true;
        await stranded.SignalAsync(SecondRelease.Go, 1);
        await stranded.UntilAsync(run => run.Stranded is not null, "the run to be stranded");
    }
}
