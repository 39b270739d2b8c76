using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>What a release stored must open, and finish, in every later one. A released dump is never made again.</summary>
public sealed class ReleasedDataTests
{
    [Fact]
    public async Task Every_run_in_the_first_versions_dump_is_read_and_finished() =>
        await FinishAsync(await ReleasedDump.RestoreAsync("version1.sql"));

    [Fact]
    public async Task Migrating_the_first_versions_dump_gives_the_schema_of_a_new_database()
    {
        var old = await ReleasedDump.RestoreAsync("version1.sql");

        await Sql.ExecuteAsync(old, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);

        await ReleasedDump.AssertSchemaIsAsNewAsync(old);
    }

    [Fact]
    public async Task The_same_runs_as_this_code_stores_them_are_finished_too()
    {
        var database = await EveryState.MakeAsync();
        if (Environment.GetEnvironmentVariable("DELPHI_TEST_DUMP_TO") is { Length: > 0 } file)
        {
            await EveryState.DumpAsync(database, file);
        }

        await FinishAsync(database);
    }

    private static async Task FinishAsync(string database)
    {
        var code = new FirstRelease(hangs: false);
        await using (var reader = await EveryState.HostAsync(code, database, EveryState.OnlyAClient))
        {
            var stored = await reader.Client.ForTenant("acme").ListRunsAsync();
            Assert.Equal(Enum.GetValues<RunStatus>(), stored.Items.Select(run => run.Status).Distinct().Order());
        }

        await using var host = await EveryState.HostAsync(code, database);
        var client = host.Client.ForTenant("acme");
        var runs = (await client.ListRunsAsync()).Items.Where(run => run.Tags.Count > 0).ToDictionary(run => run.Tags[0], run => client.GetRun(run.RunId));

        // These need nobody, so the wake index alone must bring the tenant back.
        foreach (var (tag, output) in new[] { ("delayed", 6), ("leased", 4), ("retrying", 3), ("parent", 4), ("fanned", 6), ("looping", 3), ("sleeping", 3) })
        {
            Assert.Equal((tag, output), (tag, (await runs[tag].ResultAsync()).GetInt32()));
        }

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
        runs["replayed"] = client.GetRun((await client.ReplayEventAsync(Assert.Single((await client.ListEventsAsync(EventStatus.Dead)).Items).EventId)).RunIds[0]);
        foreach (var (tag, output) in new[] { ("asking", 5), ("signal", 8), ("pending", 9), ("paused", 3), ("failed", 3), ("operator", 11), ("replayed", 7) })
        {
            Assert.Equal((tag, output), (tag, (await runs[tag].ResultAsync()).GetInt32()));
        }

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
