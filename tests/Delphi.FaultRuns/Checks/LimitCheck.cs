using Delphi.FaultRuns.App;
using Delphi.FaultRuns.App.Limits;
using Delphi.FaultRuns.Load;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds a tenant's histories to the bank's limits, and checks the orders that have some.</summary>
internal sealed class LimitCheck(BankTenant tenant, StoredData data, Placed[] orders, Report report)
{
    /// <summary>So many orders at once have a key in common.</summary>
    public const int ContendedFrom = 6;

    private readonly Dictionary<long, string> _keys = orders.ToDictionary(placed => placed.Order.Id, placed => BankLimits.KeyOf(placed.Order));

    public static bool Covers(string workflow) => workflow is "bulk" or "refresh" or "sweep";

    public static void CheckOrder(OrderRecords records)
    {
        var (root, isBulk) = (records.Root, records.Placed.Workflow == "bulk");
        records.Expect(Guarantee.AcceptedStartsEnd, "its status", root.Status, root.ReplacedBy is null || isBulk ? "COMPLETED" : "CANCELLED");
        records.Expect(Guarantee.ResultsAreRecordedOnce, "its runs", records.Runs.Count, 1 + (isBulk ? records.Order.Parts : 0));
        records.ExpectAll(
            Guarantee.WritesHappenOnce,
            "its ledger",
            records.Ledger.Select(entry => (entry.Kind, entry.Account, entry.Amount)).Order(),
            OrderCheck.EntriesDue(records.Placed).Order());
        if (isBulk)
        {
            var children = root.Entries("child_started").DistinctBy(past => past.Entry.Item).OrderBy(past => past.Entry.Item);
            var credits =
                children.Select(past => records.Ledger.Find(entry => entry.Kind == "credit" && $"{entry.Run}" == past.Entry.Detail)?.Id ?? 0);
            records.Expect(Guarantee.ResultsAreRecordedOnce, "its result", root.Output, $"{Order.Digest(credits.DefaultIfEmpty())}");
        }
    }

    public void Run()
    {
        data.Places.ForEach(run => Broken($"the run {run} has left a place behind"));
        var byWorkflow = data.Runs.Where(run => _keys.ContainsKey(run.Order)).ToLookup(run => run.Definition.Workflow);
        report.Count(Coverage.LimitedAttempts, byWorkflow["instalment"].SelectMany(Attempts).Count());
        AtMost(BankLimits.Clearing, "moves in clearing", byWorkflow["instalment"].SelectMany(Attempts));
        foreach (var key in _keys.Values.Distinct())
        {
            AtMost(BankLimits.PerKey, $"moves of {key}", Of("instalment").SelectMany(Attempts));
            AtMost(
                BankLimits.Throttle,
                $"starts of {key} within a period",
                Of("bulk").SelectMany(run => run.Entries("run_admitted"), (_, begun) => (begun.At, begun.At + BankLimits.Period)));
            CheckSingleton("refresh", Coverage.Replaced, [.. Of("refresh")], mustBeNewer: true);
            CheckSingleton("sweep", Coverage.Skipped, [.. Of("sweep")], mustBeNewer: false);

            IEnumerable<StoredRun> Of(string workflow) => byWorkflow[workflow].Where(run => _keys[run.Order] == key);
        }
    }

    // An attempt lasts until the next entry about its step.
    private static IEnumerable<(DateTime From, DateTime To)> Attempts(StoredRun run) =>
        run.History.FindAll(past => past.Entry.Step == "move") is var entries
            ? entries.Zip(entries.Skip(1)).Where(pair => pair.First.Entry.Type == "step_started").Select(pair => (pair.First.At, pair.Second.At))
            : [];

    private void CheckSingleton(string workflow, string figure, List<StoredRun> runs, bool mustBeNewer)
    {
        AtMost(1, $"runs of {workflow}", runs.SelectMany(run => run.Entries("run_admitted"), (run, begun) => (begun.At, run.History[^1].At)));
        foreach (var run in runs.Where(run => run.ReplacedBy is not null))
        {
            report.Count(figure);
            if (runs.Find(each => each.Id == run.ReplacedBy) is not { } other || (mustBeNewer && other.History[0].At < run.History[0].At))
            {
                Broken($"the run {run.Id} of {workflow} gave way to {run.ReplacedBy}, which has another key or is older");
            }
        }

        if (runs is not [] && !runs.Exists(run => run.Status == "COMPLETED"))
        {
            Broken($"no run of {workflow} was left for a key");
        }
    }

    private void AtMost(int limit, string what, IEnumerable<(DateTime From, DateTime To)> spans)
    {
        var atOnce = 0;
        foreach (var (at, change) in spans.SelectMany(span => new[] { (span.From, 1), (span.To, -1) }).Order())
        {
            if ((atOnce += change) > limit)
            {
                Broken($"there were {atOnce} {what} at {at:O}");
                return;
            }
        }
    }

    private void Broken(string how) => report.Broken(Guarantee.LimitsHold, $"In {tenant.Id}, {how}.");
}
