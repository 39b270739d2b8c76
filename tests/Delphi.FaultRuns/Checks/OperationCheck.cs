using Delphi.FaultRuns.Load;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds an order's history to the answers that its operator got, and counts the hard cases that came about.</summary>
internal sealed class OperationCheck(OrderRecords records)
{
    public void Run()
    {
        var (root, asked) = (records.Root, records.Placed.Intervention ?? new(cancelAfter: null, rollback: false, forkFrom: null));
        Match("retries", root.Entries("run_retried").Count(), asked.Retries);

        // A run that gives way to another is cancelled once, by no operator.
        Match("cancellations", root.Entries("cancel_requested").Count() - (root.ReplacedBy is null ? 0 : 1), asked.Cancels);
        Match("forks", records.Forks.Count(), asked.Forks);
        records.ExpectAll(Guarantee.OperationsTakeEffect, "its lost forks", asked.Forks.Accepted.Except(records.Forks.Select(fork => fork.Id)), []);
        Count(root);
    }

    private static bool WasRetriedAfter(StoredRun run, IEnumerable<StoredEntry> earlier) =>
        earlier.Any(past => run.Entries("run_retried").Any(retry => retry.At > past.At));

    private void Match(string what, int found, Answers answers)
    {
        if (found < answers.Accepted.Count || found > answers.Accepted.Count + answers.Unanswered)
        {
            records.Broken(
                Guarantee.OperationsTakeEffect, $"{found} {what}, of {answers.Accepted.Count} accepted and {answers.Unanswered} unanswered");
        }

        records.Report.Count($"operators: {what}", found);
    }

    private void Count(StoredRun root)
    {
        var children = records.ChildrenOf(root).ToList();
        var lostReplies = records.Runs.SelectMany(run => run.Entries("step_failed", "pay"))
            .Where(past => past.Entry.Detail!.Contains("did not reply", StringComparison.Ordinal));
        Note(Coverage.LostRepliesRetried, WasRetriedAfter(root, lostReplies));
        Note(Coverage.CancelledRunsRetried, WasRetriedAfter(root, root.Entries("run_cancelled")));
        Note(Coverage.RefundsRetried, WasRetriedAfter(root, root.Entries("rollback_completed", "pay")));
        Note(Coverage.ChildrenRetried, children.Exists(child => child.Entries("run_retried").Any()));
        Note(Coverage.ChildrenKept, WasRetriedAfter(root, children.SelectMany(child => child.Entries("run_completed"))));
        Note(Coverage.ForksThatPaid, records.Forks.Any(fork => records.Effects.Exists(effect => effect.Call.Run == fork.Id)));
        Note(Coverage.FailingRunsCancelled, root.Entries("step_failed", "compare").Any() && root.Entries("cancel_requested").Any());

        void Note(string figure, bool happened) =>
            records.Report.Count(records.Placed.IsMethod ? Coverage.OfMethods(figure) : figure, happened ? 1 : 0);
    }
}
