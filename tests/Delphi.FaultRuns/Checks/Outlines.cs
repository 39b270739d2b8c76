using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Load;
using Delphi.Model.Definitions;
using Delphi.TestSupport.History;

namespace Delphi.FaultRuns.Checks;

/// <summary>The calls that each of the bank's async methods makes for an order.</summary>
internal static class Outlines
{
    private static readonly NodeSpec Step = new() { Name = "", Kind = NodeKind.Step, After = [], Retries = 1000 };
    private static readonly NodeSpec Undoable = Step with { HasRollback = true };
    private static readonly NodeSpec Posting = Undoable with { Transactional = true };
    private static readonly NodeSpec Question = Step with { Kind = NodeKind.Human };

    public static bool IsMethod(string workflow) => workflow is "estimate" or "giro" or "remittance" or "purchase" or "tab" or "dispute";

    public static MethodOutline Of(StoredRun run, Order order) => new(
        run.Definition.Workflow switch
        {
            "estimate" => Pricing(order),
            "giro" => [One("debit", Posting), One("credit", Posting)],
            "remittance" => [One("debit", Posting), .. Pricing(order), Payments(order), One("confirm", Step)],
            "purchase" => [One("reserve", Undoable), One("payment", Step with { Kind = NodeKind.Child }), One("deliver", Step)],
            "dispute" => Dispute(order, DisputeCheck.ReviewsOf(run)),
            _ => [Charge(0), .. Enumerable.Range(1, order.Parts).SelectMany(Round), One("confirm", Step)],
        },
        Step with { Name = "notice", Transactional = true });

    private static CallStage One(string key, NodeSpec like) => new(like with { Name = key });

    private static CallStage[] Pricing(Order order) =>
    [
        One("express", Step) with { IsCaught = order.IsDeclined },
        .. order.IsDeclined ? [One("standard", Step)] : Array.Empty<CallStage>(),
        new(Step with { Name = "rate" }, Step with { Name = "timeout", Kind = NodeKind.Sleep }) { IsRace = true },
    ];

    // Which reviews it makes depends on the deploys, and is checked apart. Here they must only come in their place.
    private static CallStage[] Dispute(Order order, List<string> reviews) =>
    [
        One("debit", Posting), One("file", Step), .. reviews.Select(review => One(review, Step)), One("pay", Undoable), One("verdict", Question),
        One("agent:model", Step), One("agent:approve_goodwill", Question),
        .. Referee.Approves(order) ? [One("agent:goodwill", Step with { Transactional = true })] : Array.Empty<CallStage>(),
        One("agent:model~2", Step),
    ];

    private static CallStage Payments(Order order) =>
        new([.. Enumerable.Range(0, order.Parts).Select(part => Undoable with { Name = $"parts[p{part}]:pay" })]) { Concurrency = 2 };

    private static CallStage Charge(int pass) => One($"rounds[{pass}]:charge", Step with { Kind = NodeKind.Signal });

    private static CallStage[] Round(int pass) =>
        [Charge(pass), One($"rounds[{pass}]:debit", Posting), One($"rounds[{pass}]:credit", Posting) with { EndsPass = true }];
}
