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

    public bool IsMethod => Outlines.IsMethod(Workflow) || Workflow == "refresh";

    public bool IsPastRelease1 => IsMethod || LimitCheck.Covers(Workflow);
}

/// <summary>Makes up orders from the seed, in batches of one tenant, workflow and kind of start.</summary>
internal sealed class OrderMaker(Testbed testbed, Random random)
{
    private const int LargestBatch = 30;

    // In turn, so that even a short run has every workflow. A third are async methods.
    private static readonly string[] Mix =
    [
        "payment", "remittance", "escrow", "quote", "subscription", "purchase", "standing_order", "transfer", "estimate", "payroll", "move", "tab",
        "statement", "giro", "wire", "loan", "estimate", "audit", "quote", "estimate", "quote",
        "bulk", "refresh", "sweep",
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
        ["remittance"] = ["debit", "debit", "confirm"],
        ["purchase"] = ["reserve", "payment", "deliver"],
        ["giro"] = ["debit"],
        ["tab"] = ["confirm"],
        ["bulk"] = [],
    };

    private int _batches;
    private int _purchases;
    private int _remittances;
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
        var (round, turn) = Math.DivRem(_batches++, Mix.Length);
        var workflow = CanBePlaced(Mix[turn]) ? Mix[turn] : "quote";
        var tenant = testbed.BusyTenants[workflow == "wire" ? 0 : random.Next(testbed.BusyTenants.Count)];

        // Signals, operators, followers and requests need the id of the run.
        var isOperated = workflow == "audit" || (testbed.Plan.HasOperators && ForkPoints.ContainsKey(workflow) && round % 3 != 2);
        var kind = random.Next(100) switch
        {
            _ when workflow == "escrow" => round % 2 == 0 ? StartKind.Event : StartKind.Keyed,
            _ when isOperated || workflow is "statement" or "tab" => StartKind.Keyed,
            < 5 => StartKind.Buffered,
            < 40 => StartKind.Unkeyed,
            _ => StartKind.Keyed,
        };

        // Each audit holds a slot until it is cancelled.
        size = LimitCheck.Covers(workflow) ? Math.Max(size, LimitCheck.ContendedFrom) : size;
        return [.. Enumerable.Range(0, workflow == "audit" ? 1 : size).Select(_ => NextOrder(tenant, workflow, kind, isOperated))];
    }

    // Release 1 cannot cancel an audit, and has no methods. Somebody waits for each audit and each tab.
    private bool CanBePlaced(string workflow) => workflow switch
    {
        "audit" => testbed.Plan is { BeginsOnRelease1: false, HasOperators: true },
        "tab" when !testbed.Plan.HasOperators => false,
        _ => !(Outlines.IsMethod(workflow) || LimitCheck.Covers(workflow)) || testbed.Fleet.CurrentWorkers > 0,
    };

    private Placed NextOrder(BankTenant tenant, string workflow, StartKind kind, bool isOperated)
    {
        var pays = OrderCheck.PaysProvider(workflow);
        var mayFail = pays || workflow is "transfer" or "escrow" or "loan" or "giro" or "tab";
        var order = new Order(++_lastOrder, random.Next(Testbed.Accounts), random.Next(Testbed.Accounts), random.Next(10, 1000))
        {
            Fails = mayFail && random.Next(workflow == "loan" ? 2 : 5) == 0,
            Recovery = (Recovery)random.Next(3),
            SleepMs = workflow == "standing_order" ? random.Next(1, 2000)
                : (pays && isOperated) || workflow is "refresh" or "sweep" ? random.Next(200) : 0,
            Parts = workflow is "payroll" or "statement" or "bulk" ? random.Next(2, 6)
                : workflow is "remittance" or "purchase" or "tab" ? random.Next(2, 4) : 1,
            IsDeclined = random.Next(2) == 0,
            IsSlow = random.Next(4) == 0,
            HasGraphChild = random.Next(2) == 0,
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

        // Even a few purchases must include a child that a retry keeps, and one that is retried with its parent.
        (order, failure) = (workflow == "purchase" ? _purchases++ % 3 : -1) switch
        {
            0 => (order with { Fails = false }, PlannedFailure.DeliveryFails),
            1 => (order with { Fails = true }, failure),
            _ => (order, failure),
        };
        var latest = workflow is "remittance" or "tab" ? 18 : 8;
        var cancelAfter = workflow != "audit" && random.Next(failure == PlannedFailure.None ? 1 : 4) == 0 ? random.Next(1, latest) : (int?)null;
        var forkFrom =
            ForkPoints.TryGetValue(workflow, out var steps) && steps is not [] && random.Next(3) == 0 ? steps[random.Next(steps.Length)] : null;

        // A method can be forked only from a call that it has made.
        forkFrom = (workflow, forkFrom, order.Fails) is ("purchase", "deliver", true) ? "payment" : forkFrom;

        // Even a few remittances must include a fork that pays again.
        (order, forkFrom) = workflow == "remittance" && _remittances++ % 4 == 0 ? (order with { Fails = false }, "debit") : (order, forkFrom);
        return new(tenant, workflow, order with { PlannedFailure = failure }, kind) { Intervention = new(cancelAfter, random.Next(3) > 0, forkFrom) };
    }
}
