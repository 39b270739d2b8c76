using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

internal enum StartKind
{
    /// <summary>Committed, and repeated under its idempotency key until it is answered.</summary>
    Keyed,

    /// <summary>Committed, and sent only once. If it is not answered it may or may not exist.</summary>
    Unkeyed,

    /// <summary>May be lost although it was answered.</summary>
    Buffered,

    /// <summary>Started and signalled by events, which are repeated under their keys.</summary>
    Event,
}

/// <summary>An order as its customer knows it. The run is null if no answer came.</summary>
internal sealed record Placed(BankTenant Tenant, string Workflow, Order Order, StartKind Kind, Guid? Run = null)
{
    /// <summary>Null if no operator touches it.</summary>
    public Intervention? Intervention { get; init; }
}

/// <summary>Makes up orders from the seed, in batches of one tenant, workflow and kind of start.</summary>
internal sealed class OrderMaker(Testbed testbed, Random random)
{
    private const int LargestBatch = 30;

    // In turn, so that even a short run has every workflow.
    private static readonly string[] Mix =
    [
        "payment", "quote", "escrow", "quote", "subscription", "quote", "standing_order", "transfer", "quote", "payroll", "move", "quote",
        "statement", "quote", "wire", "loan", "quote", "audit", "quote",
    ];

    // The workflows that operators touch, and the steps that they fork from.
    private static readonly Dictionary<string, string[]> ForkPoints = new()
    {
        ["payment"] = ["debit", "debit", "confirm"],
        ["subscription"] = ["reserve", "payment", "deliver"],
        ["payroll"] = ["debit", "debit", "confirm"],
        ["wire"] = ["debit"],
        ["transfer"] = ["debit"],
        ["standing_order"] = ["sleep", "move"],
    };

    private int _batches;
    private long _lastOrder;

    public List<Placed[]> Make(int count)
    {
        List<Placed[]> batches = [];
        for (var left = count; left > 0; left -= batches[^1].Length)
        {
            batches.Add(NextBatch(Math.Min(left, random.Next(1, Math.Clamp(count / 4, 2, LargestBatch) + 1))));
        }

        return batches;
    }

    private Placed[] NextBatch(int size)
    {
        // Release 1 cannot cancel an audit.
        var (round, turn) = Math.DivRem(_batches++, Mix.Length);
        var workflow = Mix[turn] == "audit" && (testbed.Plan.BeginsOnRelease1 || !testbed.Plan.HasOperators) ? "quote" : Mix[turn];
        var tenant = testbed.BusyTenants[workflow == "wire" ? 0 : random.Next(testbed.BusyTenants.Count)];

        // Signals, operators and followers need the id of the run.
        var isOperated = workflow == "audit" || (testbed.Plan.HasOperators && ForkPoints.ContainsKey(workflow) && round % 3 != 2);
        var kind = random.Next(100) switch
        {
            _ when workflow == "escrow" => round % 2 == 0 ? StartKind.Event : StartKind.Keyed,
            _ when isOperated || workflow == "statement" => StartKind.Keyed,
            < 5 => StartKind.Buffered,
            < 40 => StartKind.Unkeyed,
            _ => StartKind.Keyed,
        };

        // Each audit holds a slot until it is cancelled.
        return [.. Enumerable.Range(0, workflow == "audit" ? 1 : size).Select(_ => NextOrder(tenant, workflow, kind, isOperated))];
    }

    private Placed NextOrder(BankTenant tenant, string workflow, StartKind kind, bool isOperated)
    {
        var pays = OrderCheck.PaysProvider(workflow);
        var order = new Order(++_lastOrder, random.Next(Testbed.Accounts), random.Next(Testbed.Accounts), random.Next(10, 1000))
        {
            Fails = (pays || workflow is "transfer" or "escrow" or "loan") && random.Next(workflow == "loan" ? 2 : 5) == 0,
            Recovery = (Recovery)random.Next(3),
            SleepMs = workflow == "standing_order" ? random.Next(1, 2000) : pays && isOperated ? random.Next(200) : 0,
            Parts = workflow is "payroll" or "statement" ? random.Next(2, 6) : 1,
        };
        if (!isOperated)
        {
            return new(tenant, workflow, order, kind);
        }

        // A step that waits for an operator's word does not give up.
        var failure = random.Next(3) switch
        {
            0 when workflow == "subscription" => PlannedFailure.DeliveryFails,
            < 2 when pays && order.Recovery != Recovery.Operator => PlannedFailure.ReplyLost,
            _ => PlannedFailure.None,
        };
        var cancelAfter = workflow != "audit" && random.Next(failure == PlannedFailure.None ? 1 : 4) == 0 ? random.Next(1, 8) : (int?)null;
        var forkFrom = ForkPoints.TryGetValue(workflow, out var steps) && random.Next(3) == 0 ? steps[random.Next(steps.Length)] : null;
        return new(tenant, workflow, order with { PlannedFailure = failure }, kind) { Intervention = new(cancelAfter, random.Next(3) > 0, forkFrom) };
    }
}
