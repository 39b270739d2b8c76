using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Leaves a run of <see cref="FirstRelease"/> in every state, and later takes each to its end.</summary>
internal static class FirstReleaseRuns
{
    public const string Tenant = "acme";

    public static async Task StoreAsync(DelphiClient client)
    {
        var runs = new TaggedRuns(client);
        await runs.UntilAsync("completed", "plain", RunStatus.Completed);
        await runs.UntilAsync("failed", "failing", RunStatus.Failed);
        await runs.UntilAsync("delayed", "plain", RunStatus.Delayed, TimeSpan.FromHours(1));
        await runs.UntilAsync("operator", "acting", RunStatus.WaitingHuman);
        await (await runs.UntilAsync("asking", "asking", RunStatus.WaitingHuman)).SignalAsync(FirstRelease.Go, 5, "early");
        await (await runs.AtAsync("paused", "sleeping", "nap", StepStatus.Sleeping)).PauseAsync();
        await (await runs.AtAsync("cancelled", "sleeping", "nap", StepStatus.Sleeping)).CancelAsync(reason: "Not needed.");
        await (await runs.AtAsync("sleeping", "sleeping", "nap", StepStatus.Sleeping)).Stream<string>("log").WriteAsync("before");
        await runs.AtAsync("signal", "limited", "go", StepStatus.WaitingSignal);
        await runs.UntilAsync("pending", "limited", RunStatus.Pending);
        await runs.AtAsync("leased", "leased", "held", StepStatus.Running);
        await runs.AtAsync("parent", "parent", "child", StepStatus.WaitingChild);
        await runs.AtAsync("labelled", "labelled", "remote", StepStatus.Queued);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("retrying", "retrying"), "step_retrying", 1);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("fanned", "fanned"), "step_started", 4);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("looping", "looping", input: "1"), "step_started", 2);
        await TaggedRuns.RecordedAsync(await runs.StartAsync("rolling-back", "saga"), "rollback_started", 1);
        await (await runs.StartAsync("secret", "secret", input: """{"number": "4111111111111111"}""")).ResultAsync();
        await runs.AtAsync("stopping", "leased", "held", StepStatus.Running);
        await client.ScheduleAsync("yearly", "triggered", "0 0 1 1 *", JsonElement.Parse("9"));
        await client.PublishAsync(FirstRelease.Happened, 7, new() { IdempotencyKey = "dead" });
        await client.CreateKeyAsync(KeyRole.Reader, "reports");
        await client.InviteWorkerAsync("box", ["gpu"]);
    }

    public static async Task FinishAsync(Engine host, FirstRelease code)
    {
        var client = host.Client.ForTenant(Tenant);
        var runs = await new TaggedRuns(client).FindAsync();

        // These need nobody, so the wake index alone must bring the tenant back.
        await TaggedRuns.AssertResultsAsync(
            runs, ("delayed", 6), ("leased", 4), ("retrying", 3), ("parent", 4), ("fanned", 6), ("looping", 3), ("sleeping", 3));

        await runs["stopping"].UntilAsync(RunStatus.Cancelled);
        await runs["rolling-back"].UntilAsync("on_failed", StepStatus.Completed);
        await Wait.UntilAsync(async () => (await client.GetScheduleAsync("yearly")).LastRunId is not null, "the missed firing", RunWaits.MaxWait);

        await runs["asking"].AnswerAsync("approve", 1);
        await runs["signal"].SignalAsync(FirstRelease.Go, 8);
        await runs["pending"].SignalAsync(FirstRelease.Go, 9);
        await runs["paused"].ResumeAsync();
        await runs["failed"].RetryAsync();
        await runs["cancelled"].RetryAsync();
        await runs["labelled"].CancelAsync();
        await client.ResolveActionAsDoneAsync(Assert.Single((await client.ListActionsAsync(ActionStatus.Unknown)).Items).ActionId, 11);
        runs["replayed"] =
            client.GetRun((await client.ReplayEventAsync(Assert.Single((await client.ListEventsAsync(EventStatus.Dead)).Items).EventId)).RunIds[0]);
        await TaggedRuns.AssertResultsAsync(
            runs, ("asking", 5), ("signal", 8), ("pending", 9), ("paused", 3), ("failed", 3), ("operator", 11), ("replayed", 7));

        // Only what had not been done is done now.
        Assert.Equal(["plain", "saga failed", "undo first", "undo held"], code.Effects.Order(StringComparer.Ordinal));
        await runs["cancelled"].UntilAsync("nap", StepStatus.Sleeping);
        await runs["labelled"].UntilAsync(RunStatus.Cancelled);
        Assert.Equal(runs["completed"].Id, (await client.StartAsync("plain", JsonElement.Parse("3"), new() { IdempotencyKey = "completed" })).Id);
        Assert.Equal(2, (await runs["completed"].GetAsync()).Usage.Steps);
        Assert.Equal("""{"number": "4111111111111111"}""", (await runs["secret"].GetAsync()).Input.GetRawText());
        Assert.Equal("before", Assert.Single((await runs["sleeping"].Stream<string>("log").ReadAsync()).Items).Value);
        Assert.Equal(("reports", "box"), (Assert.Single(await client.ListKeysAsync()).Name, Assert.Single(await client.ListWorkersAsync()).Name));
        Assert.Equal("Acme", (await host.Services.GetRequiredService<TenantRegistry>().GetAsync("acme")).ConnectionName);
    }
}
