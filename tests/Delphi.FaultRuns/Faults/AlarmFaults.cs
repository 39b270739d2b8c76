using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Faults;

/// <summary>What befalls a fleet that has alarms and no timers.</summary>
internal sealed class AlarmFaults(Testbed testbed, Customers customers)
{
    /// <summary>Orders must still be accepted meanwhile.</summary>
    public async Task CutStorageAsync(TimeSpan duration)
    {
        var (relays, before) = (testbed.Fleet.Slots.Select(slot => slot.Storage!).ToList(), testbed.Report[Coverage.AlarmsNotSent]);
        relays.ForEach(relay => relay.Cut());
        try
        {
            await Wait.UntilAsync(() => testbed.Report[Coverage.AlarmsNotSent] > before, "an alarm to be turned away", Testbed.MaxWait);
            await customers.PlaceExtraAsync(testbed.BusyTenants[0], isHeld: false);
            await Task.Delay(duration);
        }
        finally
        {
            relays.ForEach(relay => relay.Mend());
        }
    }

    /// <summary>
    /// Drops one order's hint and then kills the worker that has its step, when nothing else is going on. Under load another order's hint
    /// or alarm would come to the rescue.
    /// </summary>
    public async Task StrikeIdleFleetAsync()
    {
        await Wait.UntilAsync(IsIdleAsync, "every tenant to fall asleep, and the alarms to stop", Testbed.MaxWait);
        var before = testbed.Report[Coverage.HintsDropped];
        testbed.LoadBalancer.Drops = true;
        var transfer = testbed.HeldTransfers[await customers.PlaceExtraAsync(BankTenant.Quiet, isHeld: true)];
        await Wait.UntilAsync(() => testbed.Report[Coverage.HintsDropped] > before, "the order's hint", Testbed.MaxWait);
        testbed.LoadBalancer.Drops = false;

        await testbed.Fleet.ReplaceAsync(testbed.Fleet.Slots[await transfer.Taken], kill: true);
        transfer.ForgetFirstAttempt();
        await Wait.UntilAsync(async () => await Backlog.CountAsync(testbed, BankTenant.Quiet) == 0, "an alarm to end the order", Testbed.MaxWait);
        testbed.Report.Count(Coverage.RescuedByAlarms);
    }

    private async Task<bool> IsIdleAsync()
    {
        foreach (var tenant in testbed.Tenants)
        {
            if (testbed.LoadBalancer.IsDraining(tenant.Id) || !await Backlog.IsAsleepAsync(testbed, tenant))
            {
                return false;
            }
        }

        const string Sql = "SELECT NOT EXISTS (SELECT FROM delphi.alarms WHERE stays_until BETWEEN now() AND now() + '1 minute')";
        return await testbed.Server.ScalarAsync<bool>(Server.Platform, Sql);
    }
}
