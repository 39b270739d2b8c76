namespace Delphi.IntegrationTests.Authoring.Graphs;

public sealed class FanOutTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task Items_run_within_their_window_and_results_keep_the_order_of_the_list()
    {
        var gates = Enumerable.Range(0, 6).Select(_ => new Gate()).ToArray();
        var flow = new Flow<int, IReadOnlyList<int>>(n => n
            .ForEach(count => Enumerable.Range(0, count), concurrency: 3)
            .Then("square", (item, step) => gates[step.ItemIndex!.Value].PassAsync(item * item, step.CancellationToken)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 6);

        // Items 0 and 1 stay unfinished, so each later item needs the place of the one before it.
        for (var item = 2; item < 6; item++)
        {
            await gates[item].UntilArrivalsAsync();
            Assert.Equal(item, (await run.GetHistoryAsync()).Max(entry => entry.Item));
            gates[item].Open();
        }

        gates[1].Open();
        gates[0].Open();
        Assert.Equal([0, 1, 4, 9, 16, 25], await run.ResultAsync());
        Assert.Empty(await engine.RunAsync(flow, 0));
    }

    [Fact]
    public async Task Errors_can_be_collected_after_each_item_has_had_its_own_retries()
    {
        var flow = new Flow<int, IReadOnlyList<ItemResult<int>>>(n => n.ForEach(count => Enumerable.Range(1, count)).Try(
            "try",
            (item, step) => step.Attempt < item ? throw new IOException($"\"{item}\" broke.") : Task.FromResult(step.Attempt),
            step => step.Retry(1)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal([new(1), new(2), new(Error: "\"3\" broke.")], await engine.RunAsync(flow, 3));
    }

    [Fact]
    public async Task A_failed_item_fails_the_run_and_a_retry_keeps_the_finished_items()
    {
        var isBroken = true;
        var flow = new Flow<int, IReadOnlyList<int>>(n => n.ForEach(count => Enumerable.Range(0, count), concurrency: 1).Then(
            "negate",
            (item, _) => _callLog.Add($"{item}", item) == 2 && isBroken ? throw new NonRetryableException("It broke.") : Task.FromResult(-item)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 4);
        Assert.Equal("Step 'negate' failed: Item 2: It broke.", (await run.FailureAsync()).Error);

        isBroken = false;
        await run.RetryAsync();

        Assert.Equal([0, -1, -2, -3], await run.ResultAsync());
        Assert.Equal(["0", "1", "2", "2", "3"], _callLog.All);
    }

    [Fact]
    public async Task Lists_and_results_over_their_limits_fail_once_and_name_the_limit()
    {
        var flow = new Flow<int, IReadOnlyList<string>>(n => n
            .ForEach(count => count switch { -1 => Endless(), -2 => null!, _ => new int[count] })
            .Then("pad", (_, _) => Task.FromResult(new string('x', 300))));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
            (options.Limits.MaxFanOutItems, options.Limits.MaxPayloadBytes) = (5, 1000));

        foreach (var (count, error) in new[] { (9, "has 9 items"), (-1, "no further, has 6"), (-2, "null"), (5, "MaxPayloadBytes is 1,000") })
        {
            var run = await engine.StartRunAsync(flow, count);
            Assert.Contains(error, (await run.FailureAsync()).Error);
            Assert.Equal(1, (await run.GetAsync()).Step("pad").Attempts);
        }

        Assert.Equal(3, (await engine.RunAsync(flow, 3)).Count);

        static IEnumerable<int> Endless()
        {
            while (true)
            {
                yield return 0;
            }
        }
    }

    [Fact]
    public async Task Two_hosts_share_a_long_list_and_run_each_item_once()
    {
        var flow = Doubling();
        await using var first = await Engine.StartAsync([flow], configure: options => options.Worker.MaxConcurrentSteps = 8);
        await using var second = await Engine.StartAsync([Doubling()], first.Database, EngineHelpers.PollOften);

        Assert.Equal(Enumerable.Range(0, 500).Select(n => n * 2), await first.RunAsync(flow, 500));
        Assert.Equal(500, _callLog.All.Length);

        Flow<int, IReadOnlyList<int>> Doubling() =>
            new(n => n.ForEach(count => Enumerable.Range(0, count)).Then("double", (item, _) => Task.FromResult(_callLog.Add("item", item * 2))));
    }
}
