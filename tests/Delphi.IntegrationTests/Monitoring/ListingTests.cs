namespace Delphi.IntegrationTests.Monitoring;

public sealed class ListingTests
{
    private static readonly DateTimeOffset Noon = new(2025, 1, 31, 12, 0, 0, TimeSpan.Zero);

    private readonly Flow<int, int> _checks = new(
        n => n.Then("check", v => v >= 0 ? v : throw new NonRetryableException("Negative.")), name: "checks");
    private readonly Flow<int, int> _sleeps = new(n => n.Sleep("nap", TimeSpan.FromDays(1)), name: "sleeps");

    [Fact]
    public async Task Lists_and_counts_agree_on_each_filter()
    {
        await using var engine = await Engine.StartAsync(_checks, _sleeps);
        var done = await StartAsync(_checks, 1, RunStatus.Completed, hour: 0, "eu", "vip");
        var failed = await StartAsync(_checks, -1, RunStatus.Failed, hour: 1, "eu");
        var asleep = await StartAsync(_sleeps, 1, RunStatus.Running, hour: 2, "vip", "\"50%\" ü");
        var untagged = await StartAsync(_checks, 2, RunStatus.Completed, hour: 3);

        await AssertFindsAsync(engine, new(), untagged, asleep, failed, done);
        await AssertFindsAsync(engine, new() { Workflow = "checks" }, untagged, failed, done);
        await AssertFindsAsync(engine, new() { Workflow = "unknown" });
        await AssertFindsAsync(engine, new() { Statuses = [RunStatus.Failed, RunStatus.Running, RunStatus.Failed] }, asleep, failed);
        await AssertFindsAsync(engine, new() { CreatedFrom = Noon.AddHours(1), CreatedBefore = Noon.AddHours(3) }, asleep, failed);
        await AssertFindsAsync(engine, new() { CreatedBefore = Noon.AddHours(1).ToOffset(TimeSpan.FromHours(9)) }, done);
        await AssertFindsAsync(
            engine, new() { CreatedFrom = DateTimeOffset.MinValue, CreatedBefore = DateTimeOffset.MaxValue }, untagged, asleep, failed, done);
        await AssertFindsAsync(engine, new() { Tags = ["vip"] }, asleep, done);
        await AssertFindsAsync(engine, new() { Tags = ["vip", "eu"] }, done);
        await AssertFindsAsync(engine, new() { Tags = ["\"50%\" ü"] }, asleep);
        await AssertFindsAsync(engine, new() { Workflow = "checks", Statuses = [RunStatus.Failed], Tags = ["eu"], CreatedFrom = Noon }, failed);
        await AssertFindsAsync(engine, new() { OnlyStranded = true });

        var summary = Assert.Single((await engine.Client.ListRunsAsync(new() { Statuses = [RunStatus.Failed] })).Items);
        Assert.Equal(("checks", "Step 'check' failed: Negative.", Noon.AddHours(1)), (summary.Workflow, summary.Error, summary.CreatedAt));
        Assert.Equal(["eu"], summary.Tags);

        async Task<Guid> StartAsync(Flow<int, int> flow, int input, RunStatus status, int hour, params string[] tags)
        {
            var run = await engine.StartRunAsync(flow, input, new() { Tags = tags });
            await run.UntilAsync(status);
            await Sql.ExecuteAsync(engine.Database, "UPDATE delphi.runs SET created_at = $1 WHERE id = $2", Noon.AddHours(hour), run.Id);
            return run.Id;
        }
    }

    [Fact]
    public async Task A_cursor_visits_runs_that_share_a_timestamp_once_each_while_more_are_started()
    {
        await using var engine = await Engine.StartAsync([_checks, _sleeps], add: delphi => delphi.ClientOnly());
        var runs = await Task.WhenAll(Enumerable.Range(0, 24).Select(n =>
            engine.StartRunAsync(n % 2 == 0 ? _checks : _sleeps, n, new() { Tags = ["batch"], Delay = TimeSpan.FromDays(n % 3) })));
        await Sql.ExecuteAsync(engine.Database, "UPDATE delphi.runs SET created_at = $1", Noon);

        foreach (var filter in new RunFilter[] { new(), new() { Tags = ["batch"] } })
        {
            List<Page<RunSummary>> pages = [await engine.Client.ListRunsAsync(filter, limit: 6)];
            while (pages[^1].Next is { } cursor)
            {
                await engine.StartRunAsync(_checks, 0);
                pages.Add(await engine.Client.ListRunsAsync(filter, cursor, limit: 6));
            }

            Assert.Equal([6, 6, 6, 6], pages.Select(page => page.Items.Count));
            Assert.Equal(runs.Select(run => run.Id).OrderDescending(), pages.SelectMany(page => page.Items, (_, run) => run.RunId));
        }
    }

    [Fact]
    public async Task A_run_is_stranded_until_a_worker_has_its_code()
    {
        await using var lacking = await Engine.StartAsync(_sleeps);
        await using var client = await Engine.StartAsync([_checks, _sleeps], lacking.Database, add: delphi => delphi.ClientOnly());
        var served = await client.StartRunAsync(_sleeps, 1);
        var stranded = await client.StartRunAsync(_checks, 1);
        await served.UntilAsync("nap", StepStatus.Sleeping);
        await stranded.UntilAsync(run => run.Stranded is not null, "the run to be stranded");

        await AssertFindsAsync(client, new() { OnlyStranded = true }, stranded.Id);
        Assert.Contains("'checks'", (await client.Client.ListRunsAsync(new() { OnlyStranded = true })).Items[0].Stranded, StringComparison.Ordinal);

        await using var able = await Engine.StartAsync([_checks], lacking.Database);
        await stranded.ResultAsync();
        await AssertFindsAsync(client, new() { OnlyStranded = true });
    }

    [Fact]
    public async Task A_bad_cursor_limit_or_filter_is_refused()
    {
        await using var engine = await Engine.StartAsync();

        await AssertRefusedAsync("cursor", () => engine.Client.ListRunsAsync(cursor: "not a cursor"));
        await AssertRefusedAsync("cursor", () => engine.Client.ListRunsAsync(cursor: new string('_', 32)));
        await AssertRefusedAsync("limit is 0", () => engine.Client.ListRunsAsync(limit: 0));
        await AssertRefusedAsync("limit is 1001", () => engine.Client.ListRunsAsync(limit: 1001));
        await AssertRefusedAsync("status", () => engine.Client.CountRunsAsync(new() { Statuses = [(RunStatus)99] }));
        await AssertRefusedAsync("tag", () => engine.Client.CountRunsAsync(new() { Tags = ["a\0"] }));

        static async Task AssertRefusedAsync(string says, Func<Task> call) =>
            Assert.Contains(says, (await Assert.ThrowsAsync<DelphiValidationException>(call)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Runs_are_filtered_by_when_they_ended()
    {
        var flow = new Flow<int, int>(n => n.Sleep("nap", hours => TimeSpan.FromHours(hours)));
        await using var host = await ClockedHost.StartAsync(flow);
        var runs = await host.Client.Workflow(flow).StartManyAsync([1, 3, 100], new() { Tags = ["all"] });
        await host.AdvanceAsync(TimeSpan.FromHours(4));
        var between = (await runs[0].GetAsync()).CreatedAt.AddHours(2);

        foreach (var filter in new RunFilter[] { new(), new() { Tags = ["all"] }, new() { Search = "al" } })
        {
            Assert.Equal(runs[1].Id, Assert.Single((await host.Client.ListRunsAsync(filter with { EndedFrom = between })).Items).RunId);
            Assert.Equal(runs[0].Id, Assert.Single((await host.Client.ListRunsAsync(filter with { EndedBefore = between })).Items).RunId);
            Assert.Equal(0, await host.Client.CountRunsAsync(filter with { EndedFrom = between, Statuses = [RunStatus.Running] }));
        }
    }

    private static async Task AssertFindsAsync(Engine engine, RunFilter filter, params Guid[] newestFirst)
    {
        var page = await engine.Client.ListRunsAsync(filter);
        Assert.Equal(newestFirst, page.Items.Select(run => run.RunId));
        Assert.Null(page.Next);
        Assert.Equal(newestFirst.Length, await engine.Client.CountRunsAsync(filter));
    }
}
