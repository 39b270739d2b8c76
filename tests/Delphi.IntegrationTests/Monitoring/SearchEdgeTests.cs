namespace Delphi.IntegrationTests.Monitoring;

public sealed class SearchEdgeTests
{
    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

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
    public async Task A_group_of_retrying_runs_is_found_by_the_text_of_its_error()
    {
        var flow = new Flow<int, int>(n => n.Then<int>(
            "charge", _ => throw new IOException("Card declined."), step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1)))));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.StartRunAsync(flow, 1);
        await host.AdvanceAsync(TimeSpan.FromSeconds(1));
        Assert.Equal("Card declined.", Assert.Single((await host.Client.ListErrorsAsync()).Items).Error);

        Assert.Single((await host.Client.ListErrorsAsync(new() { Search = "declined" })).Items);
    }

    [Fact]
    public async Task Starts_purges_and_searches_side_by_side_leave_every_run_in_the_index_once()
    {
        var naps = new Flow<int, int>(n => n.Sleep("nap", TimeSpan.FromDays(1)), name: "naps");
        await using var engine = await Engine.StartAsync(_flow, naps);
        var (clock, started) = (System.Diagnostics.Stopwatch.StartNew(), 0);

        await Task.WhenAll(
            RepeatAsync(() => StartAsync(naps, "kept")), RepeatAsync(() => StartAsync(_flow, "gone")),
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
}
