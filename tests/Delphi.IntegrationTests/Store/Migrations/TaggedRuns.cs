using System.Text.Json;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Starts runs with a tag, which is also their key, and finds them by it in a dump.</summary>
internal sealed class TaggedRuns(DelphiClient client)
{
    public static Task RecordedAsync(RunHandle run, string entry, int times) => Wait.UntilAsync(
        async () => (await run.GetHistoryAsync()).Count(each => each.Type == entry) >= times, $"{times} of {entry}", RunWaits.MaxWait);

    public static async Task AssertResultsAsync(Dictionary<string, RunHandle<JsonElement>> runs, params (string Tag, int Output)[] expected)
    {
        foreach (var (tag, output) in expected)
        {
            Assert.Equal((tag, output), (tag, (await runs[tag].ResultAsync()).GetInt32()));
        }
    }

    public Task<RunHandle<JsonElement>> StartAsync(string tag, string workflow, TimeSpan? delay = null, string input = "3") =>
        client.StartAsync(workflow, JsonElement.Parse(input), new() { Tags = [tag], IdempotencyKey = tag, Delay = delay });

    public async Task<RunHandle<JsonElement>> UntilAsync(string tag, string workflow, RunStatus status, TimeSpan? delay = null) =>
        client.GetRun((await (await StartAsync(tag, workflow, delay)).UntilAsync(status)).RunId);

    public async Task<RunHandle<JsonElement>> AtAsync(string tag, string workflow, string step, StepStatus status) =>
        client.GetRun((await (await StartAsync(tag, workflow)).UntilAsync(step, status)).RunId);

    /// <summary>A fork has its source's tag, and is listed under "fork".</summary>
    public async Task<Dictionary<string, RunHandle<JsonElement>>> FindAsync() => (await client.ListRunsAsync(limit: 1000)).Items
        .Where(run => run.Tags.Count > 0).ToDictionary(run => run.ForkedFromRunId is null ? run.Tags[0] : "fork", run => client.GetRun(run.RunId));
}
