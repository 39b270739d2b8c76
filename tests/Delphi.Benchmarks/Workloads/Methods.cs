using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.Benchmarks.Workloads;

/// <summary>What workflows written as async methods cost.</summary>
internal static class Methods
{
    // The two take turns, since the machine's speed drifts.
    public static async Task ChainAsync(Bench bench)
    {
        await Bench.WarmUpAsync(() => PairAsync(10_000));
        List<(double Graph, double Method)> rates = [];
        while (rates.Count < 5)
        {
            rates.Add(await PairAsync(30_000));
        }

        Bench.Report("Three steps in a graph", Bench.Median(rates.Select(pair => pair.Graph)), "runs/s");
        Bench.Report("Three steps in a method", Bench.Median(rates.Select(pair => pair.Method)), "runs/s");
        var shares = rates.ConvertAll(pair => 100 * pair.Method / pair.Graph);
        Bench.Report($"Method to graph ({shares.Min():N0} to {shares.Max():N0})", Bench.Median(shares), "%");

        async Task<(double, double)> PairAsync(int runs) =>
            (await Headline.ChainAsync(bench, runs), await Headline.ChainAsync(bench, runs, new MethodChain3()));
    }

    public static async Task LongRunAsync(Bench bench)
    {
        var database = await bench.NewDatabaseAsync();
        List<(double Short, double Long, Guid Run)> goes = [];
        Guid shortest;
        await using (var app = await WebApp.StartAsync(database, delphi => delphi.AddWorkflow<CountAndWait>()))
        {
            await TimeAsync(app, 5000);
            shortest = (await TimeAsync(app, 1)).Run;
            while (goes.Count < 3)
            {
                var (brief, longer) = (await TimeAsync(app, 1000), await TimeAsync(app, 10_000));
                goes.Add((brief.Time, longer.Time, longer.Run));
            }
        }

        var thousand = Bench.Report("1,000 steps in one run", Bench.Median(goes.Select(go => go.Short)), "ms");
        var tenThousand = Bench.Report("10,000 steps in one run", Bench.Median(goes.Select(go => go.Long)), "ms");
        Bench.Report("The longer takes", tenThousand / thousand, "times as long");
        var ahead = Path.Combine(await PublishedApp.PublishAsync("tests/Delphi.Benchmarks", readyToRun: true), "Delphi.Benchmarks");
        foreach (var (program, build) in new[] { (ahead, "ReadyToRun"), (Environment.ProcessPath!, "plain") })
        {
            foreach (var (run, steps) in new[] { (shortest, 1), (goes[0].Run, 10_000) })
            {
                var resumed = await Bench.MedianOfThreeAsync(async () =>
                    (await NewProcess.StartAsync(program, "resume", (await bench.NewDatabaseAsync(database)).ConnectionString, $"{run}"))[0]);
                Bench.Report($"Resuming after step {steps:N0}, in a new {build} process", resumed, "ms");
            }
        }
    }

    public static async Task SleepingAsync(Bench bench)
    {
        List<double[]> goes = [];
        while (goes.Count < 3)
        {
            await bench.DropDatabasesAsync();
            goes.Add(await NewProcess.StartAsync(Environment.ProcessPath!, "sleep", (await bench.NewDatabaseAsync()).ConnectionString));
        }

        Bench.Report("100,000 sleeping runs add to the heap", Bench.Median(goes.Select(go => go[0])), "MB");
        Bench.Report("And to the working set", Bench.Median(goes.Select(go => go[1])), "MB");
    }

    public static async Task LoopAsync(Bench bench)
    {
        const string Rows = """
            SELECT ARRAY[count(*), sum(size)]::bigint[] FROM (
              SELECT pg_column_size(r) AS size FROM delphi.runs r UNION ALL SELECT pg_column_size(p) FROM delphi.payloads p
              UNION ALL SELECT pg_column_size(h) FROM delphi.history h) all_rows
            """;
        var database = await bench.NewDatabaseAsync();
        await using var app = await WebApp.StartAsync(database, delphi => delphi.AddWorkflow<Looper>());
        var run = await app.Client.Workflow<Looper>().StartAsync(100_000);
        for (var (passes, clock) = (Looper.Stretch, Stopwatch.StartNew()); passes <= 100_000; passes += Looper.Stretch, clock.Restart())
        {
            await database.UntilDrainedAsync();
            var (rate, size) = (Looper.Stretch / clock.Elapsed.TotalSeconds, await database.ScalarAsync<long[]>(Rows));
            Bench.Report($"After {passes:N0} passes, at {rate:N0} a second: {size[0]:N0} rows of", size[1] / 1000.0, "KB");
            await run.SignalAsync(CountAndWait.GoOn, true);
        }

        Trial.Require(await run.GetResultAsync() == 100_000, "every pass added its one");
    }

    private static async Task<(double Time, Guid Run)> TimeAsync(WebApp app, int steps)
    {
        var run = await app.Client.Workflow<CountAndWait>().StartAsync(steps);
        while ((await run.GetCallsAsync(limit: 1)).Items is not [{ Status: StepStatus.WaitingSignal }, ..])
        {
            await Task.Delay(250);
        }

        return (((await run.GetCallsAsync(limit: 1)).Items[0].StartedAt - (await run.GetAsync()).CreatedAt).TotalMilliseconds, run.Id);
    }
}
