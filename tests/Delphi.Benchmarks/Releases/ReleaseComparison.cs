using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.Benchmarks.Releases;

/// <summary>Runs the workloads of Delphi.Benchmarks.App on release 1 and on today's code in turn, and prints their medians.</summary>
internal static class ReleaseComparison
{
    public const string ColdDatabases = "cold-databases";

    private const string OneTenant = "one-tenant";
    private const string Remote = "remote-";
    private const string Rate = "runs/s";

    private static readonly string[] Variations =
        ["many-tenants", "dispatched-tenants", "awaited", "transactional", "bare-transactional", "keyed", "8-kb", "bare-8-kb"];

    private static readonly TimeSpan NetworkDelay = TimeSpan.FromMilliseconds(2);

    /// <summary>All but <see cref="ColdDatabases"/>, which needs 16 GB of disk.</summary>
    public static string[] Workloads { get; } =
        [OneTenant, .. Variations, "compacted", "starts", "lone-run", "quiet-tenant", $"{Remote}{OneTenant}", $"{Remote}lone-run"];

    public static async Task RunAsync(Bench bench, params string[] workloads)
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        await using var release1 = new BenchmarkApp(await Release1.BuildAgainstAsync($"tests/{BenchmarkApp.Project}"));
        await using var today = new BenchmarkApp(Path.Join(Repository.Root, "tests", BenchmarkApp.Project, "bin", output.Parent!.Name, output.Name));
        BenchmarkApp[] apps = [release1, today];
        foreach (var app in apps)
        {
            await Bench.WarmUpAsync(() => MeasureAsync(bench, app, OneTenant, kept: null));
        }

        Console.WriteLine($"{"Medians",-44}{"release 1",11}{"today",11}{"ratio",7}   today's range");
        foreach (var workload in workloads)
        {
            var (before, now) = await AlternateAsync(bench, apps, workload);
            foreach (var figure in now[0].Keys)
            {
                var values = now.ConvertAll(each => each[figure]);
                var (old, present) = (Bench.Median(before.Select(each => each[figure])), Bench.Median(values));
                Console.WriteLine(
                    $"{$"{workload}: {figure}",-44}{Bench.Format(old),11}{Bench.Format(present),11}{present / old,7:N2}   " +
                    $"{Bench.Format(values.Min())} to {Bench.Format(values.Max())}");
                if ((workload, figure, bench.Dbos) is ("lone-run", "ms", { } dbos))
                {
                    Bench.Report("  to DBOS", present / dbos.LatencyP50Ms, "times");
                }
            }
        }
    }

    // The first go of each is not counted. Short workloads vary most, and get more.
    private static async Task<(List<Dictionary<string, double>> Before, List<Dictionary<string, double>> Now)> AlternateAsync(
        Bench bench, BenchmarkApp[] apps, string workload)
    {
        await bench.DropDatabasesAsync();
        Db?[] kept = workload == ColdDatabases ? [await bench.NewDatabaseAsync(), await bench.NewDatabaseAsync()] : [null, null];
        List<Dictionary<string, double>> before = [], now = [];
        for (var go = 0; go <= (workload is OneTenant or "starts" ? 9 : 3); go++)
        {
            foreach (var (app, database, results) in apps.Zip(kept, [before, now]))
            {
                results.Add(await MeasureAsync(bench, app, workload, database));

                // The machine's speed drifts, so a share is of a rate that was measured at the same time.
                if (go > 0 && Variations.Contains(workload))
                {
                    results[^1]["% of one tenant"] = 100 * results[^1][Rate] / (await MeasureAsync(bench, app, OneTenant, kept: null))[Rate];
                }
            }
        }

        return (before[1..], now[1..]);
    }

    private static async Task<Dictionary<string, double>> MeasureAsync(Bench bench, BenchmarkApp app, string workload, Db? kept)
    {
        await (kept is null ? bench.DropDatabasesAsync() : Task.CompletedTask);
        var database = (kept ?? await bench.NewDatabaseAsync()).ConnectionString;
        using var proxy = workload.StartsWith(Remote, StringComparison.Ordinal) ? new DelayProxy(database, NetworkDelay) : null;
        var figures = await app.RunAsync(proxy is null ? workload : workload[Remote.Length..], proxy?.ConnectionString ?? database, database);
        if (figures.Remove("runs", out var runs) && proxy is not null)
        {
            figures["round trips/run"] = proxy.RoundTrips / runs;
        }

        return figures;
    }
}
