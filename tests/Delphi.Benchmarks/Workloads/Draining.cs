using System.Net.Http.Json;
using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>Empties the same backlog with the library's worker and through the dispatch endpoint.</summary>
internal static class Draining
{
    private const int Runs = 50_000;

    public static async Task RunAsync(Bench bench)
    {
        await ByWorkerAsync(bench);
        var (library, dispatched) = (await ByWorkerAsync(bench), await ByDispatchAsync(bench));
        Bench.Report("A backlog of chain3, by the library's worker", library, "runs/s");
        Bench.Report("The same through the dispatch endpoint", dispatched, "runs/s");
        Bench.Report("Dispatch to library", 100 * dispatched / library, "%");
    }

    public static async Task<double> ByWorkerAsync(Bench bench)
    {
        await bench.DropDatabasesAsync();
        var database = await bench.NewDatabaseAsync();
        await using (var client = await WebApp.StartAsync(database, delphi => delphi.ClientOnly()))
        {
            await WebApp.QueueAsync(client.Chain, Runs);
        }

        var began = await database.NowAsync();
        await using var worker = await WebApp.StartAsync(database);
        await database.UntilDrainedAsync();
        return await database.ChainRateAsync(began, Runs);
    }

    private static async Task<double> ByDispatchAsync(Bench bench)
    {
        await bench.DropDatabasesAsync();
        var (platform, database) = (await bench.NewDatabaseAsync(), await bench.NewDatabaseAsync());
        await using (var client = await WebApp.StartAsync(platform, delphi => delphi.AddTenants().ClientOnly().Configure(Silence)))
        {
            var name = new Npgsql.NpgsqlConnectionStringBuilder(database.ConnectionString).Database;
            await client.Services.GetRequiredService<TenantRegistry>().AddAsync("acme", new() { Database = name });
            await WebApp.QueueAsync(client.Chain.ForTenant("acme"), Runs);
        }

        // Not yet due as far as the timers know, so that it is the request below that drains.
        await platform.ExecuteAsync("UPDATE delphi.wake_index SET wake_at = NULL");
        var began = await database.NowAsync();
        await using var app = await WebApp.StartAsync(platform, delphi => delphi.AddTenants());
        using var http = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", WebApp.Key) } };
        using var response = await http.PostAsJsonAsync($"{app.Address}/api/dispatch/worker", new { tenantId = "acme" });
        Trial.Require((await response.Content.ReadAsStringAsync()).Contains("drained", StringComparison.Ordinal), "the request ran the drain");
        return await database.ChainRateAsync(began, Runs);

        static void Silence(DelphiOptions options) => options.Dispatch.Hints = HintTransport.None;
    }
}
