using Delphi.FaultRuns.Load;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds the replies of tabs and claims to the ledger, and to what their customers heard.</summary>
internal sealed class RequestCheck(OrderRecords records, Diners diners)
{
    public void Run() => records.Runs.ForEach(Check);

    private void Check(StoredRun run)
    {
        var isAsked = records.Placed.Workflow is "tab" or "claim" && run == records.Root;
        var answers = (run.Entries("request_refused").Count(), run.Entries("request_replied").Count());
        records.Expect(Guarantee.RequestsAreAnsweredOnce, "its refusals and replies", answers, isAsked ? (1, records.Order.Parts) : (0, 0));
        if (diners.Heard.TryGetValue(run.Id, out var heard))
        {
            string[] due = ["refused", .. records.CreditsOf(run).Select(credit => $"{credit}")];
            records.ExpectAll(Guarantee.RequestsAreAnsweredOnce, "what its customer heard, and heard again", heard, due.Concat(due));
            records.Report.Count(run.Definition.IsMethod ? Coverage.RequestsRepeated : Coverage.GraphRequestsRepeated, due.Length);
        }
    }
}
