using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Store.Runs;

public sealed class RunWriteTests
{
    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task History_is_only_appended_to_and_has_no_gaps()
    {
        var flow = new Flow<int, IReadOnlyList<int>>(n => Joins.All(Enumerable.Range(0, 6).Select(branch =>
            n.Then($"branch{branch}", (_, step) => step.Attempt <= branch % 3 ? throw new TimeoutException() : Task.FromResult(branch)))));
        await using var first = await Engine.StartAsync([flow], configure: options => options.Worker.MaxConcurrentSteps = 5);
        await using var second = await Engine.StartAsync([flow], first.Database, options => options.Worker.MaxConcurrentSteps = 5);
        await Task.WhenAll(first.UntilListeningAsync(), second.UntilListeningAsync());
        await Sql.ExecuteAsync(first.Database, """
            CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'History was rewritten.'; END $$;
            CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON delphi.history EXECUTE FUNCTION refuse()
            """);

        var runs = (await Task.WhenAll(first.StartManyAsync(flow, 10), second.StartManyAsync(flow, 10))).SelectMany(started => started);

        await Task.WhenAll(runs.Select(async run =>
        {
            List<HistoryEntry> followed = [];
            await Wait.UntilAsync(
                async () =>
                {
                    followed.AddRange(await run.GetHistoryAsync(after: followed.Count));
                    return followed[^1].Type == "run_completed";
                },
                "the run to complete");
            Assert.Equal(Enumerable.Range(1, followed.Count), followed.Select(entry => entry.Sequence));
            Assert.Equal(6, followed.Count(entry => entry.Type == "step_retrying"));
            Assert.Equal(followed.Select(entry => $"{entry.Type} {entry.Step}".TrimEnd()), await run.HistoryLinesAsync());
        }));
    }

    [Fact]
    public async Task A_definition_is_stored_once_for_each_version()
    {
        var (old, same) = (EngineHelpers.Increment(), EngineHelpers.Increment());
        var next = new Flow<int, int>(n => n.Then("add", value => value + 2), workflow => workflow.Version(2));
        await using var first = await Engine.StartAsync([old], configure: EngineHelpers.ClientOnly);
        await using var second = await Engine.StartAsync([same, next], first.Database);

        var runs = await Task.WhenAll(first.StartManyAsync(old, 20), second.StartManyAsync(same, 20), second.StartManyAsync(next, 20));

        var results = await runs.Select(started => started[0]).AllResultsAsync();
        Assert.Equal([1, 1, 2], results);
        var versions = await Sql.ScalarAsync<int[]>(first.Database, "SELECT array_agg(version ORDER BY version) FROM delphi.definitions");
        Assert.Equal([1, 2], versions!);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task Starts_and_results_that_arrive_during_a_commit_share_the_next()
    {
        const int Count = 200;
        var gate = new Gate();
        var returned = 0;
        var flow = new Flow<int, int>(n => n.Then("work", async (value, _) =>
        {
            await gate.PassAsync(value);
            return Interlocked.Increment(ref returned);
        }));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);

        // Half of the slots are a second worker's, whose claims would be a transaction of their own. A step that is
        // being begun counts twice for a moment.
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, options => options.Worker.MaxConcurrentSteps = 4 * Count);
        await engine.UntilClaimingAsync();

        proxy.Frozen = true;
        var starting = engine.StartManyAsync(flow, Count);
        proxy.Frozen = false;
        var runs = await starting;
        await gate.UntilArrivalsAsync(Count);
        proxy.Frozen = true;
        gate.Open();
        await Wait.UntilAsync(() => Volatile.Read(ref returned) == Count, "the steps to return");
        proxy.Frozen = false;
        await runs.AllResultsAsync();

        // Two batches may be under way. While one of them stalls, each of the others takes half of what is left: 100, 50, 25, 16 and 7.
        Assert.InRange(await TransactionsAsync("run_started"), 1, 2 + 5);
        Assert.Equal(await TransactionsAsync("run_started"), await TransactionsAsync("step_started"));
        Assert.InRange(await TransactionsAsync("run_completed"), 1, Count / 10);

        Task<long> TransactionsAsync(string entry) =>
            Sql.ScalarAsync<long>(database, "SELECT count(DISTINCT xmin::text) FROM delphi.history WHERE strpos(entries, $1) > 0", entry);
    }
}
