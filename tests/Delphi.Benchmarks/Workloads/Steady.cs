using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>Ten minutes of as many runs as the engine completes: callers start <c>chain3</c>, but keep the backlog short.</summary>
internal static class Steady
{
    private const int Minutes = 10;
    private const int Backlog = 2000;

    public static async Task RunAsync(Bench bench, bool holdTransaction)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        using var room = new SemaphoreSlim(Backlog);
        var counted = new CountedChain(room);
        await using var app = await WebApp.StartAsync(database, delphi => delphi.AddWorkflow(counted));
        await app.Client.CountRunsAsync();
        await using var holder = await database.ConnectAsync();
        if (holdTransaction)
        {
            await holder.ScalarAsync<object>("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_current_xact_id()::text");
        }

        var (began, clock, started) = (await database.NowAsync(), Stopwatch.StartNew(), 0);
        await Trial.CallAsync(64, async _ =>
        {
            while (clock.Elapsed.TotalMinutes < Minutes)
            {
                await room.WaitAsync();
                await app.Client.Workflow(counted).StartAsync(new Counter(Interlocked.Increment(ref started)), Trial.Committed);
            }
        });
        var queueBytes = await database.ScalarAsync<long>("SELECT pg_total_relation_size('delphi.queue')");
        Bench.Report("The queue's table and indexes at the end", queueBytes / 1e6, "MB");
        await holder.CloseAsync();
        await database.UntilDrainedAsync();
        await database.ChainRateAsync(began, started);

        var perMinute = await database.ScalarAsync<long[]>(
            "SELECT ARRAY(SELECT count(*) FROM delphi.runs GROUP BY floor(extract(epoch FROM ended_at - $1) / 60) ORDER BY min(ended_at))", began);
        foreach (var (minute, count) in perMinute.Take(Minutes).Index())
        {
            Bench.Report($"Minute {minute + 1}", count / 60.0, "runs/s");
        }
    }

    private sealed class CountedChain(SemaphoreSlim room) : Workflow<Counter, Counter>
    {
        protected override Node<Counter> Define(Node<Counter> input) => input.Then("first", AddOne).Then("second", AddOne).Then("third", counter =>
        {
            room.Release();
            return AddOne(counter);
        });

        private static Counter AddOne(Counter counter) => new(counter.N + 1);
    }
}
