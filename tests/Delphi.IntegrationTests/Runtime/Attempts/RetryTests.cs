namespace Delphi.IntegrationTests.Runtime.Attempts;

public sealed class RetryTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Fact]
    public async Task A_step_is_retried_three_times_at_once_unless_it_says_not_to()
    {
        var flow = new Flow<int, int>(n => n.Then("work", (succeedsAt, step) =>
            succeedsAt < 0 ? throw new NonRetryableException("No use.")
            : step.Attempt < succeedsAt ? throw new InvalidOperationException($"Failure {step.Attempt}.")
            : Task.FromResult(step.Attempt)));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var (lucky, unlucky, hopeless) =
            (await engine.StartRunAsync(flow, 4), await engine.StartRunAsync(flow, 5), await engine.StartRunAsync(flow, -1));

        Assert.Equal(4, await lucky.ResultAsync());
        Assert.Contains("Failure 4.", (await unlucky.FailureAsync()).Message);
        Assert.Contains("No use.", (await hopeless.FailureAsync()).Message);
        Assert.Equal(4, (await unlucky.GetAsync()).Step("work").Attempts);
        Assert.Equal(1, (await hopeless.GetAsync()).Step("work").Attempts);

        // Each retry is claimed by the transaction that records the failure.
        var history = await lucky.GetHistoryAsync();
        var retries = history.Zip(history.Skip(1)).Where(pair => pair.First.Type == "step_retrying").ToList();
        Assert.Equal(3, retries.Count);
        Assert.All(retries, pair => Assert.Equal(("step_started", pair.First.At), (pair.Second.Type, pair.Second.At)));
    }

    [Theory]
    [InlineData(false, new[] { 1, 1, 1 })]
    [InlineData(true, new[] { 1, 2, 4, 5, 5 })]
    public async Task Retries_wait_for_their_backoff_give_or_take_a_quarter(bool exponential, int[] hours)
    {
        const int Count = 20;
        var backoff = exponential ? Backoff.Exponential(Hour, maxDelay: Hour * 5) : Backoff.Fixed(Hour);
        var flow = new Flow<int, int>(n => n.Then<int>("work", _ => throw new TimeoutException(), step => step.Retry(hours.Length, backoff)));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        var runs = await engine.StartManyAsync(flow, Count);

        for (var retry = 1; retry <= hours.Length; retry++)
        {
            HashSet<TimeSpan> delays = [];
            foreach (var run in runs)
            {
                var waiting = await run.UntilAsync(
                    details => details.Step("work") is { Status: StepStatus.Queued } step && step.Attempts == retry, $"retry {retry}");
                delays.Add(waiting.Step("work").DueAt!.Value - (await run.GetHistoryAsync())[^1].At);
            }

            Assert.All(delays, delay => Assert.InRange(delay.TotalHours, hours[retry - 1] * 0.75, hours[retry - 1] * 1.25));
            Assert.InRange(delays.Count, Count / 2, Count);
            await engine.SetClockAheadAsync(Hour * 10 * retry);
        }

        await Task.WhenAll(runs.Select(run => run.FailureAsync()));
    }

    [Fact]
    public async Task The_fortieth_retry_waits_for_the_cap_however_steep_the_growth()
    {
        var backoff = Backoff.Exponential(TimeSpan.FromMilliseconds(1), multiplier: 1e9, maxDelay: TimeSpan.FromMilliseconds(8));
        var flow = new Flow<int, int>(n => n.Then(
            "work",
            (_, step) => step.Attempt <= 40 ? throw new TimeoutException() : Task.FromResult(step.Attempt),
            step => step.Retry(40, backoff)));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(41, await run.ResultAsync());
        var history = await run.GetHistoryAsync();
        var waited = history.Last(entry => entry.Type == "step_started").At - history.Last(entry => entry.Type == "step_retrying").At;
        Assert.True(waited >= TimeSpan.FromMilliseconds(6), $"It waited {waited}.");
    }

    [Fact]
    public async Task A_failure_is_recorded_once_whatever_its_message_holds()
    {
        // Wherever messages are cut, one of the two long ones has half an emoji there.
        var emojis = string.Concat(Enumerable.Repeat("😀", 20_000));
        string[] messages = ["start\0end", "start" + emojis, "start " + emojis, "start\uD83D"];
        var flow = new Flow<int, int>(n => n.Then<int>("work", index => throw new FormatException(messages[index]), step => step.Retry(0)));
        await using var engine = await Engine.StartAsync(flow);

        foreach (var run in await engine.StartManyAsync(flow, messages.Length))
        {
            await run.FailureAsync();
            Assert.StartsWith("start", (await run.GetAsync()).Step("work").Error, StringComparison.Ordinal);
            Assert.Equal(["run_started", "step_started work", "step_failed work", "run_failed"], await run.HistoryLinesAsync());
        }
    }

    [Fact]
    public async Task An_output_over_the_limit_fails_once_naming_size_and_limit()
    {
        var flow = new Flow<int, string>(n => n.Then("work", length => new string('x', length)));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 5_000_000);

        Assert.Contains("5,000,002 bytes; the limit Delphi:Limits:MaxPayloadBytes is 4,194,304", (await run.FailureAsync()).Message);
        Assert.Equal(1, (await run.GetAsync()).Step("work").Attempts);
        Assert.Equal(4_194_302, (await engine.RunAsync(flow, 4_194_302)).Length);
    }
}
