using System.Collections.Concurrent;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Runtime.Rounds;

public sealed class ContentionTests
{
    [Fact]
    public async Task Diamonds_whose_branches_end_together_join_once_and_call_back_once()
    {
        const int Count = 200;
        var gate = new Gate();
        var (joins, callbacks) = (new ConcurrentBag<int>(), new ConcurrentBag<int>());
        var diamond = new Flow<int, int>(
            n => Joins.Both(n.Then("left", (v, _) => gate.PassAsync(v)), n.Then("right", (v, _) => gate.PassAsync(v))).Then("join", both =>
            {
                joins.Add(both.Item1);
                return both.Item1 + both.Item2;
            }),
            workflow => workflow.OnCompleted((input, _, _) => Task.Run(() => callbacks.Add(input))));

        // The first worker has room for an odd number of branches, so diamonds are split between the two.
        await using var first = await Engine.StartAsync([diamond], configure: options => options.Worker.MaxConcurrentSteps = Count - 1);
        var runs = await first.StartManyAsync(diamond, Count);
        await using var second = await Engine.StartAsync([diamond], first.Database, options => options.Worker.MaxConcurrentSteps = Count + 1);
        await gate.UntilArrivalsAsync(Count * 2);
        gate.Open();

        Assert.Equal(Enumerable.Range(0, Count).Select(n => n * 2), await runs.AllResultsAsync());
        await Wait.UntilAsync(async () => await first.CountAsync("delphi.queue") == 0, "the queue to empty");
        Assert.Equal(Enumerable.Range(0, Count), joins.Order());
        Assert.Equal(Enumerable.Range(0, Count), callbacks.Order());
        Assert.Equal(Count * 2, gate.Arrivals);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_step_that_ends_as_its_lease_does_is_completed_once(bool hasRival)
    {
        const int Count = 40;
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("work", (_, step) => gate.PassAsync(step.Attempt)));
        await using var holder = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        var runs = await holder.StartManyAsync(flow, Count);
        await gate.UntilArrivalsAsync(Count);

        // The locks hold back renewals, outcomes and sweeps, which then all go at once.
        await using var locker = await Sql.ConnectAsync(holder.Database);
        await locker.ScalarAsync<object>("BEGIN; SELECT FROM delphi.runs FOR UPDATE; SELECT FROM delphi.queue FOR UPDATE");
        await holder.SetClockAheadAsync(TimeSpan.FromHours(1));
        await using var rival = hasRival ? await Engine.StartAsync([flow], holder.Database, EngineHelpers.PollOften) : null;
        await (rival ?? holder).UntilListeningAsync();
        gate.Open();
        await locker.ScalarAsync<object>("COMMIT");

        foreach (var run in runs)
        {
            var attempt = await run.ResultAsync();
            var history = await run.GetHistoryAsync();
            Assert.InRange(attempt, 1, hasRival ? 2 : 1);
            Assert.Equal(attempt, Assert.Single(history, entry => entry.Type == "step_completed").Attempt);
            Assert.Equal(["step_completed", "run_completed"], history.TakeLast(2).Select(entry => entry.Type));
        }

        Assert.Equal(0, await holder.CountAsync("delphi.queue"));
    }

    [Fact]
    public async Task A_freed_slot_is_filled_from_the_backlog_without_a_poll()
    {
        using var turns = new SemaphoreSlim(0);
        var begun = 0;
        var flow = new Flow<int, int>(n => n.Do("work", (_, step) =>
        {
            Interlocked.Increment(ref begun);
            return turns.WaitAsync(step.CancellationToken);
        }));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.MaxConcurrentSteps = 3;
        });
        var runs = await engine.StartManyAsync(flow, 10);

        for (var expected = 3; expected <= 10; expected++)
        {
            await Wait.UntilAsync(() => Volatile.Read(ref begun) >= expected, $"{expected} steps to have begun");
            Assert.Equal(expected, begun);
            turns.Release();
        }

        turns.Release(2);
        Assert.Equal(Enumerable.Range(0, 10), await runs.AllResultsAsync());
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_full_worker_keeps_offering_its_backlog_to_others()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("work", (v, step) => v == 0 ? gate.PassAsync(v, step.CancellationToken) : Task.FromResult(v)));
        await using var full = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.MaxConcurrentSteps = 1;
        });
        await full.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        await using var idle = await Engine.StartAsync([flow], full.Database, EngineHelpers.NeverPoll);
        await idle.UntilListeningAsync();

        // The later starts come too soon after the first for a call for help of their own.
        for (var n = 1; n <= 3; n++)
        {
            Assert.Equal(n, await full.RunAsync(flow, n));
        }
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_listening_worker_finds_an_expired_lease_that_it_never_saw_granted()
    {
        var (held, open) = (new Gate(), new Gate());
        open.Open();
        var flow = EngineHelpers.Held(held);
        await using var successor = await Engine.StartAsync([EngineHelpers.Held(open)], configure: ShortLease);
        await successor.UntilListeningAsync();
        await using var proxy = await TcpProxy.StartAsync(successor.Database);
        await using var crashing = await Engine.StartAsync([flow], proxy.ConnectionString, ShortLease);

        // Now and then the successor's own look comes between a start and its claim.
        var run = await crashing.StartRunAsync(flow, 7);
        await Wait.UntilAsync(() => held.Arrivals + open.Arrivals > 0, "a claim");
        proxy.Refuse = true;

        await Wait.UntilAsync(() => open.Arrivals == 1, "the successor to take the step");
        proxy.Refuse = false;
        Assert.Equal(7, await run.ResultAsync());

        static void ShortLease(DelphiOptions options)
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.Lease = TimeSpan.FromSeconds(1);
        }
    }
}
