using Delphi.Benchmarks.Harness;
using Microsoft.Extensions.Hosting;

namespace Delphi.Benchmarks.Flex;

/// <summary>Counts the executions of three idle deployments, side by side, for a real hour.</summary>
internal static class IdleHour
{
    // By then a remote worker makes its longest pauses.
    private static readonly TimeSpan Settling = TimeSpan.FromMinutes(21);

    public static async Task RunAsync(Bench bench)
    {
        await using var small = await Deployment.StartAsync(bench, 10);
        await using var large = await Deployment.StartAsync(bench, 10_000);
        await using var withWorker = await Deployment.StartAsync(bench, 10);
        var keys = Directory.CreateTempSubdirectory("delphi-keys-");
        using var worker = await StartWorkerAsync(withWorker, keys.FullName);
        (string Name, Deployment App)[] all = [("10 tenants", small), ("10,000 tenants", large), ("10 tenants and a remote worker", withWorker)];
        foreach (var (_, app) in all)
        {
            // As after some weeks, when each tenant's turn comes every 18 hours on average. The sample's daily report is not idleness.
            await app.Db.ExecuteAsync("""
                UPDATE delphi.schedules SET paused = true;
                UPDATE delphi.wake_index SET cron_at = NULL, recheck_at = now() + random() * interval '18 hours'
                """);
        }

        Console.WriteLine($"Set up. It now waits {Settling.TotalMinutes} minutes, and counts for an hour.");
        await Task.Delay(Settling);
        var began = DateTimeOffset.UtcNow;
        await Task.Delay(TimeSpan.FromHours(1));
        foreach (var (name, app) in all)
        {
            var calls = app.InvocationsSince(began);
            var gaps = calls.Zip(calls.Skip(1), (first, next) => next.StartedAt - (first.EndedAt ?? next.StartedAt));
            Bench.Report($"Executions in an idle hour with {name}", calls.Count, "");
            Bench.Report("  billed", Deployment.BilledSeconds(calls), "s");
            Bench.Report("  the longest stretch with none", gaps.Max().TotalMinutes, "min");
            Console.WriteLine($"  {string.Join(", ", calls.CountBy(call => call.FunctionName).Select(each => $"{each.Key} {each.Value}"))}");
            Trial.Require(
                await app.Db.ScalarAsync<bool>("SELECT min(recheck_at) > now() - interval '11 minutes' FROM delphi.wake_index"), "rechecks");
        }

        await worker.StopAsync();
        keys.Delete(recursive: true);
    }

    private static async Task<IHost> StartWorkerAsync(Deployment app, string keys)
    {
        var token = (await app.Api.PostAsync("tenants/t0/workers", """{"name":"idle","labels":["gpu"]}""")).Text("token");
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddDelphiWorker(options =>
            (options.Url, options.Token, options.KeyDirectory) = (new(app.Api.Http.BaseAddress!, "tenants/t0"), token, keys))
            .AddWorkflow<Checksum>();
        var host = builder.Build();
        await host.StartAsync();
        return host;
    }
}
