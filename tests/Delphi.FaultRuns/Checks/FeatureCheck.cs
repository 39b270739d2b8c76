using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Workers;

namespace Delphi.FaultRuns.Checks;

/// <summary>Checks what an order left in the tables of events, streams and budgets, and who ran its steps.</summary>
internal sealed class FeatureCheck(OrderRecords records, StoredData data, StreamFollowers followers)
{
    private readonly StoredRun _run = records.Root;

    public void Run()
    {
        CheckEvents();
        CheckStream();
        CheckBudget();
        CheckWorkers();
        records.Report.Count(Coverage.FanOutItems, _run.Entries("step_completed").Count(past => past.Entry.Item is not null));
        records.Report.Count(Coverage.OrdersOfBothReleases, records.Ledger.DistinctBy(entry => entry.Engine).Count() > 1 ? 1 : 0);
    }

    // That each had its effect once shows in the order's runs and signals.
    private void CheckEvents()
    {
        var (events, id) = (data.Events[records.Order.Id].ToList(), records.Order.Id);
        string[] due = [$"{id}/late STALE []", $"{id}/opened PROCESSED [{_run.Id}]", $"{id}/released PROCESSED [{_run.Id}]"];
        records.ExpectAll(
            Guarantee.EventsTakeEffectOnce,
            "its events",
            events.Select(stored => $"{stored.Key} {stored.Status} {OrderRecords.Spell(stored.Runs)}"),
            records.Placed.Kind == StartKind.Event ? due : []);
        events.ForEach(stored => records.Report.Count($"events: {stored.Status}"));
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
        if (followers.Seen.TryGetValue(_run.Id, out var seen))
        {
            records.ExpectAll(Guarantee.StreamsAreWhole, "what its follower got", seen, values);
            records.Report.Count(Coverage.StreamsFollowed);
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
        var isWire = records.Placed.Workflow == "wire";
        var remote = records.Effects.Count(effect => effect.Call.Worker == RemoteWorkerProcess.Number);
        records.Expect(Guarantee.LabelledStepsRunRemotely, "the remote worker's calls", remote, isWire ? records.Effects.Count : 0);
        foreach (var (_, _, entry) in records.Runs.SelectMany(run => run.Entries("step_started").Concat(run.Entries("rollback_started"))))
        {
            var due = isWire && entry.Step == "pay" ? RemoteWorkerProcess.Name : null;
            records.Expect(Guarantee.LabelledStepsRunRemotely, $"who began {entry.Step}", entry.Actor, due);
        }

        records.Report.Count(Coverage.RemoteEffects, remote);
    }
}
