using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

internal sealed record Figures(double ChainRunsPerSecond, double CommittedStartsPerSecond, double LatencyP50Ms);

/// <summary>The three workloads that are compared with DBOS. Each is warmed up on a database that is then dropped.</summary>
internal static class Headline
{
    public static async Task<Figures> MeasureAsync(Bench bench) =>
        new(Math.Round(await ReportChainAsync(bench)), Math.Round(await ReportStartsAsync(bench)), Math.Round(await ReportLatencyAsync(bench), 2));

    public static async Task<double> ReportChainAsync(Bench bench)
    {
        await ChainAsync(bench, 20_000);
        return Bench.Report("Delphi: chain3, first start to last completion", await ChainAsync(bench, 40_000), "runs/s");
    }

    public static async Task<double> ReportStartsAsync(Bench bench)
    {
        await StartsAsync(bench, 30_000);
        return Bench.Report("Delphi: committed starts, no worker", await StartsAsync(bench, 100_000), "starts/s");
    }

    public static async Task<double> ReportLatencyAsync(Bench bench) =>
        Bench.Report("Delphi: idle, start until the third step runs (median)", await LatencyAsync(bench), "ms");

    private static async Task<double> ChainAsync(Bench bench, int runs)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using var app = await App.StartAsync(database);
        var chain = app.Chain;
        await (await chain.StartAsync(new Counter(0))).GetResultAsync();

        var began = await database.NowAsync();
        await Bench.CallAsync(runs, n => chain.StartAsync(new Counter(n), App.Committed));
        await database.UntilDrainedAsync();
        return await database.ChainRateAsync(began, runs);
    }

    private static async Task<double> StartsAsync(Bench bench, int runs)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using var app = await App.StartAsync(database, delphi => delphi.ClientOnly());
        var chain = app.Chain;
        await chain.StartAsync(new Counter(0));

        var clock = Stopwatch.StartNew();
        await Bench.CallAsync(runs, n => chain.StartAsync(new Counter(n), App.Committed));
        var seconds = clock.Elapsed.TotalSeconds;
        Bench.Require(await database.CountRunsAsync() == runs + 1, "every start is in the database");
        return runs / seconds;
    }

    private static async Task<double> LatencyAsync(Bench bench)
    {
        const int WarmUp = 100, Samples = 300;
        await bench.DropDatabasesAsync();
        var (database, timed) = (await bench.NewDatabaseAsync(), new TimedChain());
        await using var app = await App.StartAsync(database, delphi => delphi.AddWorkflow(timed));
        List<double> samples = [];
        for (var n = 0; n < WarmUp + Samples; n++)
        {
            await Task.Delay(10);
            var began = Stopwatch.GetTimestamp();
            var run = await app.Client.Workflow(timed).StartAsync(new Counter(n), App.Committed);
            Bench.Require((await run.GetResultAsync()).N == n + 3, "the output is right");
            samples.Add(Stopwatch.GetElapsedTime(began, timed.ThirdRanAt).TotalMilliseconds);
        }

        return Bench.Median(samples.Skip(WarmUp));
    }

    private sealed class TimedChain : Workflow<Counter, Counter>
    {
        public long ThirdRanAt { get; private set; }

        protected override Node<Counter> Define(Node<Counter> input) => input.Then("first", AddOne).Then("second", AddOne).Then("third", counter =>
        {
            ThirdRanAt = Stopwatch.GetTimestamp();
            return AddOne(counter);
        });

        private static Counter AddOne(Counter counter) => new(counter.N + 1);
    }
}
