using System.Text.Json;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Client.Starts;

public sealed class StartTests
{
    private static readonly StartOptions Keyed = new() { IdempotencyKey = "order-1" };

    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

    [Fact]
    public async Task Many_callers_with_one_key_get_one_run()
    {
        await using var first = await Engine.StartAsync(_flow);
        await using var second = await Engine.StartAsync([_flow], first.Database);

        // The two hosts ask for the keys in opposite orders, which would deadlock if they were taken as they come.
        var runs = await Task.WhenAll(
            from call in Enumerable.Range(0, 200)
            from engine in new[] { first, second }
            let key = engine == first ? call % 10 : 9 - (call % 10)
            select StartAsync(engine, key));

        Assert.Equal(10, runs.Distinct().Count());
        Assert.Equal(10, await first.CountAsync("delphi.runs"));
        foreach (var (key, id) in runs.Distinct())
        {
            Assert.Equal(key + 1, await first.Client.Workflow(_flow).GetRun(id).ResultAsync());
        }

        async Task<(int Key, Guid Run)> StartAsync(Engine engine, int key) =>
            (key, (await engine.StartRunAsync(_flow, key, new() { IdempotencyKey = $"key-{key}" })).Id);
    }

    [Fact]
    public async Task A_key_used_with_another_workflow_or_input_is_a_conflict()
    {
        var other = new Flow<int, int>(n => n.Then("keep", value => value), name: "other");
        await using var engine = await Engine.StartAsync(_flow, other);
        var run = await engine.StartRunAsync(_flow, 1, Keyed);
        await run.ResultAsync();
        var lines = await run.HistoryLinesAsync();

        var input = await Assert.ThrowsAsync<DelphiConflictException>(() => engine.StartRunAsync(_flow, 2, Keyed));
        var workflow = await Assert.ThrowsAsync<DelphiConflictException>(() => engine.StartRunAsync(other, 1, Keyed));

        Assert.Contains($"{run.Id}, which was started with another input", input.Message);
        Assert.Contains("the workflow 'flow'", workflow.Message);
        Assert.Equal(2, await run.ResultAsync());
        Assert.Equal(lines, await run.HistoryLinesAsync());
        Assert.Equal(1, await engine.CountAsync("delphi.runs"));
    }

    [Fact]
    public async Task The_same_input_spelled_otherwise_is_no_conflict()
    {
        var flow = new Flow<Dictionary<string, int>, int>(map => map.Then("count", value => value.Count));
        await using var engine = await Engine.StartAsync(flow);

        var first = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"a":1,"b":2}"""), Keyed);
        var again = await engine.Client.StartAsync("flow", JsonElement.Parse("""{ "b": 2, "a": 1 }"""), Keyed);

        Assert.Equal(first.Id, again.Id);
    }

    [Fact]
    public async Task A_key_whose_run_was_deleted_by_hand_starts_a_new_run()
    {
        await using var engine = await Engine.StartAsync(_flow);
        var deleted = await engine.StartRunAsync(_flow, 1, Keyed);
        await deleted.ResultAsync();
        await Sql.ExecuteAsync(engine.Database, "DELETE FROM delphi.runs");

        var run = await engine.StartRunAsync(_flow, 2, Keyed).WaitAsync(RunWaits.MaxWait);

        Assert.NotEqual(deleted.Id, run.Id);
        Assert.Equal(3, await run.ResultAsync());
    }

    [Fact]
    public async Task A_bad_start_in_a_batch_fails_alone()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([_flow], proxy.ConnectionString);
        await engine.StartRunAsync(_flow, -1, new() { IdempotencyKey = "key-30" });
        await engine.RefuseRowsAsync("runs", "input = '13'");

        proxy.Frozen = true;
        var starts = Enumerable.Range(0, 50).Select(n => engine.StartRunAsync(_flow, n, new() { IdempotencyKey = $"key-{n}" })).ToList();
        proxy.Frozen = false;

        Assert.Contains("refused", (await Assert.ThrowsAnyAsync<Exception>(() => starts[13])).Message);
        await Assert.ThrowsAsync<DelphiConflictException>(() => starts[30]);
        foreach (var n in Enumerable.Range(0, 50).Except([13, 30]))
        {
            Assert.Equal(n + 1, await (await starts[n]).ResultAsync());
        }

        Assert.Equal((49, 49), (await engine.CountAsync("delphi.runs"), await engine.CountAsync("delphi.start_keys")));
    }
}
