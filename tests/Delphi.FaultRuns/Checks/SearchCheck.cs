using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Checks;

/// <summary>Looks for a sample of a tenant's orders over HTTP, as an operator would, and holds its search index to its runs.</summary>
internal sealed class SearchCheck(Testbed testbed, BankTenant tenant, StoredData data)
{
    private const int LargestSample = 100;

    // The index has to have one line for each run that started before its end, in the block whose stretch holds the run.
    private const string Misindexed = """
        SELECT r.id FROM delphi.runs r
          LEFT JOIN (SELECT b.*, left(line, 36)::uuid AS id FROM delphi.search_blocks b, string_to_table(b.lines, E'\n') line WHERE tenant = $1) b
          ON b.id = r.id AND (r.created_at, r.id) >= (b.first_at, b.first_id) AND (r.created_at, r.id) <= (b.last_at, b.last_id)
        WHERE r.tenant = $1 AND r.created_at <= (SELECT max(last_at) FROM delphi.search_blocks WHERE tenant = $1)
        GROUP BY r.id HAVING count(b.id) <> 1
        """;

    public async Task RunAsync(IEnumerable<Placed> orders)
    {
        foreach (var run in await testbed.Server.QueryAsync(tenant.Database, Misindexed, row => row.GetGuid(0), tenant.Id))
        {
            testbed.Report.Broken(Guarantee.RunsAreFound, $"{tenant.Id}'s search index does not have {run} exactly once.");
        }

        var runs = data.Runs.ToLookup(run => run.Order);
        foreach (var placed in Sample(orders.Where(placed => placed is { Kind: StartKind.Keyed, Run: not null })))
        {
            await ExpectAsync($"search={placed.Key[1..^1]}", [placed.Run!.Value], Coverage.FoundByKey);
        }

        foreach (var placed in Sample(orders.Where(placed => AttributeCheck.NamesItsOrder(placed.Workflow))))
        {
            var named = runs[placed.Order.Id].Where(run => AttributeCheck.NamesItsOrder(run.Definition.Workflow));
            await ExpectAsync($"attribute=order={placed.Order.Id}", named.Select(run => run.Id), Coverage.FoundByAttribute);
        }
    }

    // Evenly spread over the run, and so over its faults.
    private static IEnumerable<Placed> Sample(IEnumerable<Placed> orders) =>
        orders.Chunk(Math.Max(10, orders.Count() / LargestSample)).Select(stretch => stretch[0]);

    private async Task ExpectAsync(string filter, IEnumerable<Guid> runs, string figure)
    {
        var listed = await testbed.Api.ListAsync($"{tenant.Id}/runs?{filter}");
        var (found, due) = (OrderRecords.Spell(listed.Select(run => run.GetProperty("runId").GetGuid()).Order()), OrderRecords.Spell(runs.Order()));
        if (found != due)
        {
            testbed.Report.Broken(Guarantee.RunsAreFound, $"In {tenant.Id}, {filter} finds {found}, not {due}.");
        }

        testbed.Report.Count(figure, listed.Count);
    }
}
