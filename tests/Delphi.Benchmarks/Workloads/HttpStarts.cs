using System.Globalization;
using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>Starts over HTTP on Kestrel under wrk, which shares the machine: <c>echo</c> is buffered and <c>chain3</c> committed.</summary>
internal static class HttpStarts
{
    private const int Connections = 64;

    public static async Task RunAsync(Bench bench)
    {
        await Bench.WarmUpAsync(async () =>
        {
            await MeasureAsync(bench, "echo", withWorker: true);
            await MeasureAsync(bench, "chain3", withWorker: true);
        });
        foreach (var withWorker in (bool[])[false, true])
        {
            foreach (var (workflow, kind) in ((string, string)[])[("echo", "Buffered"), ("chain3", "Committed")])
            {
                var (rate, completed) = await Bench.MedianOfThreeAsync(() => MeasureAsync(bench, workflow, withWorker));
                Bench.Report($"{kind} starts over HTTP, {(withWorker ? "worker in the same process" : "no worker")}", rate, "starts/s");
                Bench.Report("  runs completed meanwhile", completed, "runs/s");
                if (bench.Dbos is { } dbos)
                {
                    Bench.Report("  to DBOS's starts in process", rate / dbos.CommittedStartsPerSecond, "times");
                }
            }
        }
    }

    private static async Task<(double Starts, double Completions)> MeasureAsync(Bench bench, string workflow, bool withWorker)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        long accepted, microseconds;
        var flushing = new Stopwatch();
        await using (var app = await WebApp.StartAsync(database, delphi => delphi.Configure(options => options.ClientOnly = !withWorker)))
        {
            await app.Client.CountRunsAsync();
            var output = await Programs.RunAsync(
                "wrk", AppContext.BaseDirectory, "-t1", $"-c{Connections}", "-d10s", "-s", "Workloads/start.lua",
                "-H", $"Authorization: Bearer {WebApp.Key}", $"{app.Address}/api/tenants/default/workflows/{workflow}/runs");
            var summary = Array.ConvertAll(output.TrimEnd().Split('\n')[^1].Split(' '), text => long.Parse(text, CultureInfo.InvariantCulture));
            (accepted, microseconds) = (summary[0], summary[1]);
            Trial.Require(summary[2] == 0, $"wrk saw no errors, not {summary[2]}");
            flushing.Start();
        }

        // The time to empty the buffer counts too. Requests that wrk left unanswered at its end may also have started runs.
        var seconds = (microseconds / 1e6) + flushing.Elapsed.TotalSeconds;
        var stored = await database.CountRunsAsync();
        Trial.Require(
            stored >= accepted && stored <= accepted + Connections, $"all {accepted} accepted runs are in the database, which has {stored}");
        return (accepted / seconds, await database.ScalarAsync<long>("SELECT count(*) FROM delphi.runs WHERE status = 'COMPLETED'") / seconds);
    }
}
