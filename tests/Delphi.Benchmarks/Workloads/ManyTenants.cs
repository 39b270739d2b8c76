using Delphi.Benchmarks.Harness;

namespace Delphi.Benchmarks.Workloads;

/// <summary>A thousand tenants with a database each, given a run each: first by callers who wait, then all due at the same moment.</summary>
internal static class ManyTenants
{
    private const int Tenants = 1000;
    private const string Connections = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'delphi'";
    private const string Opened = "SELECT sum(sessions)::bigint FROM pg_stat_database";

    public static async Task RunAsync(Bench bench)
    {
        await bench.DropDatabasesAsync();
        var platform = await bench.NewDatabaseAsync();
        await using (var app = await WebApp.StartAsync(platform, delphi => delphi.AddTenants()))
        {
            var (registry, clock) = (app.Services.GetRequiredService<TenantRegistry>(), Stopwatch.StartNew());
            await Parallel.ForAsync(0, Tenants, async (n, cancellation) => await registry.AddAsync($"t{n}", cancellationToken: cancellation));
            Bench.Report($"Creating and migrating {Tenants:N0} databases", clock.Elapsed.TotalSeconds, "s");

            await MeasureAsync(bench, "A run of chain3 for each, from 64 callers who wait for it", () => Trial.CallAsync(Tenants, async n =>
            {
                var run = await app.Chain.ForTenant($"t{n}").StartAsync(new Counter(n));
                Trial.Require((await run.GetResultAsync()).N == n + 3, "each tenant's run has its own output");
            }));
            Bench.Report("The process's peak memory", Process.GetCurrentProcess().PeakWorkingSet64 / 1e6, "MB");
            await ReportClosingAsync(bench);
        }

        await ServeByTimerAsync(bench, platform);
    }

    private static async Task ServeByTimerAsync(Bench bench, Db platform)
    {
        await using var starter = await WebApp.StartAsync(platform, delphi => delphi.AddTenants().ClientOnly().Configure(options =>
            (options.Dispatch.Hints, options.Database.IdleTimeout) = (HintTransport.None, TimeSpan.FromSeconds(1))));
        var runs = new RunHandle<Counter>[Tenants];
        await Trial.CallAsync(Tenants, async n => runs[n] = await starter.Chain.ForTenant($"t{n}").StartAsync(new Counter(n)));
        await UntilClosedAsync(bench, Connections);

        await MeasureAsync(bench, "A run for each, all due when a process starts, found by its timer", async () =>
        {
            await using var app = await WebApp.StartAsync(platform, delphi => delphi.AddTenants());
            await UntilNoneAsync(
                platform, "SELECT count(*) FROM delphi.wake_index WHERE wake_at IS NOT NULL", seconds: 600, "every tenant is served");
        });
        await Trial.CallAsync(Tenants, async n => Trial.Require((await runs[n].GetResultAsync()).N == n + 3, "each tenant's run has its own output"));
    }

    private static async Task MeasureAsync(Bench bench, string what, Func<Task> serve)
    {
        await using var watcher = await bench.Server.ConnectAsync();
        var (most, opened, clock) = (0L, await watcher.ScalarAsync<long>(Opened), Stopwatch.StartNew());
        var serving = serve();
        while (await Task.WhenAny(serving, Task.Delay(20)) != serving)
        {
            most = Math.Max(most, await watcher.ScalarAsync<long>(Connections));
        }

        await serving;
        Bench.Report(what, clock.Elapsed.TotalSeconds, "s");
        Bench.Report("  The most connections seen at once", most, "");
        Bench.Report("  Connections opened", await watcher.ScalarAsync<long>(Opened) - opened, "");
    }

    // The timers keep a connection to the platform database.
    private static async Task ReportClosingAsync(Bench bench)
    {
        var clock = Stopwatch.StartNew();
        await UntilClosedAsync(bench, $"{Connections} AND datname ~ '_t[0-9]+$'");
        Bench.Report("Until no tenant's database has a connection", clock.Elapsed.TotalSeconds, "s");
    }

    private static Task UntilClosedAsync(Bench bench, string count) => UntilNoneAsync(bench.Server, count, seconds: 60, "idle connections close");

    private static async Task UntilNoneAsync(Db database, string count, int seconds, string what)
    {
        await using var connection = await database.ConnectAsync();
        for (var clock = Stopwatch.StartNew(); await connection.ScalarAsync<long>(count) > 0; await Task.Delay(250))
        {
            Trial.Require(clock.Elapsed.TotalSeconds < seconds, what);
        }
    }
}
