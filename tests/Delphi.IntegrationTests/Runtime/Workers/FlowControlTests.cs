using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Runtime.Workers;

public sealed class FlowControlTests
{
    private readonly CallLog _callLog = new();
    private readonly Gate _gate = new();

    [Fact]
    public async Task Higher_priorities_get_the_free_slot_first()
    {
        var flow = new Flow<string, string>(name => name.Then("note", n => _callLog.Add(n, n)), workflow => workflow.Priority(Priority.Low));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        List<RunHandle<string>> runs = [];
        foreach (var priority in new Priority?[] { null, Priority.Normal, Priority.High, Priority.Normal, Priority.High })
        {
            runs.Add(await client.StartRunAsync(flow, $"{priority ?? Priority.Low} {runs.Count}", new() { Priority = priority }));
        }

        await using var worker = await Engine.StartAsync([flow], client.Database, OneSlot);

        await runs.AllResultsAsync();
        Assert.Equal(["High 2", "High 4", "Normal 1", "Normal 3", "Low 0"], _callLog.All);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_limit_of_two_for_the_workflow_or_each_key_holds_across_three_hosts(int keys)
    {
        var (running, seen) = (new int[keys], new ConcurrentBag<int>());
        var flow = new Flow<int, int>(
            n => n
                .Do("enter", async (value, step) => seen.Add(await _gate.PassAsync(Interlocked.Increment(ref running[value % keys]))))
                .Then("leave", value => Interlocked.Decrement(ref running[value % keys])),
            workflow => workflow.Concurrency(2, keys == 1 ? null : value => $"key {value % keys}"));
        await using var first = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        await using var second = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);
        await using var third = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);

        var runs = await Task.WhenAll(first.StartManyAsync(flow, 12), second.StartManyAsync(flow, 12), third.StartManyAsync(flow, 12));
        await _gate.UntilArrivalsAsync(2 * keys);
        Assert.Equal(36 - (2 * keys), await first.Client.CountRunsAsync(new() { Statuses = [RunStatus.Pending] }));
        _gate.Open();

        await runs.SelectMany(some => some).AllResultsAsync();
        Assert.Equal((36, 2), (seen.Count, seen.Max()));
    }

    [Fact]
    public async Task A_place_is_given_up_by_any_ending_and_asked_for_again_by_a_retry()
    {
        var flow = new Flow<int, int>(n => n.Ask<int>("pick", _ => "Which?").Failing(), workflow => workflow.Concurrency(1));
        await using var host = await ClockedHost.StartAsync(flow);
        List<RunHandle> runs = [];
        while (runs.Count < 4)
        {
            runs.Add(await host.StartRunAsync(flow, 0));
            await host.WhenIdleAsync();
        }

        await runs[1].CancelAsync();
        await ExpectAsync(RunStatus.WaitingHuman, RunStatus.Cancelled, RunStatus.Pending, RunStatus.Pending);
        await runs[0].AnswerAsync("pick", 1);
        await ExpectAsync(RunStatus.Failed, RunStatus.Cancelled, RunStatus.WaitingHuman, RunStatus.Pending);
        await runs[1].RetryAsync();
        await ExpectAsync(RunStatus.Failed, RunStatus.Pending, RunStatus.WaitingHuman, RunStatus.Pending);

        // Places go to the oldest run that is waiting, retried or not.
        await runs[2].CancelAsync();
        await ExpectAsync(RunStatus.Failed, RunStatus.WaitingHuman, RunStatus.Cancelled, RunStatus.Pending);

        async Task ExpectAsync(params RunStatus[] expected)
        {
            await host.WhenIdleAsync();
            Assert.Equal(expected, (await Task.WhenAll(runs.Select(run => run.GetAsync()))).Select(run => run.Status));
        }
    }

    [Fact]
    public async Task Waiting_holds_no_slot()
    {
        var day = TimeSpan.FromDays(1);
        var waiting = new Flow<int, IReadOnlyList<int>>(
            n => Joins.All(
                n.Sleep("nap", day),
                n.Ask<int>("pick", _ => "Which?"),
                n.WaitFor(new Signal<int>("number")),
                n.ThenWorkflow<Sleeper, int>(),
                n.Then("retry", int (int _) => throw new IOException("Down."), step => step.Retry(1, Backoff.Fixed(day)))),
            name: "waiting");
        var quick = new Flow<int, IReadOnlyList<int>>(n => n.ForEach(count => Enumerable.Range(0, count)).Then("id", (i, _) => Task.FromResult(i)));
        await using var engine = await Engine.StartAsync([waiting, quick, new Sleeper()], configure: OneSlot);
        StepStatus[] waits = [StepStatus.Sleeping, StepStatus.WaitingHuman, StepStatus.WaitingSignal, StepStatus.WaitingChild, StepStatus.Queued];

        foreach (var run in await engine.StartManyAsync(waiting, 3))
        {
            await run.UntilAsync(r => r.Steps.Select(s => s.Status).SequenceEqual(waits) && r.Step("retry").Error == "Down.", "all to wait");
        }

        Assert.Equal([0, 1, 2], await engine.RunAsync(quick, 3));
    }

    private static void OneSlot(DelphiOptions options) => options.Worker.MaxConcurrentSteps = 1;

    private sealed class Sleeper : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Sleep("nap", TimeSpan.FromDays(1));
    }
}
