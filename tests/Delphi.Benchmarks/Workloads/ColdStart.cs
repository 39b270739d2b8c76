using System.Net.Http.Json;
using Delphi.Benchmarks.Harness;
using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.Benchmarks.Workloads;

/// <summary>
/// From launching a ReadyToRun worker under the test host: Delphi until its first completed step, an empty app until its one query is back.
/// </summary>
internal static class ColdStart
{
    private const int Samples = 9;

    public static async Task RunAsync(Bench bench)
    {
        var delphiApp = await PublishedApp.PublishAsync("src/Delphi.App", readyToRun: true);
        var emptyApp = await PublishedApp.PublishAsync("tests/Delphi.EmptyApp", readyToRun: true);
        await bench.DropDatabasesAsync();
        var platform = await bench.NewDatabaseAsync();
        await using var client = await WebApp.StartAsync(
            platform, delphi => delphi.AddTenants().ClientOnly().Configure(options => options.Dispatch.Hints = HintTransport.None));
        await client.Services.GetRequiredService<TenantRegistry>().AddAsync("acme");
        var options = new FunctionsHostOptions
        {
            Settings = { ["ConnectionStrings__Platform"] = platform.ConnectionString, ["Delphi__AdminKey"] = WebApp.Key },
        };
        using var http = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", WebApp.Key) } };

        List<(double Empty, double Delphi)> samples = [];
        for (var i = 0; i <= Samples; i++)
        {
            samples.Add((await EmptyAsync(), await DelphiAsync()));
        }

        var (empty, delphi) = (Bench.Median(samples.Skip(1).Select(s => s.Empty)), Bench.Median(samples.Skip(1).Select(s => s.Delphi)));
        Bench.Report("An empty worker, launch to its first query (median)", empty, "ms");
        Bench.Report("Delphi.App, launch to its first completed step (median)", delphi, "ms");
        Bench.Report("Delphi to empty", delphi / empty, "times");

        async Task<double> EmptyAsync()
        {
            var began = await platform.NowAsync();
            await using var host = await FunctionsTestHost.StartAsync(emptyApp, options);
            return (await http.GetFromJsonAsync<DateTime>(new Uri(host.Address, "api/now")) - began).TotalMilliseconds;
        }

        async Task<double> DelphiAsync()
        {
            var run = await client.Chain.ForTenant("acme").StartAsync(new Counter(1));
            var began = await platform.NowAsync();
            await using var host = await FunctionsTestHost.StartAsync(delphiApp, options);
            using var drained = await http.PostAsJsonAsync(new Uri(host.Address, "api/dispatch/worker"), new { tenantId = "acme" });
            Trial.Require((await run.GetResultAsync()).N == 4, "the run completed");
            return ((await run.GetHistoryAsync()).First(entry => entry.Type == "step_completed").At - began).TotalMilliseconds;
        }
    }
}
