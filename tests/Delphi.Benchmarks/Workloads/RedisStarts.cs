using Delphi.Benchmarks.Harness;
using Delphi.TestSupport.Redis;

namespace Delphi.Benchmarks.Workloads;

/// <summary>What Redis changes: the rate of buffered starts, and how soon a worker in another host begins a run.</summary>
internal static class RedisStarts
{
    private const int Runs = 200_000;

    private static readonly StartOptions Buffered = new() { Durability = Durability.Buffered };

    public static async Task RunAsync(Bench bench)
    {
        await using var redis = await TestRedis.StartAsync();
        Trial.Require(redis.IsReal, "redis-server is installed");
        (string Name, Action<DelphiBuilder> Add)[] setups =
            [("Postgres alone", _ => { }), ("with Redis", delphi => delphi.AddRedis(redis.ConnectionString))];
        foreach (var (name, add) in setups)
        {
            await RateAsync(bench, add);
            Bench.Report($"Buffered starts until all are in Postgres, {name}", await RateAsync(bench, add), "starts/s");
            Bench.Report($"A client's start until another host runs it (median), {name}", await WakeAsync(bench, add), "ms");
        }
    }

    private static async Task<double> RateAsync(Bench bench, Action<DelphiBuilder> add)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        var clock = new Stopwatch();
        await using (var app = await WebApp.StartAsync(database, delphi => add(delphi.ClientOnly())))
        {
            var chain = app.Chain;
            await (await chain.StartAsync(new Counter(0), Buffered)).GetAsync();
            clock.Start();
            await Trial.CallAsync(Runs, async n =>
            {
                // Callers are quicker than any database, so they meet back-pressure, and try again.
                while (!await IsTakenAsync(chain.StartAsync(new Counter(n), Buffered)))
                {
                }
            });
        }

        var seconds = clock.Elapsed.TotalSeconds;
        Trial.Require(await database.CountRunsAsync() == Runs + 1, "every start is in the database");
        return Runs / seconds;
    }

    private static async Task<double> WakeAsync(Bench bench, Action<DelphiBuilder> add)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using var worker = await WebApp.StartAsync(database, delphi => add(delphi.AddWorkflow<Stamp>()));
        await using var client = await WebApp.StartAsync(database, delphi => add(delphi.AddWorkflow<Stamp>().ClientOnly()));
        List<double> times = [];
        for (var n = 0; n < 120; n++)
        {
            var began = Stopwatch.GetTimestamp();
            var ranAt = await (await client.Client.Workflow<Stamp>().StartAsync(n)).GetResultAsync();
            times.Add(Stopwatch.GetElapsedTime(began, ranAt).TotalMilliseconds);
        }

        return Bench.Median(times.Skip(20));
    }

    private sealed class Stamp : Workflow<int, long>
    {
        protected override Node<long> Define(Node<int> input) => input.Then("stamp", _ => Stopwatch.GetTimestamp());
    }

    private static async Task<bool> IsTakenAsync(Task start)
    {
        try
        {
            await start;
            return true;
        }
        catch (DelphiBusyException)
        {
            return false;
        }
    }
}
