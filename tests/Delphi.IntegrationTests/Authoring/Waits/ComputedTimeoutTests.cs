namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class ComputedTimeoutTests
{
    private static readonly Signal<int> Go = new("go");

    [Theory]
    [InlineData("ask")]
    [InlineData("signal")]
    [InlineData("first")]
    public async Task Each_run_waits_for_as_long_as_its_value_says(string kind)
    {
        var flow = new Flow<int, bool>(hours => kind switch
        {
            "ask" => hours.Ask<int>("go", _ => "Go?", TimeoutOf).Map(answer => answer.HasValue),
            "signal" => hours.WaitFor(Go, TimeoutOf).Map(signal => signal.HasValue),
            _ => hours.WaitForFirst("go", [Go], TimeoutOf).Map(signal => signal.HasValue),
        });
        await using var host = await ClockedHost.StartAsync(flow);
        var runs = await host.Client.Workflow(flow).StartManyAsync([-5, 1, 3, 0]);

        await host.AdvanceAsync(TimeSpan.FromHours(2));
        await AnswerAsync(runs[2]);
        await host.AdvanceAsync(TimeSpan.FromDays(1000));
        await AnswerAsync(runs[3]);

        Assert.Equal([false, false, true, true], (IEnumerable<bool>)await runs.AllResultsAsync());

        Task AnswerAsync(RunHandle run) => kind == "ask" ? run.AnswerAsync("go", 1) : run.SignalAsync(Go, 1);
    }

    [Fact]
    public async Task Signals_that_came_early_are_taken_in_order_although_no_time_is_left()
    {
        var flow = new Flow<int, int>(n => n.Loop(
            "all", pass => pass.WaitFor(Go, _ => TimeSpan.Zero).Map(signal => signal.Or(-1)), until: last => last is 59 or -1));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        var run = await client.StartRunAsync(flow, 0);
        for (var n = 0; n < 60; n++)
        {
            await run.SignalAsync(Go, n);
        }

        await using var worker = await Engine.StartAsync([flow], client.Database);

        Assert.Equal(59, await run.ResultAsync());
        Assert.Equal(59, (await run.GetHistoryAsync()).Count(entry => entry.Type == "loop_repeated"));
    }

    private static TimeSpan TimeoutOf(int hours) => hours == 0 ? Timeout.InfiniteTimeSpan : TimeSpan.FromHours(hours);
}
