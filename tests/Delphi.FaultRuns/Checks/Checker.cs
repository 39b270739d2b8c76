using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;
using Delphi.TestSupport.History;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds the databases and the provider to the orders that were placed.</summary>
internal sealed class Checker(Testbed testbed, Customers customers)
{
    private readonly ILookup<long, ProviderEffect> _effects = testbed.Provider.Effects.ToLookup(effect => effect.Call.Order);

    private Report Report => testbed.Report;

    public async Task CheckAsync()
    {
        if (testbed.Fleet.Slots.FirstOrDefault(slot => slot.Process!.HasExited) is { } dead)
        {
            throw new InvalidOperationException($"Worker {dead.Number} has exited by itself. See {testbed.Fleet.LogFolder}.");
        }

        testbed.RemoteWorker.ThrowIfExited();
        List<(string Database, StoredRun Run)> all = [];
        foreach (var tenant in testbed.Tenants)
        {
            if (await Backlog.IsForgottenAsync(testbed, tenant))
            {
                Report.Broken(Guarantee.WakeIndexIsNeverLate, $"{tenant.Id} has work in its queue, and no timer will wake it.");
            }

            var data = await StoredData.ReadAsync(testbed.Server, tenant, testbed.Plan.StaysOnRelease1);
            var byId = data.Runs.ToDictionary(run => run.Id);
            data.Runs.ForEach(run => CheckHistory(run, run.ForkedFrom is { } source ? byId[source] : null));
            all.AddRange(data.Runs.Select(run => (tenant.Database, run)));
            Placed[] orders = [.. customers.Orders.Where(placed => placed.Tenant == tenant), .. FiringsOf(tenant)];
            CheckBalances(tenant, data, CheckOrders(tenant, orders, data));
            new LimitCheck(tenant, data, orders, Report).Run();
            if (!testbed.Plan.StaysOnRelease1)
            {
                await new SearchCheck(testbed, tenant, data).RunAsync(orders);
                await new IncidentCheck(testbed, tenant, data).RunAsync();
            }
        }

        Report.Count(Coverage.Effects, _effects.Sum(order => order.Count()));
        new ConnectionCheck(testbed).CountCrowdedSeconds(all);
        Report.Count("orders", customers.Orders.Count());
        Report.Count(Coverage.MethodOrders, customers.Orders.Count(placed => placed.IsMethod));
        if (testbed.Plan.Fleet == FleetKind.Upgrade)
        {
            await new Release1Check(testbed).CheckAsync(all.Select(each => each.Run));
        }

        foreach (var database in testbed.TenantDatabases)
        {
            const string Sql = "SELECT count(*)::int FROM (SELECT FROM delphi.history GROUP BY stamp HAVING count(DISTINCT tenant) > 1) shared";
            Report.Count(Coverage.SharedTransactions, await testbed.Server.ScalarAsync<int>(database, Sql));
        }
    }

    private static Dictionary<int, ReplayState> KeptBy(StoredRun fork, StoredRun source)
    {
        var (rules, forked) = (new HistoryRules(source.Definition), fork.History[0]);
        foreach (var past in source.History.TakeWhile(past => past.At <= forked.At))
        {
            rules.Add(past.Entry);
        }

        return rules.KeptByFork(source.Definition.IndexOf(forked.Entry.Step!)!.Value);
    }

    private IEnumerable<Placed> FiringsOf(BankTenant tenant) => customers.Firings.TryGetValue(tenant.Id, out var span)
        ? Enumerable.Sequence(span.First, span.Last, Customers.SecondsBetweenFirings)
            .Select(second => new Placed(tenant, "interest", Order.OfFiring(second), StartKind.Keyed))
        : [];

    private void CheckHistory(StoredRun run, StoredRun? source)
    {
        Report.Count("runs");
        Report.Count($"runs: {run.Definition.Workflow}");
        Report.Count(Coverage.Rollbacks, run.Entries("rollback_completed").Count());
        var expired = run.History.Count(past => past.Entry.Detail?.StartsWith("Its lease expired", StringComparison.Ordinal) == true);
        Report.Count(Coverage.LeasesExpired, expired);
        foreach (var (_, _, entry) in run.History.Where(past => past.Entry.Type.Split('_')[^1] is "retrying" or "failed"))
        {
            if (entry.Detail?.Contains("28P01", StringComparison.Ordinal) == true)
            {
                Report.Broken(Guarantee.RefusedLoginsSpendNoAttempt, $"Run {run.Id}, {entry.Type} {entry.Step}: {entry.Detail.Split('\n')[0]}");
            }
        }

        // Its rules need its order, so MethodCheck has them.
        if (run.Definition.IsMethod)
        {
            return;
        }

        try
        {
            HistoryRules.Check(run.Definition, run.History.Select(past => (past.Sequence, past.Entry)), source is null ? null : KeptBy(run, source));
        }
        catch (InvalidOperationException error)
        {
            Report.Broken(Guarantee.HistoriesAreLegal, $"Run {run.Id}: {error.Message}");
        }
    }

    /// <summary>Gives each order once for each time that its money was to move.</summary>
    private List<Placed> CheckOrders(BankTenant tenant, Placed[] orders, StoredData data)
    {
        var (runs, ledger) = (data.Runs.ToLookup(run => run.Order), data.Ledger.ToLookup(entry => entry.Order));
        var seen = runs.Select(order => order.Key).Union(ledger.Select(order => order.Key));
        foreach (var stray in seen.Except(orders.Select(placed => placed.Order.Id)))
        {
            Report.Broken(
                stray < 0 ? Guarantee.FiringsHappenOnce : Guarantee.WritesHappenOnce, $"{tenant.Id} has order {stray}, which nobody placed.");
        }

        List<Placed> due = [];
        foreach (var placed in orders)
        {
            var order = new OrderRecords(placed, [.. runs[placed.Order.Id]], [.. ledger[placed.Order.Id]], [.. _effects[placed.Order.Id]], Report);
            due.AddRange(Enumerable.Repeat(placed, order.Runs.Count == 0 ? new OrderCheck(order).Run() : CheckOrder(order, data)));
        }

        return due;
    }

    /// <summary>Gives how often its money was to move.</summary>
    private int CheckOrder(OrderRecords order, StoredData data)
    {
        new OperationCheck(order).Run();
        new FeatureCheck(order, data, customers.Followers).Run();
        new RequestCheck(order, customers.Diners).Run();
        new AttributeCheck(order, data).Run();
        switch (order.Placed.Workflow)
        {
            case var workflow when LimitCheck.Covers(workflow):
                LimitCheck.CheckOrder(order);
                return 1;
            case "claim":
                new ClaimCheck(order, data).Run();
                return 1;
            case "dispute":
                new DisputeCheck(order).Run();
                break;
        }

        new MethodCheck(order, data).Run();
        return new OrderCheck(order).Run();
    }

    private void CheckBalances(BankTenant tenant, StoredData data, List<Placed> started)
    {
        var due = started.SelectMany(OrderCheck.EntriesDue).ToLookup(entry => entry.Account, entry => entry.Amount);
        foreach (var (account, balance) in data.Balances.Where(account => account.Value != due[account.Key].Sum()))
        {
            Report.Broken(Guarantee.BalancesAddUp, $"{tenant.Id}'s account {account} holds {balance}, not {due[account].Sum()}.");
        }

        // Accounts open at nothing, so they must have lost exactly what the provider has gained.
        var paidOut = started.Distinct().SelectMany(placed => _effects[placed.Order.Id], (_, effect) => effect.Call)
            .Sum(call => call.Kind == "pay" ? call.Amount : -call.Amount);
        if (data.Balances.Values.Sum() is var sum && sum + paidOut != 0)
        {
            Report.Broken(Guarantee.BalancesAddUp, $"{tenant.Id}'s accounts hold {sum} in all, and the provider has {paidOut}.");
        }
    }
}
