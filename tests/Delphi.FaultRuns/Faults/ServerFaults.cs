using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Faults;

/// <summary>What befalls a lone Postgres server.</summary>
internal sealed class ServerFaults(Testbed testbed, Customers customers)
{
    private Server Server => testbed.Server;

    private int LoginsRefused => testbed.Fleet.Slots.Sum(slot => slot.Proxy.LoginsRefused);

    // With these settings the crash really loses each late commit that Delphi did not ask to be flushed.
    public Task CrashAsync(TimeSpan downFor) => Server.ExclusivelyAsync(
        new() { ["synchronous_commit"] = "off", ["wal_writer_delay"] = "2s" },
        async () =>
        {
            await customers.PlaceExtraAsync(testbed.BusyTenants[0], isHeld: false);
            await Server.Primary.StopAsync(crash: true);
            await Task.Delay(downFor);
            await Server.Primary.RestartAsync();
        });

    /// <summary>Gives each database's tables new statistics at a moment of its own, and vacuums some.</summary>
    public Task AnalyzeAsync(Random random) => Task.WhenAll(testbed.TenantDatabases.Append(Server.Platform).Distinct().Select(async database =>
    {
        var (after, command) = (random.Next(1000), random.Next(2) == 0 ? "ANALYZE" : "VACUUM ANALYZE");
        await Task.Delay(after);
        var tables = await Server.ScalarAsync<string>(
            database, "SELECT string_agg('delphi.' || tablename, ', ') FROM pg_tables WHERE schemaname = 'delphi'");
        await Server.ExecuteAsync(database, $"{command} {tables}");
    }));

    /// <summary>As in a password rotation. Some idle connections are ended, so that the workers need new ones while others go on working.</summary>
    public async Task RefuseLoginsAsync(TimeSpan duration)
    {
        const string EndSome = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = $1 AND state = 'idle' AND random() < 0.3";
        var before = LoginsRefused;
        await Server.RefuseLoginsAsync(true);
        try
        {
            await Wait.UntilAsync(
                async () =>
                {
                    await Server.ExecuteAsync(Server.Platform, EndSome, Server.Role);
                    await Task.Delay(300);
                    return LoginsRefused > before;
                },
                "a login to be refused",
                Testbed.MaxWait);
            await Task.Delay(duration);
        }
        finally
        {
            await Server.RefuseLoginsAsync(false);
        }

        testbed.Report.Count(Coverage.LoginsRefused, LoginsRefused - before);
    }
}
