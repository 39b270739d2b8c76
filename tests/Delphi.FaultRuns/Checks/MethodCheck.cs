using Delphi.TestSupport.History;

namespace Delphi.FaultRuns.Checks;

/// <summary>Checks what only an async method leaves: its calls' history, its published state and its clean-up.</summary>
internal sealed class MethodCheck(OrderRecords records, StoredData data)
{
    public void Run()
    {
        foreach (var run in records.Runs.Where(run => run.Definition.IsMethod))
        {
            if (Replay(run) is { } calls)
            {
                CheckState(run, calls);
            }

            CheckTimeouts(run);
            var notices = records.Ledger.Count(entry => entry.Run == run.Id && entry.Kind == "notice");
            records.Expect(Guarantee.CleanUpsHappenOnce, $"the notices of {run.Id}", notices, run.Entries("step_completed", "notice").Count());
            records.Report.Count(Coverage.CleanUps, notices);
            records.Report.Count(Coverage.Terminations, records.Placed.Intervention is { Force: true } ? run.Entries("run_cancelled").Count() : 0);
            records.Report.Count(Coverage.KeyedItems, run.Definition.Workflow == "remittance" ? run.Entries("step_completed", "pay").Count() : 0);
            records.Report.Count("methods: turns interrupted", run.Entries("method_interrupted").Count());
        }
    }

    private MethodHistoryRules? Replay(StoredRun run)
    {
        var first = run.History[0];
        var outline = Outlines.Of(run, records.Order) with { IsTerminated = records.Placed.Intervention is { Force: true } };
        try
        {
            var source = records.Runs.Find(other => other.Id == run.ForkedFrom)?.History.TakeWhile(past => past.At <= first.At);
            return Check(run.History, source is null ? null : Check(source, kept: null).KeptByFork(first.Entry.Step!));
        }
        catch (InvalidOperationException error)
        {
            records.Broken(Guarantee.HistoriesAreLegal, $"{run.Id}: {error.Message.TrimEnd('.')}");
            return null;
        }

        MethodHistoryRules Check(IEnumerable<StoredEntry> history, Dictionary<string, PassedCall>? kept) =>
            MethodHistoryRules.Check(outline, history.Select(past => (past.Sequence, past.Entry)), kept);
    }

    private void CheckState(StoredRun run, MethodHistoryRules calls)
    {
        string[] due = run.Definition.Workflow switch
        {
            "estimate" or "remittance" => [$"price {PriceBy(calls)}"],
            "tab" => [$"charged {records.Order.Amount}"],
            _ => [],
        };
        var published = data.Published[run.Id].Select(value => $"{value.Name} {value.Json}");
        records.ExpectAll(Guarantee.PublishedStateIsRight, $"the state of {run.Id}", published, due);
        if (run.Definition.Workflow == "estimate")
        {
            records.Expect(Guarantee.ResultsAreRecordedOnce, "its result", $"price {run.Output}", due[0]);
        }
    }

    // However often it was replayed, the method must have gone the way that its history says.
    private long PriceBy(MethodHistoryRules calls)
    {
        var rate = calls["timeout"]?.Place < calls["rate"]?.Place ? null : calls["rate"];
        records.Report.Count(rate is null ? Coverage.RacesTimedOut : Coverage.RacesWon);
        records.Report.Count(Coverage.FailuresCaught, calls["standard"] is null ? 0 : 1);
        return records.Order.Price((calls["standard"] ?? calls["express"])?.Attempt ?? 0, rate?.Attempt ?? 0);
    }

    private void CheckTimeouts(StoredRun run)
    {
        foreach (var end in run.Entries("step_completed", "timeout"))
        {
            var waited = end.At - run.Entries("step_sleeping", "timeout").LastOrDefault(past => past.Sequence < end.Sequence)?.At;
            if (waited < records.Order.Patience)
            {
                records.Broken(Guarantee.HistoriesAreLegal, $"its race timed out after {waited}, not {records.Order.Patience}");
            }
        }
    }
}
