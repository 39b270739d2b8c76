using System.Text.Json;
using Delphi.Benchmarks.Harness;
using Delphi.Benchmarks.Workloads;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.Benchmarks.Dbos;

/// <summary>Runs DBOS and Delphi against the same server, one after the other.</summary>
internal static class Comparison
{
    private const string Package = "@dbos-inc/dbos-sdk@5.3.0";

    // Its best of these counts, for each workload.
    private static readonly int[] PoolSizes = [10, 30, 64];

    public static async Task RunAsync(Bench bench)
    {
        var dbos = await MeasureDbosAsync(bench);
        var delphi = await Headline.MeasureAsync(bench);
        Bench.Report("chain3, Delphi to DBOS", delphi.ChainRunsPerSecond / dbos.ChainRunsPerSecond, "times");
        Bench.Report("Committed starts, Delphi to DBOS", delphi.CommittedStartsPerSecond / dbos.CommittedStartsPerSecond, "times");
        Bench.Report("Latency, Delphi to DBOS", delphi.LatencyP50Ms / dbos.LatencyP50Ms, "times");
    }

    private static async Task<Figures> MeasureDbosAsync(Bench bench)
    {
        var folder = await InstallAsync();
        List<Figures> tries = [];
        foreach (var poolSize in PoolSizes)
        {
            await bench.DropDatabasesAsync();
            var output = await Programs.RunAsync("node", folder, "driver.mjs", (await bench.NewDatabaseAsync()).Url, $"{poolSize}");
            tries.Add(JsonSerializer.Deserialize<Figures>(output.TrimEnd().Split('\n')[^1], JsonSerializerOptions.Web)!);
            Console.WriteLine($"DBOS with a pool of {poolSize}: {tries[^1]}");
        }

        var best = new Figures(tries.Max(t => t.ChainRunsPerSecond), tries.Max(t => t.CommittedStartsPerSecond), tries.Min(t => t.LatencyP50Ms));
        Bench.Report("DBOS: chain3, first start to last completion", best.ChainRunsPerSecond, "runs/s");
        Bench.Report("DBOS: committed starts, no worker", best.CommittedStartsPerSecond, "starts/s");
        Bench.Report("DBOS: idle, start until the third step runs (median)", best.LatencyP50Ms, "ms");
        return bench.Dbos = best;
    }

    private static async Task<string> InstallAsync()
    {
        var folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "dbos")).FullName;
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Dbos", "driver.mjs"), Path.Combine(folder, "driver.mjs"), overwrite: true);
        await Programs.RunAsync(
            OperatingSystem.IsWindows() ? "npm.cmd" : "npm", folder, "install", "--prefix", ".", "--no-audit", "--no-fund", Package);
        return folder;
    }
}
