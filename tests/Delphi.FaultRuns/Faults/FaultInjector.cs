using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.FaultRuns.Workers;
using Delphi.TestSupport.Proxy;

namespace Delphi.FaultRuns.Faults;

/// <summary>Makes a fault happen, and undoes it. A fault is counted only once it is known to have struck.</summary>
internal sealed class FaultInjector(Testbed testbed, Customers customers)
{
    // Statements of a start, a round, a lone outcome, a transactional step, an action, a firing, a mark, a drain's report, an event and a stream.
    private static readonly string[] Markers =
    [
        "delphi.add_runs", "delphi.change_queue_rows", "delphi.advance_run", "INSERT INTO ledger", "UPDATE delphi.actions",
        "INTO delphi.schedules", "INTO delphi.wake_index", "INTO delphi.epochs", "INTO delphi.events", "stream_items",
    ];

    private readonly ServerFaults _server = new(testbed, customers);
    private readonly StandbyFaults _standby = new(testbed, customers);
    private readonly UpgradeFaults _upgrade = new(testbed, customers);
    private readonly AlarmFaults _alarms = new(testbed, customers);
    private int _freezes;

    private IReadOnlyList<WorkerSlot> Slots => testbed.Fleet.Slots;

    public async Task InjectAsync(Fault fault, Random random)
    {
        await Task.Delay(random.Next(300));
        var duration = TimeSpan.FromMilliseconds(random.Next(1500));
        WorkerSlot[] victims = random.Next(5) == 0 ? [.. Slots] : [Slots[random.Next(Slots.Count)]];
        await (fault switch
        {
            Fault.WorkerKilled => Task.WhenAll(victims.Select(slot => testbed.Fleet.ReplaceAsync(slot, kill: true, duration))),
            Fault.WorkerFrozen => FreezeAsync(testbed.BusyTenants[random.Next(testbed.BusyTenants.Count)]),
            Fault.RemoteWorkerKilled => testbed.RemoteWorker.KillAsync(duration),
            Fault.CodeUpgraded => DeployOneAsync(),
            Fault.DelphiUpgraded => _upgrade.UpgradeOneAsync(),
            Fault.HintsDropped => DropHintsAsync(duration),
            Fault.LoginsRefused => _server.RefuseLoginsAsync(duration * 2),
            Fault.StandbyAway => _standby.LeaveAndReturnAsync(duration * 2),
            Fault.Failover => _standby.FailOverAsync(duration),
            Fault.FailoverToLaggingStandby => _standby.LeaveAndFailOverAsync(duration * 2),
            Fault.PostgresCrashed => _server.CrashAsync(duration),
            Fault.TablesAnalyzed => _server.AnalyzeAsync(random),
            Fault.ConnectionsCut => Task.WhenAll(victims.Select(slot => CutAsync(slot.Proxy, duration * 3))),
            Fault.CommitUnanswered => CutAfterCommitsAsync(),
            Fault.StorageAway => _alarms.CutStorageAsync(duration * 3),
            _ => EmptyRedisAsync(duration),
        });
        testbed.Report.Count("faults");
        testbed.Report.Count($"faults: {fault}");
    }

    // For up to a little over a lease, so that a living worker sometimes loses its leases.
    private static async Task CutAsync(TcpProxy proxy, TimeSpan duration)
    {
        proxy.Refuse = true;
        await Task.Delay(duration);
        proxy.Refuse = false;
    }

    private async Task DeployOneAsync()
    {
        await (testbed.Fleet.IsDeploying ? Task.CompletedTask : customers.HoldDisputeAsync());
        await testbed.Fleet.DeployOneAsync();
    }

    // The worker that takes the held transfer stays frozen, with all else that it has, until another has done that step in its place.
    private async Task FreezeAsync(BankTenant tenant)
    {
        // Every second one is a method, if all workers could take it.
        var isMethod = _freezes++ % 2 == 1 && testbed.Fleet.CurrentWorkers == Slots.Count;
        var transfer = testbed.HeldTransfers[await customers.PlaceExtraAsync(tenant, isHeld: true, isMethod)];
        var slot = Slots[await transfer.Taken];
        slot.Address = null;

        // Its host runs in this process, and would go on taking alarms for it and keeping them.
        slot.Storage?.Cut();
        await slot.Process!.FreezeAsync();
        await transfer.Overtaken;
        await slot.Process.ThawAsync();
        slot.Storage?.Mend();
        slot.Address = slot.Process.Address;
        await transfer.ReleaseAsync();
    }

    // Every tenant's hints are dropped. The quiet one is asleep, with no drain under way, when it gets an order.
    private async Task DropHintsAsync(TimeSpan duration)
    {
        var (quiet, balancer) = (BankTenant.Quiet, testbed.LoadBalancer);
        await Wait.UntilAsync(() => Backlog.IsAsleepAsync(testbed, quiet), "the quiet tenant to fall asleep", Testbed.MaxWait);
        balancer.Drops = true;
        await Wait.UntilAsync(() => !balancer.IsDraining(quiet.Id), "the quiet tenant's drains to end", Testbed.MaxWait);
        await customers.PlaceExtraAsync(quiet, isHeld: false);
        await Task.Delay(duration + Fleet.TimerPeriod);

        // Looked at now, since a later hint would rescue the order and so hide the loss.
        if (await Backlog.IsForgottenAsync(testbed, quiet))
        {
            testbed.Report.Broken(Guarantee.WakeIndexIsNeverLate, "An order was committed for the quiet tenant without a mark.");
        }

        balancer.Drops = false;
    }

    // A marker whose statement does not come now stays set, and cuts later. A round's always comes, since schedules keep firing.
    private Task CutAfterCommitsAsync()
    {
        var cuts = Slots.SelectMany(slot => Markers, (slot, marker) => CutAfterCommitAsync(slot.Proxy, marker)).ToList();
        return Wait.UntilAsync(() => cuts.Exists(cut => cut.IsCompletedSuccessfully), "a commit to go unanswered", Testbed.MaxWait);
    }

    private async Task CutAfterCommitAsync(TcpProxy proxy, string marker)
    {
        await proxy.CutBeforeReply(marker);
        testbed.Report.Count("transactions whose last reply was cut off");
    }

    private async Task EmptyRedisAsync(TimeSpan duration)
    {
        await testbed.Redis.KillAsync();
        await Task.Delay(duration);
        await testbed.Redis.RestartAsync();
    }
}
