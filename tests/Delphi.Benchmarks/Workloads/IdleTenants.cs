using Delphi.Benchmarks.Harness;
using Delphi.Tenancy.Sweeps;

namespace Delphi.Benchmarks.Workloads;

/// <summary>
/// What a tick of the three timers costs with 10 idle tenants and with 10,000, which share a database so that they can be made quickly.
/// </summary>
internal static class IdleTenants
{
    public static async Task RunAsync(Bench bench)
    {
        await MeasureAsync(bench, 10);
        foreach (var tenants in (int[])[10, 10_000])
        {
            var took = await MeasureAsync(bench, tenants);
            Bench.Report($"A tick of all three timers with {tenants:N0} idle tenants (median), no tenant connection", took, "ms");
        }
    }

    private static async Task<double> MeasureAsync(Bench bench, int tenants)
    {
        await bench.DropDatabasesAsync();
        var platform = await bench.NewDatabaseAsync();
        var shared = new Npgsql.NpgsqlConnectionStringBuilder((await bench.NewDatabaseAsync()).ConnectionString);
        await using (var app = await WebApp.StartAsync(platform, delphi => delphi.AddTenants()))
        {
            var registry = app.Services.GetRequiredService<TenantRegistry>();
            await Trial.CallAsync(tenants, n => registry.AddAsync($"t{n}", new() { Database = shared.Database }));
            await TestSupport.Wait.UntilAsync(
                () => platform.ScalarAsync<bool>("SELECT NOT EXISTS (SELECT FROM delphi.wake_index WHERE wake_at IS NOT NULL)"),
                "each new tenant's first drain",
                TimeSpan.FromMinutes(5));
        }

        // From here on, any attempt to reach a tenant would fail and be recorded in the wake index.
        await bench.Server.ExecuteAsync($"ALTER DATABASE {shared.Database} ALLOW_CONNECTIONS false");
        await platform.ExecuteAsync("VACUUM ANALYZE");
        await using var timers = await WebApp.StartAsync(platform, delphi => delphi.AddTenants());
        List<double> times = [];
        for (var tick = 0; tick < 500; tick++)
        {
            var clock = Stopwatch.StartNew();
            foreach (var sweep in Enum.GetValues<Sweep>())
            {
                Trial.Require(
                    await timers.Services.GetRequiredService<Sweeper>().SweepAsync(sweep, CancellationToken.None) == 0, "no tenant is dispatched");
            }

            times.Add(clock.Elapsed.TotalMilliseconds);
        }

        Trial.Require(
            await platform.ScalarAsync<long>("SELECT count(*) FROM delphi.wake_index WHERE failures = 0") == tenants, "no tenant was tried");
        return Bench.Median(times);
    }
}
