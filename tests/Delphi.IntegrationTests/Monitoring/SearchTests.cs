using Delphi.Store.Sql;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class SearchTests
{
    private readonly Flow<int, int> _orders = new(
        n => n.Then("charge", v => v >= 0 ? v : throw new NonRetryableException(v < -1050 ? "Card declined." : "Out of stock.")),
        workflow => workflow.Attribute("customer", v => $"C{Math.Abs(v) % 7}"),
        "orders");

    private readonly Flow<int, int> _naps = new(n => n.Sleep("nap", TimeSpan.FromDays(1)), name: "naps");
    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

    [Fact]
    public async Task An_error_is_counted_behind_any_number_of_newer_failures()
    {
        await using var engine = await Engine.StartAsync(_orders);
        await StartAsync(engine, _orders, -1150, 100);
        await StartAsync(engine, _orders, -1050, 1050);
        await UntilCountAsync(engine, RunStatus.Failed, 1150);

        Assert.Equal(100, await engine.Client.CountRunsAsync(new() { Search = "card DECLINED" }));
        Assert.Equal(1050, await engine.Client.CountRunsAsync(new() { Search = "of stock" }));
    }

    [Fact]
    public async Task Pages_and_counts_agree_with_a_plain_search_before_and_after_runs_are_indexed_and_purged()
    {
        await using var engine = await Engine.StartAsync(_orders, _naps);

        // An early pass could index only some of the runs, and leave too few for another.
        await using var indexLock = await Sql.ConnectAsync(engine.Database);
        await indexLock.ScalarAsync<object>($"BEGIN; SELECT pg_advisory_xact_lock({AdvisoryLocks.SearchIndex}, hashtext('default'))");
        await StartAsync(engine, _orders, -40, 1200, tag: "Grün");
        await StartAsync(engine, _naps, 5000, 600);
        await StartAsync(engine, _orders, 2000, 400);
        await UntilCountAsync(engine, RunStatus.Completed, 1560);
        await UntilCountAsync(engine, RunStatus.Failed, 40);
        await CheckAsync();
        Assert.Equal(0, await IndexedAsync(engine));

        await engine.SetClockAheadAsync(TimeSpan.FromMinutes(1));
        await indexLock.ScalarAsync<object>("COMMIT");
        await UntilIndexedAsync(engine, 2200);
        await StartAsync(engine, _naps, 7000, 150, tag: "late");
        await CheckAsync();

        Assert.Equal(1600, await engine.Client.PurgeRunsAsync(TimeSpan.Zero));
        Assert.Equal(0, await engine.CountAsync("delphi.search_blocks WHERE strpos(lines, 'orders') > 0 OR lines = ''"));
        Assert.Equal(0, await engine.CountAsync("delphi.attributes"));
        await CheckAsync();

        async Task CheckAsync()
        {
            var all = await ListAsync(engine, new(), pageSize: 1000);
            var (oldest, middle) = (all[^1].RunId.ToString(), all[all.Count / 2]);
            string[] texts =
            [
                oldest, oldest[^12..], oldest[^9..^2].ToUpperInvariant(), oldest[..13], middle.TraceId, middle.IdempotencyKey![3..], "key-5",
                "7-NAPS",
                "99", "grü", "late", "ORDER", "of stock", "c3", "nothing like it",
            ];
            RunFilter[] filters =
            [
                new(), new() { Statuses = [RunStatus.Completed, RunStatus.Failed], CreatedFrom = all[^300].CreatedAt },
                new() { Attributes = new Dictionary<string, string> { ["customer"] = "C2" }, CreatedBefore = all[100].CreatedAt },
            ];
            foreach (var filter in filters.SelectMany(_ => texts, (filter, text) => filter with { Search = text }))
            {
                var expected = all.Where(run => Matches(run, filter)).Select(run => run.RunId).ToList();
                Assert.Equal(expected, (await ListAsync(engine, filter, pageSize: 170)).Select(run => run.RunId));
                Assert.Equal(expected.Count, await engine.Client.CountRunsAsync(filter));
            }
        }
    }

    [Fact]
    public async Task A_run_whose_transaction_stays_open_while_later_ones_are_indexed_is_found()
    {
        await using var engine = await Engine.StartAsync([_naps], configure: EngineHelpers.ClientOnly);
        await using var connection = await Sql.ConnectAsync(engine.Database);
        await using var transaction = await connection.BeginTransactionAsync();
        var slow = await engine.StartRunAsync(_naps, 0, new() { IdempotencyKey = "the-slow-one", Transaction = transaction });
        await StartAsync(engine, _naps, 1, 1100);
        await Wait.UntilAsync(
            async () => await engine.CountAsync("delphi.runs WHERE created_at > now() - interval '6 seconds'") == 0, "the runs to be old enough");
        Assert.Equal(0, await engine.Client.CountRunsAsync(new() { Search = "slow" }));

        await transaction.CommitAsync();

        await UntilIndexedAsync(engine, 1101);
        Assert.Equal(slow.Id, Assert.Single(await ListAsync(engine, new() { Search = "slow" }, pageSize: 10)).RunId);
    }

    [Fact]
    public async Task A_worker_indexes_runs_without_being_asked()
    {
        await using var engine = await Engine.StartAsync([_naps], configure: EngineHelpers.PollOften);
        await StartAsync(engine, _naps, 0, 1000);

        await Wait.UntilAsync(async () => await IndexedAsync(engine) == 1000, "the index to have every run", RunWaits.MaxWait);
    }

    [Theory]
    [InlineData(@"user:CORP\alice")]
    [InlineData("screen 27\" wide")]
    [InlineData("party 🎉 <b>&")]
    public async Task A_run_is_found_by_its_whole_tag(string tag)
    {
        await using var engine = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        await engine.StartRunAsync(_flow, 1, new() { Tags = [tag] });

        Assert.Equal(1, await engine.Client.CountRunsAsync(new() { Tags = [tag] }));
        Assert.Equal(1, await engine.Client.CountRunsAsync(new() { Search = tag }));
    }

    [Fact]
    public async Task The_punctuation_around_stored_tags_finds_nothing()
    {
        await using var engine = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        await engine.StartRunAsync(_flow, 1, new() { Tags = ["eu", "vip"] });

        Assert.Equal(0, await engine.Client.CountRunsAsync(new() { Search = "\"eu\"" }));
    }

    [Fact]
    public async Task Starts_purges_and_searches_side_by_side_leave_every_run_in_the_index_once()
    {
        await using var engine = await Engine.StartAsync(_flow, _naps);
        var (clock, started) = (System.Diagnostics.Stopwatch.StartNew(), 0);

        await Task.WhenAll(
            RepeatAsync(() => StartAsync(_naps, "kept")), RepeatAsync(() => StartAsync(_flow, "gone")),
            RepeatAsync(() => engine.Client.PurgeRunsAsync(TimeSpan.FromSeconds(5))),
            RepeatAsync(() => engine.Client.PurgeRunsAsync(TimeSpan.FromSeconds(6))),
            RepeatAsync(() => engine.Client.CountRunsAsync(new() { Search = "nothing" })));

        Assert.Equal(await engine.CountAsync("delphi.runs WHERE workflow = 'naps'"), await engine.Client.CountRunsAsync(new() { Search = "kept-" }));
        Assert.NotEqual(0, await engine.CountAsync("delphi.search_blocks"));
        Assert.Equal(0, await engine.CountAsync(
            "delphi.search_blocks, string_to_table(lines, chr(10)) line WHERE NOT EXISTS (SELECT FROM delphi.runs WHERE id = left(line, 36)::uuid)"));

        Task StartAsync(Flow<int, int> flow, string prefix) => engine.Client.Workflow(flow).StartManyAsync(
            [.. Enumerable.Range(0, 60).Select(n => new StartItem<int>(n, $"{prefix}-{Interlocked.Increment(ref started)}"))]);

        async Task RepeatAsync(Func<Task> action)
        {
            while (clock.Elapsed < TimeSpan.FromSeconds(20))
            {
                await Task.WhenAll(action(), Task.Delay(100, TestContext.Current.CancellationToken));
            }
        }
    }

    [Fact]
    public async Task A_run_that_starts_after_the_servers_clock_was_set_back_is_found()
    {
        await using var engine = await Engine.StartAsync([_flow], configure: EngineHelpers.ClientOnly);
        await engine.Client.CountRunsAsync();
        await engine.SetClockAheadAsync(TimeSpan.FromMinutes(1));
        await engine.Client.Workflow(_flow).StartManyAsync([.. Enumerable.Range(0, 1000)]);
        await engine.SetClockAheadAsync(TimeSpan.FromMinutes(1.5));
        await engine.Client.CountRunsAsync(new() { Search = "catch up" });

        await engine.SetClockAheadAsync(TimeSpan.Zero);
        await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "order-1042" });

        Assert.Equal(1, await engine.Client.CountRunsAsync(new() { Search = "der-104" }));
    }

    private static bool Matches(RunSummary run, RunFilter filter) =>
        (filter.Statuses?.Contains(run.Status) ?? true) && !(run.CreatedAt < filter.CreatedFrom) && !(run.CreatedAt >= filter.CreatedBefore)
        && (filter.Attributes?.All(run.Attributes.Contains) ?? true)
        && (run.TraceId == filter.Search || run.Attributes.Values.Contains(filter.Search, StringComparer.OrdinalIgnoreCase)
            || run.Tags.Concat([run.RunId.ToString(), run.Workflow, run.IdempotencyKey, run.Error])
                .Any(text => text?.Contains(filter.Search!, StringComparison.OrdinalIgnoreCase) == true));

    private async Task StartAsync(Engine engine, Flow<int, int> flow, int first, int count, string? tag = null)
    {
        var name = flow == _orders ? "orders" : "naps";
        foreach (var numbers in Enumerable.Range(first, count).Chunk(350))
        {
            await engine.Client.Workflow(flow).StartManyAsync(
                [.. numbers.Select(n => new StartItem<int>(n, $"Key-{n}-{name}"))], new() { Tags = tag is null ? null : [tag] });
        }
    }

    private static async Task<List<RunSummary>> ListAsync(Engine engine, RunFilter filter, int pageSize)
    {
        var (runs, cursor) = (new List<RunSummary>(), (string?)null);
        do
        {
            var page = await engine.Client.ListRunsAsync(filter, cursor, pageSize);
            runs.AddRange(page.Items);
            cursor = page.Next;
        }
        while (cursor is not null);
        return runs;
    }

    private static Task UntilCountAsync(Engine engine, RunStatus status, int count) => Wait.UntilAsync(
        async () => await engine.Client.CountRunsAsync(new() { Statuses = [status] }) == count, $"{count} runs to be {status}", RunWaits.MaxWait);

    private static Task<long> IndexedAsync(Engine engine) => engine.CountAsync("delphi.search_blocks, string_to_table(lines, chr(10))");

    private static Task UntilIndexedAsync(Engine engine, int count) => Wait.UntilAsync(
        async () => await engine.Client.CountRunsAsync(new() { Search = "catch up" }) == 0 && await IndexedAsync(engine) == count,
        "the index to have every run");
}
