using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

internal sealed record Figures(double ChainRunsPerSecond, double CommittedStartsPerSecond, double LatencyP50Ms);

/// <summary>The three workloads that are compared with DBOS. Each figure is a median of three, after a warm-up.</summary>
internal static class Headline
{
    public static async Task<Figures> MeasureAsync(Bench bench) =>
        new(Math.Round(await ReportChainAsync(bench)), Math.Round(await ReportStartsAsync(bench)), Math.Round(await ReportLatencyAsync(bench), 2));

    public static async Task<double> ReportChainAsync(Bench bench)
    {
        await Bench.WarmUpAsync(() => ChainAsync(bench, 20_000));
        var rate = await Bench.MedianOfThreeAsync(() => ChainAsync(bench, 40_000));
        return Bench.Report("Delphi: chain3, first start to last completion", rate, "runs/s");
    }

    public static async Task<double> ReportStartsAsync(Bench bench) =>
        Bench.Report("Delphi: committed starts, no worker", await MedianAsync(bench, "starts", "starts/s"), "starts/s");

    public static async Task<double> ReportLatencyAsync(Bench bench) =>
        Bench.Report("Delphi: idle, start until the third step runs (median)", await MedianAsync(bench, "lone-run", "ms"), "ms");

    public static async Task<double> ChainAsync(Bench bench, int runs, Workflow<Counter, Counter>? asMethod = null)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using var app = await WebApp.StartAsync(database, delphi => _ = asMethod is null ? delphi : delphi.AddWorkflow(asMethod));
        var chain = asMethod is null ? app.Chain : app.Client.Workflow(asMethod);
        await (await chain.StartAsync(new Counter(0))).GetResultAsync();

        var began = await database.NowAsync();
        await Trial.CallAsync(runs, n => chain.StartAsync(new Counter(n), Trial.Committed));
        await database.UntilDrainedAsync();
        return await database.ChainRateAsync(began, runs, resultNode: (short)(asMethod is null ? 2 : 0));
    }

    private static async Task<double> MedianAsync(Bench bench, string workload, string figure)
    {
        await GoAsync();
        return await Bench.MedianOfThreeAsync(GoAsync);

        async Task<double> GoAsync()
        {
            await bench.DropDatabasesAsync();
            var database = (await bench.NewDatabaseAsync()).ConnectionString;
            return (await App.Workloads.All[workload](new(database, new(database))))[figure];
        }
    }
}
