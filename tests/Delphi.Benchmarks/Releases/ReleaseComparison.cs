using System.Text.Json;
using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.Benchmarks.Releases;

/// <summary>Runs the workloads of Delphi.Benchmarks.App on release 1 and on today's code in turn, each in a process of its own.</summary>
internal static class ReleaseComparison
{
    private const string Project = "Delphi.Benchmarks.App";
    private const string Remote = "remote-";
    private const int Repeats = 3;

    private static readonly TimeSpan NetworkDelay = TimeSpan.FromMilliseconds(2);

    public static string[] Workloads { get; } =
    [
        "one-tenant", "many-tenants", "awaited", "transactional", "keyed", "8-kb", "starts", "lone-run", "quiet-tenant",
        $"{Remote}one-tenant", $"{Remote}lone-run",
    ];

    public static async Task RunAsync(Bench bench, params string[] workloads)
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        var today = Path.Join(Repository.Root, "tests", Project, "bin", output.Parent!.Name, output.Name);
        var release1 = await Release1.BuildAgainstAsync($"tests/{Project}");
        Console.WriteLine($"{$"Medians of {Repeats}",-48}{"release 1",12}{"today",12}{"ratio",8}   today's range");
        foreach (var workload in workloads)
        {
            List<Dictionary<string, double>> before = [], now = [];
            for (var repeat = 0; repeat < Repeats; repeat++)
            {
                before.Add(await MeasureAsync(bench, release1, workload));
                now.Add(await MeasureAsync(bench, today, workload));
            }

            foreach (var figure in now[0].Keys)
            {
                var values = now.ConvertAll(each => each[figure]);
                var (old, present) = (Bench.Median(before.Select(each => each[figure])), Bench.Median(values));
                Console.WriteLine(
                    $"{$"{workload}: {figure}",-48}{Bench.Format(old),12}{Bench.Format(present),12}{present / old,8:N2}   " +
                    $"{Bench.Format(values.Min())} to {Bench.Format(values.Max())}");
            }
        }
    }

    private static async Task<Dictionary<string, double>> MeasureAsync(Bench bench, string folder, string workload)
    {
        await bench.DropDatabasesAsync();
        var (warmUp, measured) = ((await bench.NewDatabaseAsync()).ConnectionString, (await bench.NewDatabaseAsync()).ConnectionString);
        using var proxy = workload.StartsWith(Remote, StringComparison.Ordinal) ? new DelayProxy(measured, NetworkDelay) : null;
        var (name, reached) = proxy is null ? (workload, measured) : (workload[Remote.Length..], proxy.ConnectionString);
        var printed = await Programs.RunAsync("dotnet", folder, $"{Project}.dll", name, warmUp, reached, measured);
        var figures = JsonSerializer.Deserialize<Dictionary<string, double>>(printed)!;
        if (figures.Remove("runs", out var runs) && proxy is not null)
        {
            figures["round trips/run"] = proxy.RoundTrips / runs;
        }

        return figures;
    }
}
