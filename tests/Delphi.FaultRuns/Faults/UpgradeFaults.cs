using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.FunctionsHost.Publishing;
using Npgsql;

namespace Delphi.FaultRuns.Faults;

/// <summary>Upgrades one process from release 1, and has both releases work beside each other.</summary>
internal sealed class UpgradeFaults(Testbed testbed, Customers customers)
{
    // The remote worker comes second, so that each release of it meets the other release of the app.
    public async Task UpgradeOneAsync()
    {
        var (remote, isFirst) = (testbed.RemoteWorker, testbed.Fleet.CurrentWorkers == 0);
        await (!isFirst && !remote.IsCurrent ? remote.UpgradeAsync() : testbed.Fleet.UpgradeOneAsync());
        if (!testbed.Fleet.Upgraded.IsCompleted)
        {
            await WorkSideBySideAsync();
            await (isFirst ? DrainMethodOnRelease1Async() : Task.CompletedTask);
        }
    }

    // The deploy goes on only when each release has done graphs' steps for one tenant since now, and a method has done some too.
    private async Task WorkSideBySideAsync()
    {
        const string Sql = "SELECT workflow, engine FROM ledger l JOIN delphi.runs r ON r.id = l.run_id WHERE l.tenant = $1 AND l.at > $2";
        var (tenant, since) = (testbed.BusyTenants[0], await testbed.Server.ScalarAsync<DateTime>(Server.Platform, "SELECT now()"));
        List<string> written = [];
        await Wait.UntilAsync(
            async () =>
            {
                await customers.PlaceExtraAsync(tenant, isHeld: false, isMethod: !written.Contains(Coverage.MethodsBesideOld) && written.Count > 0);
                written = await testbed.Server.QueryAsync(tenant.Database, Sql, FigureOf, tenant.Id, since);
                return written.Distinct().Count() == 3;
            },
            "both releases to do steps",
            Testbed.MaxWait);
        written.ForEach(figure => testbed.Report.Count(figure));

        static string FigureOf(NpgsqlDataReader row) => Outlines.IsMethod(row.GetString(0)) ? Coverage.MethodsBesideOld
            : row.GetString(1) == Release1.Version ? Coverage.OldBesideNew : Coverage.NewBesideOld;
    }

    // Release 1 passes over a method's work, but must not put a tenant to sleep that has nothing else. In a busy one that would not show.
    private async Task DrainMethodOnRelease1Async()
    {
        var quiet = BankTenant.Quiet;
        await customers.PlaceDelayedMethodAsync(quiet, seconds: 3);
        await Wait.UntilAsync(
            async () =>
            {
                using var drain = await Api.TrySendAsync(testbed.Fleet.AnyOld(), HttpMethod.Post, "dispatch/worker", new { tenantId = quiet.Id });
                testbed.Report.Count(Coverage.OldDrainsOfMethod, drain is { IsSuccessStatusCode: true } ? 1 : 0);
                if (await Backlog.IsForgottenAsync(testbed, quiet))
                {
                    testbed.Report.Broken(Guarantee.WakeIndexIsNeverLate, "Release 1 put the quiet tenant to sleep with a method's work queued.");
                    return true;
                }

                await Task.Delay(500);
                return await Backlog.CountAsync(testbed, quiet) == 0;
            },
            "the quiet tenant's method to end",
            Testbed.MaxWait);
    }
}
