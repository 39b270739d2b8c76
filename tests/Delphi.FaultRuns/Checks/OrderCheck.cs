using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Load;

namespace Delphi.FaultRuns.Checks;

/// <summary>Holds an order's runs, ledger entries and payments to what its customer was promised.</summary>
internal sealed class OrderCheck(OrderRecords records)
{
    private readonly Placed _placed = records.Placed;
    private readonly Order _order = records.Order;

    private bool IsFiring => _placed.Workflow == "interest";

    // An operator's cancellations and retries add rollbacks and repeats, which must cancel out.
    private bool IsOperated => _placed.Intervention is not null;

    private Guarantee Once => IsFiring ? Guarantee.FiringsHappenOnce : Guarantee.ResultsAreRecordedOnce;

    public static bool PaysProvider(string workflow) =>
        workflow is "payment" or "subscription" or "payroll" or "wire" or "remittance" or "purchase" or "dispute";

    public static (string Kind, int Account, long Amount)[] EntriesDue(Placed placed) => placed switch
    {
        { Workflow: "quote" or "statement" or "audit" or "estimate" or "refresh" or "sweep" } => [],
        { Workflow: "tab" or "bulk" or "claim" } => [.. placed.Order.Split().SelectMany(Move)],
        { Order: { Fails: true } order } => [("debit", order.From, -order.Amount), ("undo", order.From, order.Amount)],
        { Workflow: "dispute", Order: var order } when Referee.Approves(order) => [("debit", order.From, -order.Amount), .. Move(order)],
        { Order: var order } when PaysProvider(placed.Workflow) => [("debit", order.From, -order.Amount)],
        _ => Move(placed.Order),
    };

    /// <summary>Gives how often the order's money was to move: once, and once more for each fork that runs those steps again.</summary>
    public int Run()
    {
        if (records.Runs.Count == 0)
        {
            CheckMissing();
            return 0;
        }

        var root = records.Root;
        records.Expect(Once, "its run", root.Id, _placed.Run ?? root.Id);
        records.Expect(Once, "the runs started for it", records.Runs.Count(run => run is { Parent: null, ForkedFrom: null }), 1);
        records.Runs.ForEach(CheckEnding);
        CheckAttempts();
        CheckWaits(root);
        var wasUndone = _order.Fails && _placed.Workflow != "tab";
        var moving = records.Forks.Where(fork => wasUndone || fork.History[0].Entry.Step is not ("confirm" or "deliver")).Prepend(root).ToList();
        foreach (var run in records.Forks.Prepend(root))
        {
            CheckMoney(run, moves: moving.Contains(run));
        }

        return moving.Count;
    }

    private static (string Kind, int Account, long Amount)[] Move(Order order) =>
        [("debit", order.From, -order.Amount), ("credit", order.To, order.Amount)];

    private void CheckMissing()
    {
        records.Expect(Guarantee.WritesHappenOnce, "its writes and effects without a run", records.Ledger.Count + records.Effects.Count, 0);
        if (IsFiring || _placed is { Run: not null, Kind: not StartKind.Buffered })
        {
            records.Broken(IsFiring ? Guarantee.FiringsHappenOnce : Guarantee.AcceptedStartsEnd, "it has no run");
        }
        else
        {
            records.Report.Count(_placed.Run is null ? "starts not answered, and not made" : "buffered starts answered, and lost");
        }
    }

    private void CheckEnding(StoredRun run)
    {
        var status = (_placed.Workflow, _order.Fails) switch
        {
            ("audit", _) => run.Status == "CANCELLED" ? "CANCELLED" : "FAILED",
            ("dispute", true) => "CANCELLED",
            (_, var fails) => fails ? "FAILED" : "COMPLETED",
        };
        records.Expect(Guarantee.AcceptedStartsEnd, $"the status of {run.Id}", run.Status, status);
        records.Expect(Guarantee.ResultsAreRecordedOnce, "its completions", run.Entries("run_completed").Count(), status == "COMPLETED" ? 1 : 0);
        if (IsOperated)
        {
            return;
        }

        records.Expect(Guarantee.ResultsAreRecordedOnce, "its failures", run.Entries("run_failed").Count(), _order.Fails ? 1 : 0);
        string[] undone = run.Definition.Workflow switch
        {
            _ when !_order.Fails => [],
            "valuation" or "tab" => [],
            "subscription" or "purchase" => ["reserve"],
            var workflow => [.. Enumerable.Repeat("pay", PaysProvider(workflow) ? _order.Parts : 0), "debit"],
        };
        records.ExpectAll(Guarantee.RollbacksHappenOnce, "its rollbacks", run.Entries("rollback_completed").Select(past => past.Name), undone);
    }

    // The attempts that wrote to the ledger are exactly those that history has as completed.
    private void CheckAttempts()
    {
        foreach (var written in records.Ledger.GroupBy(entry => (entry.Run, entry.Step, entry.Kind), entry => (int?)entry.Attempt))
        {
            var (id, step, kind) = written.Key;
            var recorded = records.Runs.Find(run => run.Id == id)?.Entries(kind == "undo" ? "rollback_completed" : "step_completed", step) ?? [];
            records.ExpectAll(Guarantee.ResultsAreRecordedOnce, $"the attempts at its {kind}", recorded.Select(past => past.Entry.Attempt), written);
        }
    }

    private void CheckWaits(StoredRun run)
    {
        var signals = _placed.Workflow switch { "escrow" => 1, "tab" => _order.Parts + 1, _ => 0 };
        records.Expect(Guarantee.ResultsAreRecordedOnce, "its signals", run.Entries("signal_received").Count(), signals);
        var slept = run.Entries("step_completed", "sleep").FirstOrDefault()?.At - run.Entries("step_sleeping", "sleep").FirstOrDefault()?.At;
        if (slept < TimeSpan.FromMilliseconds(_order.SleepMs))
        {
            records.Broken(Guarantee.HistoriesAreLegal, $"it slept for {slept}, not {_order.SleepMs} ms");
        }
    }

    // For the customer's run or a fork, together with its children.
    private void CheckMoney(StoredRun run, bool moves)
    {
        List<StoredRun> family = [run, .. records.ChildrenOf(run)];
        var hasChild = moves && _placed.Workflow is "standing_order" or "subscription" or "loan" or "purchase";
        records.Expect(Once, $"the children of {run.Id}", family.Count - 1, hasChild ? 1 : 0);
        var ledger = records.Ledger.FindAll(entry => entry.Kind != "notice" && family.Exists(member => member.Id == entry.Run));
        CheckLedger(ledger, moves ? EntriesDue(_placed) : []);
        var receipts = CheckPayments(family, isPaid: moves && PaysProvider(_placed.Workflow) && !_order.Fails);

        // Every attempt makes a result of its own, so this tells whether the one that was recorded is the one that took effect.
        var result = _placed.Workflow switch
        {
            _ when _order.Fails => "",
            _ when !moves => records.Root.Output,
            "audit" => "",

            // These are held to their stream, their calls and their referee.
            "statement" or "estimate" or "dispute" => run.Output,
            "tab" => $"{Order.Digest(records.CreditsOf(run).DefaultIfEmpty())}",
            "quote" => $"{run.Entries("step_completed").Aggregate((long?)_order.Amount, (value, past) => (value * 1000) + past.Entry.Attempt)}",
            _ when receipts.Count > 0 => $"{Order.Digest(receipts)}",
            _ => $"{ledger.FindLast(entry => entry.Kind == "credit")?.Id}",
        };
        records.Expect(Guarantee.ResultsAreRecordedOnce, $"the result of {run.Id}", run.Output ?? "", result);
    }

    private void CheckLedger(List<LedgerEntry> ledger, (string Kind, int Account, long Amount)[] due)
    {
        var written = ledger.Select(entry => (entry.Kind, entry.Account, entry.Amount));
        records.ExpectAll(Guarantee.WritesHappenOnce, "its ledger", IsOperated ? Standing(written) : written, IsOperated ? Standing(due) : due);

        // Each undo takes back the entry before it.
        static List<(string Kind, int Account, long Amount)> Standing(IEnumerable<(string Kind, int Account, long Amount)> entries)
        {
            List<(string Kind, int Account, long Amount)> standing = [];
            foreach (var entry in entries)
            {
                if (entry.Kind == "undo" && standing is [.., var last] && (last.Account, last.Amount) == (entry.Account, -entry.Amount))
                {
                    standing.RemoveAt(standing.Count - 1);
                }
                else
                {
                    standing.Add(entry);
                }
            }

            return standing;
        }
    }

    /// <summary>Gives the receipts of the payments that were not refunded, part by part.</summary>
    private List<long> CheckPayments(List<StoredRun> family, bool isPaid)
    {
        var effects = records.Effects.Where(effect => family.Exists(member => member.Id == effect.Call.Run)).ToLookup(effect => effect.Call.Kind);
        var refunded = effects["refund"].Select(refund => refund.Call.Refunds).ToList();
        var kept = effects["pay"].Where(payment => !refunded.Contains(payment.Receipt)).OrderBy(payment => payment.Call.Part).ToList();
        records.ExpectAll(
            Guarantee.EffectsHappenOnce,
            "the parts and amounts that the provider has kept",
            kept.Select(payment => (payment.Call.Part, payment.Call.Amount)),
            isPaid ? _order.Split().Select((part, index) => (index, part.Amount)) : []);
        records.Expect(Guarantee.EffectsHappenOnce, "its payments", effects["pay"].Count(), Recorded("step_completed"));
        records.Expect(Guarantee.RollbacksHappenOnce, "its refunds", refunded.Count, Recorded("rollback_completed"));
        records.Expect(Guarantee.RollbacksHappenOnce, "the payments that its refunds gave back", effects["pay"].Count() - kept.Count, refunded.Count);
        return kept.ConvertAll(payment => payment.Receipt);

        // A graph's fan-out completes once for each item, and once for them all.
        int Recorded(string type) => family.Sum(run =>
            run.Entries(type, "pay").Count(past => (run.Definition.Workflow, type, past.Entry.Item) is not ("payroll", "step_completed", null)));
    }
}
