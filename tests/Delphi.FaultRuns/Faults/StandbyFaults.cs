using System.Diagnostics;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.Testing;
using Npgsql;

namespace Delphi.FaultRuns.Faults;

/// <summary>Gives the server a real synchronous standby for the length of a fault, and then takes one of the two away.</summary>
internal sealed class StandbyFaults(Testbed testbed, Customers customers)
{
    private const string Name = "standby";

    private Server Server => testbed.Server;

    public Task LeaveAndReturnAsync(TimeSpan awayFor) => WithStandbyAsync(standby => LeaveAsync(standby, awayFor, then: async () =>
    {
        await standby.RestartAsync();
        await UntilCaughtUpAsync();
    }));

    public Task FailOverAsync(TimeSpan after) => WithStandbyAsync(async standby =>
    {
        await Task.Delay(after);
        await customers.PlaceExtraAsync(testbed.BusyTenants[0], isHeld: false);
        await Server.Primary.StopAsync(crash: true);
        await PromoteAsync(standby);
    });

    /// <summary>All that the primary committed while the standby was away is lost.</summary>
    public Task LeaveAndFailOverAsync(TimeSpan awayFor) => WithStandbyAsync(standby => LeaveAsync(standby, awayFor, then: async () =>
    {
        await Server.Primary.StopAsync(crash: true);
        await standby.RestartAsync();
        await PromoteAsync(standby);
    }));

    private Task WithStandbyAsync(Func<EmbeddedPostgres, Task> fault) => Server.ExclusivelyAsync(new() { ["wal_keep_size"] = "1GB" }, async () =>
    {
        var primary = Server.Primary;
        var standby = await primary.StartStandbyAsync(Name);
        try
        {
            await Server.SetAsync("synchronous_standby_names", Name);
            await UntilRequiredAsync();
            await fault(standby);
        }
        finally
        {
            await (Server.Primary == primary ? standby : primary).DisposeAsync();
        }
    });

    // Sessions heed the setting only once the checkpointer has read it, which it does before it takes a request.
    private async Task UntilRequiredAsync()
    {
        await Wait.UntilAsync(
            () => Server.ScalarAsync<bool>(Server.Platform, "SELECT EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync')"),
            "the standby to be synchronous",
            Testbed.MaxWait);
        await Server.ExecuteAsync(Server.Platform, "CHECKPOINT");
        await UntilCaughtUpAsync();
    }

    private async Task UntilCaughtUpAsync()
    {
        const string Sql = "SELECT EXISTS (SELECT FROM pg_stat_replication WHERE flush_lsn >= $1::pg_lsn)";
        var written = await Server.ScalarAsync<string>(Server.Platform, "SELECT pg_current_wal_flush_lsn()::text");
        await Wait.UntilAsync(() => Server.ScalarAsync<bool>(Server.Platform, Sql, written), "the standby to catch up", Testbed.MaxWait);
    }

    // A cancel, such as a client's timeout sends, makes Postgres report an unconfirmed commit as a success with a warning.
    private async Task LeaveAsync(EmbeddedPostgres standby, TimeSpan awayFor, Func<Task> then)
    {
        const string Cancel = "SELECT count(pg_cancel_backend(pid)) FROM pg_stat_activity WHERE usename = $1 AND wait_event = 'SyncRep'";
        testbed.StandbyChanges++;
        await standby.StopAsync(crash: true);
        var start = customers.PlaceExtraAsync(testbed.BusyTenants[0], isHeld: false);
        var (clock, rounds) = (Stopwatch.StartNew(), 0);
        await Wait.UntilAsync(
            async () =>
            {
                await Task.Delay(200);
                var cancelled = await Server.ScalarAsync<long>(Server.Platform, Cancel, Server.Role);
                testbed.Report.Count(Coverage.StandbyWaitsCancelled, cancelled);
                rounds += cancelled > 0 ? 1 : 0;

                // Release 1 is given the time to make its mistake, however slow the machine is.
                return testbed.Plan.Defect == Defect.Release1 ? start.IsCompleted : rounds >= 5 && clock.Elapsed > awayFor;
            },
            "commits to wait for the standby",
            Testbed.MaxWait);
        if (start.IsCompletedSuccessfully)
        {
            testbed.Report.Broken(Guarantee.UnconfirmedCommitsAreNotAcknowledged, $"Order {await start} was accepted while the standby was away.");
        }

        await then();
        testbed.StandbyChanges++;
        await start;
    }

    private async Task PromoteAsync(EmbeddedPostgres standby)
    {
        await using (var connection = new NpgsqlConnection($"{standby.ConnectionString};Pooling=false;Command Timeout=0"))
        {
            await connection.OpenAsync();
            await using var promote = new NpgsqlCommand($"SELECT pg_promote(true, {(int)Testbed.MaxWait.TotalSeconds})", connection);
            if (await promote.ExecuteScalarAsync() is not true)
            {
                throw new TimeoutException("The standby was not promoted.");
            }
        }

        Server.Primary = standby;
        foreach (var slot in testbed.Fleet.Slots)
        {
            slot.Proxy.Redirect(standby.ConnectionString);
        }
    }
}
