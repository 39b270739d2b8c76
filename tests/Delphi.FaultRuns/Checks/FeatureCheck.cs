using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Workers;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.FaultRuns.Checks;

/// <summary>Checks what an order left in the tables of events, streams and budgets, and who ran and intercepted its steps.</summary>
internal sealed class FeatureCheck(OrderRecords records, StoredData data, StreamFollowers followers)
{
    private readonly StoredRun _run = records.Root;

    public void Run()
    {
        CheckEvents();
        CheckStream();
        CheckBudget();
        CheckWorkers();
        CheckStamps();
        records.Report.Count(Coverage.FanOutItems, _run.Entries("step_completed", "pay").Count(past => past.Entry.Item is not null));
        records.Report.Count(Coverage.OrdersOfBothReleases, records.Ledger.DistinctBy(entry => entry.Engine).Count() > 1 ? 1 : 0);
    }

    // That each had its effect once shows in the order's runs and signals.
    private void CheckEvents()
    {
        var (events, id) = (data.Events[records.Order.Id].ToList(), records.Order.Id);
        var (what, due) = records.Placed.Kind switch
        {
            StartKind.Event => ("events", [$"{id}/late STALE []", $"{id}/opened PROCESSED [{_run.Id}]", $"{id}/released PROCESSED [{_run.Id}]"]),
            StartKind.Webhook => ("webhooks", [$"webhook/stripe.claim.filed/{id} PROCESSED [{_run.Id}]"]),
            _ => ("events", Array.Empty<string>()),
        };
        var found = events.Select(stored => $"{stored.Key} {stored.Status} {OrderRecords.Spell(stored.Runs)}");
        records.ExpectAll(Guarantee.EventsTakeEffectOnce, $"its {what}", found, due);
        events.ForEach(stored => records.Report.Count($"{what}: {stored.Status}"));
    }

    // Each attempt's lines stand together, from its first on, and the last attempt is the one that completed.
    private void CheckStream()
    {
        var items = data.Streams[_run.Id].ToList();
        var values = items.ConvertAll(item => item.Value);
        var cutShort = values.GroupBy(value => value.Split('/')[0]).Where(attempt => attempt.Key != _run.Output)
            .SelectMany(attempt => attempt.Select((_, line) => $"{attempt.Key}/{line}"));
        var whole = Enumerable.Range(0, records.Order.Parts).Select(line => $"{_run.Output}/{line}");
        records.ExpectAll(Guarantee.StreamsAreWhole, "its stream", values, records.Placed.Workflow == "statement" ? cutShort.Concat(whole) : []);
        records.ExpectAll(Guarantee.StreamsAreWhole, "its offsets", items.Select(item => item.Offset), items.Select((_, offset) => (long)offset));
        records.Report.Count(Coverage.StreamItems, items.Count);
        CheckFollower(byLink: false, "what its follower got", Coverage.StreamsFollowed);
        CheckFollower(byLink: true, "what its link gave", Coverage.LinksFollowed);

        void CheckFollower(bool byLink, string what, string figure)
        {
            if (followers.Seen.TryGetValue((_run.Id, byLink), out var seen))
            {
                records.ExpectAll(Guarantee.StreamsAreWhole, what, seen, values);
                records.Report.Count(figure);
            }
        }
    }

    // The child's step is the third, and in a loan that fails it spends one token too many.
    private void CheckBudget()
    {
        var (isLoan, fails) = (records.Placed.Workflow == "loan", records.Order.Fails);
        var due = !isLoan ? null : fails ? new Spending(Tokens: 101, Cost: 1.01m, Steps: 3) : new(Tokens: 100, Cost: 1m, Steps: 4);
        records.Expect(Guarantee.BudgetsAreExact, "what was drawn on its budget", data.Spending.GetValueOrDefault(_run.Id), due);
        var exceeded = records.Runs.Sum(run => run.Entries("budget_exceeded").Count());
        records.Expect(Guarantee.BudgetsAreExact, "the times that it was exceeded", exceeded, isLoan && fails ? 1 : 0);
        records.Report.Count(exceeded > 0 ? Coverage.BudgetsExceeded : Coverage.BudgetsReached, isLoan ? 1 : 0);
    }

    private void CheckWorkers()
    {
        var isWire = records.Placed.Workflow is "wire" or "dispute";
        var remote = records.Effects.Count(effect => effect.Call.Worker == RemoteWorkerProcess.Number);
        records.Expect(Guarantee.LabelledStepsRunRemotely, "the remote worker's calls", remote, isWire ? records.Effects.Count : 0);
        foreach (var (_, _, entry) in records.Runs.SelectMany(run => run.Entries("step_started").Concat(run.Entries("rollback_started"))))
        {
            var due = isWire && entry.Step == "pay" ? RemoteWorkerProcess.Name : null;
            records.Expect(Guarantee.LabelledStepsRunRemotely, $"who began {entry.Step}", entry.Actor, due);
        }

        records.Report.Count(Coverage.RemoteEffects, remote);
    }

    // Release 1 has no interceptors. The provider is not told the release, but only today's has disputes.
    private void CheckStamps()
    {
        var entries = records.Ledger.Where(entry => entry.Engine != Release1.Version).Select(entry => (entry.Run, entry.Kind, (string?)entry.Stamp));
        var calls = records.Effects.Where(_ => records.Placed.Workflow == "dispute").Select(each => (each.Call.Run, each.Call.Kind, each.Call.Stamp));
        foreach (var (run, kind, stamp) in entries.Concat(calls))
        {
            var due = $"{records.Runs.Find(each => each.Id == run)?.Definition.Workflow}.{(kind is "undo" or "refund" ? "rollback" : "step")}";
            records.Expect(Guarantee.AttemptsAreIntercepted, $"the stamp on its {kind}", stamp, due);
            records.Report.Count(Coverage.Stamps);
        }
    }
}
