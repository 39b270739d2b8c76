using System.Text.Json;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds a tenant's error groups and its line in the fleet list to its failed runs, which the other checks hold to the orders.</summary>
internal sealed class IncidentCheck(Testbed testbed, BankTenant tenant, StoredData data)
{
    private const int MostCounted = 1000;

    private readonly List<StoredRun> _failed = data.Runs.FindAll(run => run.Status == "FAILED");

    public async Task RunAsync()
    {
        await CheckErrorGroupsAsync();
        await (testbed.Plan.HasTenants ? CheckFleetListAsync() : Task.CompletedTask);
    }

    private static string Spell(IEnumerable<KeyValuePair<string, int>> counts) =>
        OrderRecords.Spell(counts.Select(count => $"{count.Key} {count.Value}").Order(StringComparer.Ordinal));

    private async Task CheckErrorGroupsAsync()
    {
        var groups = await testbed.Api.ListAsync($"{tenant.Id}/runs/errors?limit=1000");
        var found = Spell(groups.AggregateBy(group => $"{group.GetProperty("workflow")}", 0, (sum, group) => sum + CountOf(group)));
        var due = Spell(_failed.CountBy(run => run.Definition.Workflow));
        if (found != due)
        {
            testbed.Report.Broken(Guarantee.ErrorGroupsAddUp, $"{tenant.Id}'s error groups have {found}, not {due}.");
        }

        foreach (var group in groups)
        {
            var filter = $"status=FAILED&workflow={group.GetProperty("workflow")}&errorGroup={group.GetProperty("id")}";
            if (CountOf(await testbed.Api.RetryAsync(HttpMethod.Get, $"{tenant.Id}/runs/count?{filter}")) is var count && count != CountOf(group))
            {
                testbed.Report.Broken(Guarantee.ErrorGroupsAddUp, $"In {tenant.Id}, {count} runs are found by the group {group}.");
            }

            testbed.Report.Count(Coverage.GroupedFailures, CountOf(group));
        }

        static int CountOf(JsonElement counted) => counted.GetProperty("count").GetInt32();
    }

    // The tenant's last drain may not have reported yet. After a defect it may never.
    private async Task CheckFleetListAsync()
    {
        var (found, due) = ("", $"[{Math.Min(_failed.Count, MostCounted)} failed, 0 waiting, 0 stranded, unreachable: False]");
        try
        {
            var patience = TimeSpan.FromSeconds(testbed.Plan.Defect is null ? 30 : 1);
            await Wait.UntilAsync(async () => (found = await ReadLineAsync()) == due, "the fleet list", patience);
            testbed.Report.Count(Coverage.FleetFailures, _failed.Count);
        }
        catch (TimeoutException)
        {
            testbed.Report.Broken(Guarantee.FleetListIsRight, $"The fleet list has {tenant.Id} as {found}, not {due}.");
        }
    }

    private async Task<string> ReadLineAsync()
    {
        using var response = await Api.TrySendAsync(testbed.Fleet.Any(), HttpMethod.Get, "fleet?limit=1000", body: null);
        var lines = (await testbed.Api.ReadAsync(response))?.GetProperty("items").EnumerateArray().ToList() ?? [];
        return OrderRecords.Spell(lines.Where(line => line.GetProperty("tenantId").ValueEquals(tenant.Id)).Select(line =>
            $"{line.GetProperty("failedRuns")} failed, {line.GetProperty("waitingRuns")} waiting, {line.GetProperty("strandedRuns")} stranded, " +
            $"unreachable: {line.GetProperty("unreachable")}"));
    }
}
