using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.FaultRuns.Workers;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Proxy;

namespace Delphi.FaultRuns.Faults;

/// <summary>Makes a fault happen, and undoes it. A fault is counted only once it is known to have struck.</summary>
internal sealed class Injector(World world, Customers customers)
{
    // Statements of a start, a round, a transactional step, an action, a firing, a mark, a drain's report, an event and a stream's write.
    private static readonly string[] Markers =
    [
        "delphi.insert_runs", "delphi.update_queue_rows", "INSERT INTO ledger", "UPDATE delphi.actions", "INTO delphi.schedules",
        "INTO delphi.wake_index", "INTO delphi.epochs", "INTO delphi.events", "stream_items",
    ];

    private readonly ServerFaults _server = new(world, customers);
    private readonly StandbyFaults _standby = new(world, customers);

    private IReadOnlyList<WorkerSlot> Slots => world.Fleet.Slots;

    public async Task InjectAsync(Fault fault, Random random)
    {
        await Task.Delay(random.Next(300));
        var duration = TimeSpan.FromMilliseconds(random.Next(1500));
        WorkerSlot[] victims = random.Next(5) == 0 ? [.. Slots] : [Slots[random.Next(Slots.Count)]];
        await (fault switch
        {
            Fault.WorkerKilled => Task.WhenAll(victims.Select(slot => world.Fleet.ReplaceAsync(slot, kill: true, duration))),
            Fault.WorkerFrozen => FreezeAsync(world.BusyTenants[random.Next(world.BusyTenants.Count)]),
            Fault.RemoteWorkerKilled => world.RemoteWorker.KillAsync(duration),
            Fault.CodeUpgraded => world.Fleet.DeployOneAsync(),
            Fault.DelphiUpgraded => UpgradeAsync(),
            Fault.HintsDropped => DropHintsAsync(duration),
            Fault.LoginsRefused => _server.RefuseLoginsAsync(duration * 2),
            Fault.StandbyAway => _standby.LeaveAndReturnAsync(duration * 2),
            Fault.Failover => _standby.FailOverAsync(duration),
            Fault.FailoverToLaggingStandby => _standby.LeaveAndFailOverAsync(duration * 2),
            Fault.PostgresCrashed => _server.CrashAsync(duration),
            Fault.TablesAnalyzed => _server.AnalyzeAsync(random),
            Fault.ConnectionsCut => Task.WhenAll(victims.Select(slot => CutAsync(slot.Proxy, duration * 3))),
            Fault.CommitUnanswered => CutAfterCommitsAsync(),
            _ => EmptyRedisAsync(duration),
        });
        world.Report.Count("faults");
        world.Report.Count($"faults: {fault}");
    }

    // For up to a little over a lease, so that a living worker sometimes loses its leases.
    private static async Task CutAsync(TcpProxy proxy, TimeSpan duration)
    {
        proxy.Refuse = true;
        await Task.Delay(duration);
        proxy.Refuse = false;
    }

    // The remote worker comes second, so that each release of it meets the other release of the app.
    private async Task UpgradeAsync()
    {
        await (world.Fleet.CurrentWorkers > 0 && !world.RemoteWorker.IsCurrent ? world.RemoteWorker.UpgradeAsync() : world.Fleet.UpgradeOneAsync());
        if (!world.Fleet.Upgraded.IsCompleted)
        {
            await WorkSideBySideAsync();
        }
    }

    // The deploy goes on only when each release has done steps for one tenant since now.
    private async Task WorkSideBySideAsync()
    {
        const string Sql = "SELECT engine, count(*) FROM ledger WHERE tenant = $1 AND at > $2 GROUP BY engine";
        var (tenant, since) = (world.BusyTenants[0], await world.Server.ScalarAsync<DateTime>(Server.Platform, "SELECT now()"));
        List<(string Engine, long Entries)> written = [];
        await Wait.UntilAsync(
            async () =>
            {
                await customers.PlaceExtraAsync(tenant, isBait: false);
                written = await world.Server.QueryAsync(tenant.Database, Sql, row => (row.GetString(0), row.GetInt64(1)), tenant.Id, since);
                return written.Count == 2;
            },
            "both releases to do steps",
            World.Patience);
        written.ForEach(each => world.Report.Count(each.Engine == Release1.Version ? Coverage.OldBesideNew : Coverage.NewBesideOld, each.Entries));
    }

    // Whoever takes the bait stays frozen, with all else that it holds, until another worker has done the bait's step in its place.
    private async Task FreezeAsync(BankTenant tenant)
    {
        var bait = world.Baits[await customers.PlaceExtraAsync(tenant, isBait: true)];
        var slot = Slots[await bait.Taken];
        slot.Address = null;
        await slot.Process!.FreezeAsync();
        await bait.Overtaken;
        await slot.Process.ThawAsync();
        slot.Address = slot.Process.Address;
        await bait.ReleaseAsync();
    }

    // Every tenant's hints are dropped. The quiet one is asleep, with no drain under way, when it gets an order.
    private async Task DropHintsAsync(TimeSpan duration)
    {
        var (quiet, switchboard) = (BankTenant.Quiet, world.Switchboard);
        await Wait.UntilAsync(() => Backlog.IsAsleepAsync(world, quiet), "the quiet tenant to fall asleep", World.Patience);
        switchboard.Drops = true;
        await Wait.UntilAsync(() => !switchboard.IsDraining(quiet.Id), "the quiet tenant's drains to end", World.Patience);
        await customers.PlaceExtraAsync(quiet, isBait: false);
        await Task.Delay(duration + Fleet.TimerPeriod);

        // Looked at now, since a later hint would rescue the order and so hide the loss.
        if (await Backlog.IsForgottenAsync(world, quiet))
        {
            world.Report.Broken(Promise.WakeIndexIsNeverLate, "An order was committed for the quiet tenant without a mark.");
        }

        switchboard.Drops = false;
    }

    // A trap whose statement does not come now stays set, and strikes later. A round's always comes, since schedules keep firing.
    private Task CutAfterCommitsAsync()
    {
        var cuts = Slots.SelectMany(slot => Markers, (slot, marker) => CutAfterCommitAsync(slot.Proxy, marker)).ToList();
        return Wait.UntilAsync(() => cuts.Exists(cut => cut.IsCompletedSuccessfully), "a commit to go unanswered", World.Patience);
    }

    private async Task CutAfterCommitAsync(TcpProxy proxy, string marker)
    {
        await proxy.CutBeforeReply(marker);
        world.Report.Count("transactions whose last reply was cut off");
    }

    private async Task EmptyRedisAsync(TimeSpan duration)
    {
        await world.Redis.KillAsync();
        await Task.Delay(duration);
        await world.Redis.RestartAsync();
    }
}
