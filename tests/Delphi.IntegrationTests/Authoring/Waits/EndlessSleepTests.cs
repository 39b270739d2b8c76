namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class EndlessSleepTests
{
    [Fact]
    public async Task A_computed_sleep_without_an_end_fails_its_step_at_once_and_one_in_the_past_does_not()
    {
        var flow = new Flow<int, int>(n => n.Sleep("nap", milliseconds => TimeSpan.FromMilliseconds(milliseconds)));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, Timeout.Infinite);

        Assert.Contains("'nap' was given Timeout.InfiniteTimeSpan", (await run.FailureAsync()).Message, StringComparison.Ordinal);
        Assert.Equal(1, (await run.GetAsync()).Step("nap").Attempts);
        Assert.Equal(-5, await engine.RunAsync(flow, -5));
    }
}
