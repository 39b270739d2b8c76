using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Load;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds a dispute to the deploys that it lived through, and to what its referee answered.</summary>
internal sealed class DisputeCheck(OrderRecords records)
{
    private readonly Order _order = records.Order;
    private readonly StoredRun _run = records.Root;

    /// <summary>The patched-in steps that a dispute has made.</summary>
    public static List<string> ReviewsOf(StoredRun run) =>
        [.. run.Entries("step_completed").Select(past => past.Name!).Where(name => name.StartsWith("review_", StringComparison.Ordinal))];

    public void Run()
    {
        var reviews = CheckReviews();
        var answered = _run.Entries("step_answered").Select(past => past.Name);
        records.ExpectAll(Guarantee.QuestionsAreAnsweredOnce, "its answers", answered, _order.Fails ? [] : ["verdict", "approve_goodwill"]);
        records.Report.Count(Coverage.RemoteMethodEffects, records.Effects.Count);
        records.Report.Count("disputes: times stranded by older code", _run.Entries("run_stranded").Count());
        if (_order.Fails)
        {
            return;
        }

        var (receipt, credit) = (records.Effects.FirstOrDefault()?.Receipt ?? 0, records.Ledger.Find(entry => entry.Kind == "credit")?.Id ?? 0);
        var due = Order.Digest([1, reviews, receipt, Referee.VerdictOn(_order), credit]);
        records.Expect(Guarantee.ResultsAreRecordedOnce, "its dispute's result", _run.Output, $"{due}");
        records.Report.Count(Coverage.Verdicts);
        records.Report.Count(Referee.Approves(_order) ? Coverage.SkillsApproved : Coverage.SkillsRefused);
    }

    // It has each review that every worker had when it was placed. One that was past the place before a deploy began has no later one.
    private int CheckReviews()
    {
        var (placed, reviews) = (records.Placed, ReviewsOf(_run));
        var count = placed.IsHeldForDeploy ? placed.OldestVersion - 1 : Math.Max(placed.OldestVersion - 1, reviews.Count);
        records.ExpectAll(Guarantee.PatchesHold, "its reviews", reviews, Enumerable.Range(2, count).Select(version => $"review_{version}"));
        records.Report.Count(Coverage.PatchesTaken, reviews.Count);
        records.Report.Count(Coverage.PatchesPassed, placed.IsHeldForDeploy ? 1 : 0);
        return reviews.Count;
    }
}
