using System.Text.Json;
using Delphi.FaultRuns.App;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds a claim and its appraisal to their order. One that "fails" is completed all the same, since only its appraisal does.</summary>
internal sealed class ClaimCheck(OrderRecords records, StoredData data)
{
    private readonly Order _order = records.Order;
    private readonly StoredRun _claim = records.Root;

    public void Run()
    {
        records.ExpectAll(
            Guarantee.AcceptedStartsEnd,
            "its runs",
            records.Runs.Select(run => $"{run.Definition.Workflow} {run.Status}").Order(StringComparer.Ordinal),
            [$"appraisal {(_order.Fails ? "FAILED" : "COMPLETED")}", "claim COMPLETED"]);
        CheckResult();
        CheckLedger();
        CheckTimeout();
        var published = data.Published[_claim.Id].Select(value => $"{value.Name} {value.Json}");
        records.ExpectAll(Guarantee.PublishedStateIsRight, "its claim's state", published, [$"charged {_order.Amount}"]);
    }

    // It is read from a folder that has passed through three steps.
    private void CheckResult()
    {
        var (assessed, appraised) = (_order.IsDeclined ? "failed" : $"{_order.Amount}", _order.Fails ? "failed" : $"{_order.Id}");
        records.Expect(
            Guarantee.ResultsAreRecordedOnce,
            "its folder",
            JsonSerializer.Deserialize<string>(_claim.Output ?? "null"),
            $"4 pages: claim {_order.Id}, {assessed}, {appraised}, unopposed; charged {_order.Amount}");
        records.Report.Count(Coverage.FoldersRestored);
        records.Report.Count(Coverage.StepsTried, _order.IsDeclined ? 1 : 0);
        records.Report.Count(Coverage.ChildrenTried, _order.Fails ? 1 : 0);
    }

    private void CheckLedger()
    {
        var ledger = records.Ledger.ToLookup(entry => entry.Run == _claim.Id);
        var moves = ledger[true].Select(entry => (entry.Kind, entry.Account, entry.Amount));
        records.ExpectAll(Guarantee.WritesHappenOnce, "its ledger", moves, OrderCheck.EntriesDue(records.Placed));
        var alerts = ledger[false].Select(entry => entry.Kind).ToList();
        records.ExpectAll(Guarantee.RollbacksHappenOnce, "its alerts", alerts, _order.Fails ? [$"alert seal {_order.Id}"] : []);
        records.Report.Count(Coverage.FailedRollbacks, alerts.Count);
    }

    private void CheckTimeout()
    {
        var waited = TimeOf("step_skipped") - TimeOf("step_waiting");
        if (!(waited >= TimeSpan.FromMilliseconds(_order.SleepMs)))
        {
            records.Broken(Guarantee.HistoriesAreLegal, $"its wait for an objection timed out after [{waited}], not {_order.SleepMs} ms");
        }

        records.Report.Count(Coverage.ComputedTimeouts);

        DateTime? TimeOf(string type) => _claim.Entries(type, "objection").FirstOrDefault()?.At;
    }
}
