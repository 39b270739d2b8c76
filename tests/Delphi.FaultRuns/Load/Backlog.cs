using System.Diagnostics;
using Delphi.FaultRuns.Faults;
using Delphi.FaultRuns.Services;
using Delphi.Model.State;

namespace Delphi.FaultRuns.Load;

/// <summary>Watches what the tenants have left to do, without dispatching any of them.</summary>
internal static class Backlog
{
    // An ended run may still have a message to send to its parent.
    private const string Left = """
        SELECT greatest((SELECT count(*) FROM delphi.queue WHERE tenant = $1), (
          SELECT count(*) FROM delphi.runs
          WHERE tenant = $1 AND workflow = ANY (ARRAY(SELECT DISTINCT workflow FROM delphi.definitions WHERE tenant = $1))
            AND status = ANY ('{PENDING,DELAYED,RUNNING,WAITING_HUMAN,PAUSED,STOPPING,ROLLING_BACK}')))
        """;

    /// <summary>Waits for the backlog to shrink. False if it has stopped doing so, which the checker will have more to say about.</summary>
    public static async Task<bool> UntilAtMostAsync(Testbed testbed, int most)
    {
        var (least, sinceProgress) = (long.MaxValue, Stopwatch.StartNew());

        // An engine that has been broken on purpose may well never finish.
        var maxWait = testbed.Plan.Defect == Defect.Fencing ? TimeSpan.FromSeconds(45) : Testbed.MaxWait;
        while (sinceProgress.Elapsed < maxWait)
        {
            var left = 0L;
            foreach (var tenant in testbed.Tenants)
            {
                left += await IsForgottenAsync(testbed, tenant) ? 0 : await CountAsync(testbed, tenant);
            }

            if (left <= most)
            {
                return true;
            }

            if (left < least)
            {
                (least, sinceProgress) = (left, Stopwatch.StartNew());
            }

            await Task.Delay(500);
        }

        testbed.Report.Broken(Guarantee.WorkGoesOn, $"The backlog stayed at {least} or more for {maxWait}.");
        return false;
    }

    public static Task<long> CountAsync(Testbed testbed, BankTenant tenant) => testbed.Server.ScalarAsync<long>(tenant.Database, Left, tenant.Id);

    /// <summary>Whether no timer will look at the tenant before its daily recheck.</summary>
    public static Task<bool> IsAsleepAsync(Testbed testbed, BankTenant tenant) => testbed.Server.ScalarAsync<bool>(
        Server.Platform,
        "SELECT NOT EXISTS (SELECT FROM delphi.wake_index WHERE tenant = $1 AND least(wake_at, timeouts_at, cron_at, recheck_at) < now() + '1 hour')",
        tenant.Id);

    /// <summary>Whether the tenant was asleep while one and the same row was in its queue, which the wake index must never allow.</summary>
    public static async Task<bool> IsForgottenAsync(Testbed testbed, BankTenant tenant)
    {
        // A remote worker's steps keep no tenant awake.
        var rows = $"SELECT run_id || ' ' || xmin FROM delphi.queue WHERE tenant = $1 AND lane < {(int)Lane.LabelledHigh}";
        if (!testbed.Plan.HasTenants || !await IsAsleepAsync(testbed, tenant))
        {
            return false;
        }

        var before = await testbed.Server.QueryAsync(tenant.Database, rows, row => row.GetString(0), tenant.Id);
        return before.Count > 0
            && await IsAsleepAsync(testbed, tenant)
            && before.Intersect(await testbed.Server.QueryAsync(tenant.Database, rows, row => row.GetString(0), tenant.Id)).Any();
    }
}
