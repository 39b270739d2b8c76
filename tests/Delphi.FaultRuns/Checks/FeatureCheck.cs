using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Workers;

namespace Delphi.FaultRuns.Checks;

/// <summary>Checks what an order left in the tables of events, streams and budgets, and who ran its steps.</summary>
internal sealed class FeatureCheck(OrderRecords file, StoredData data, StreamFollowers followers)
{
    private readonly StoredRun _run = file.Root;

    public void Run()
    {
        CheckEvents();
        CheckStream();
        CheckBudget();
        CheckWorkers();
        file.Report.Count(Coverage.FanOutItems, _run.Entries("step_completed").Count(past => past.Entry.Item is not null));
        file.Report.Count(Coverage.OrdersOfBothReleases, file.Ledger.DistinctBy(entry => entry.Engine).Count() > 1 ? 1 : 0);
    }

    // That each had its effect once shows in the order's runs and signals.
    private void CheckEvents()
    {
        var (events, id) = (data.Events[file.Order.Id].ToList(), file.Order.Id);
        string[] due = [$"{id}/late STALE []", $"{id}/opened PROCESSED [{_run.Id}]", $"{id}/released PROCESSED [{_run.Id}]"];
        file.ExpectAll(
            Guarantee.EventsTakeEffectOnce,
            "its events",
            events.Select(stored => $"{stored.Key} {stored.Status} {OrderRecords.Spell(stored.Runs)}"),
            file.Placed.Kind == StartKind.Event ? due : []);
        events.ForEach(stored => file.Report.Count($"events: {stored.Status}"));
    }

    // Each attempt's lines stand together, from its first on, and the last attempt is the one that completed.
    private void CheckStream()
    {
        var items = data.Streams[_run.Id].ToList();
        var values = items.ConvertAll(item => item.Value);
        var cutShort = values.GroupBy(value => value.Split('/')[0]).Where(attempt => attempt.Key != _run.Output)
            .SelectMany(attempt => attempt.Select((_, line) => $"{attempt.Key}/{line}"));
        var whole = Enumerable.Range(0, file.Order.Parts).Select(line => $"{_run.Output}/{line}");
        file.ExpectAll(Guarantee.StreamsAreWhole, "its stream", values, file.Placed.Workflow == "statement" ? cutShort.Concat(whole) : []);
        file.ExpectAll(Guarantee.StreamsAreWhole, "its offsets", items.Select(item => item.Offset), items.Select((_, offset) => (long)offset));
        file.Report.Count(Coverage.StreamItems, items.Count);
        if (followers.Seen.TryGetValue(_run.Id, out var seen))
        {
            file.ExpectAll(Guarantee.StreamsAreWhole, "what its follower got", seen, values);
            file.Report.Count(Coverage.StreamsFollowed);
        }
    }

    // The child's step is the third, and in a loan that fails it spends one token too many.
    private void CheckBudget()
    {
        var (isLoan, fails) = (file.Placed.Workflow == "loan", file.Order.Fails);
        var due = !isLoan ? null : fails ? new Spending(Tokens: 101, Cost: 1.01m, Steps: 3) : new(Tokens: 100, Cost: 1m, Steps: 4);
        file.Expect(Guarantee.BudgetsAreExact, "what was drawn on its budget", data.Spending.GetValueOrDefault(_run.Id), due);
        var exceeded = file.Runs.Sum(run => run.Entries("budget_exceeded").Count());
        file.Expect(Guarantee.BudgetsAreExact, "the times that it was exceeded", exceeded, isLoan && fails ? 1 : 0);
        file.Report.Count(exceeded > 0 ? Coverage.BudgetsExceeded : Coverage.BudgetsReached, isLoan ? 1 : 0);
    }

    private void CheckWorkers()
    {
        var isWire = file.Placed.Workflow == "wire";
        var remote = file.Effects.Count(effect => effect.Call.Worker == RemoteWorkerProcess.Number);
        file.Expect(Guarantee.LabelledStepsRunRemotely, "the remote worker's calls", remote, isWire ? file.Effects.Count : 0);
        foreach (var (_, _, entry) in file.Runs.SelectMany(run => run.Entries("step_started").Concat(run.Entries("rollback_started"))))
        {
            var due = isWire && entry.Step == "pay" ? RemoteWorkerProcess.Name : null;
            file.Expect(Guarantee.LabelledStepsRunRemotely, $"who began {entry.Step}", entry.Actor, due);
        }

        file.Report.Count(Coverage.RemoteEffects, remote);
    }
}
