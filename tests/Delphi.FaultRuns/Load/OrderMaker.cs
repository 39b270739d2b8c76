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

    /// <summary>Started by a signed webhook, which is delivered at least twice.</summary>
    Webhook,
}

/// <summary>An order as its customer knows it. The run is null if no answer came.</summary>
internal sealed record Placed(BankTenant Tenant, string Workflow, Order Order, StartKind Kind, Guid? Run = null)
{
    /// <summary>Null if no operator touches it.</summary>
    public Intervention? Intervention { get; init; }

    /// <summary>The oldest version of the bank's code that a worker had when it was started.</summary>
    public int OldestVersion { get; init; }

    /// <summary>Whether it is a dispute that waits for its referee throughout a deploy.</summary>
    public bool IsHeldForDeploy { get; init; }

    /// <summary>Its idempotency key. No other key or id holds the middle of it, so a search for that finds this order alone.</summary>
    public string Key => $"order-{Order.Id}-key";

    public bool IsMethod => Outlines.IsMethod(Workflow) || Workflow == "refresh";

    public bool IsPastRelease1 => IsMethod || LimitCheck.Covers(Workflow) || Workflow == "claim";
}

/// <summary>Makes up orders from the seed, in batches of one tenant, workflow and kind of start.</summary>
internal sealed class OrderMaker(Testbed testbed, Random random)
{
    private const int LargestBatch = 30;
    private const int CaseVariants = 3;

    // In turn, so that even a short run has every workflow. A third are async methods.
    private static readonly string[] Mix =
    [
        "payment", "remittance", "escrow", "quote", "subscription", "purchase", "standing_order", "transfer", "estimate", "payroll", "move", "tab",
        "statement", "giro", "wire", "loan", "dispute", "audit", "quote", "estimate", "claim",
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
    private int _cases;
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

    /// <summary>One that goes each way, or none if they cannot be placed.</summary>
    public Placed[] MakeDisputes() => CanBePlaced("dispute")
        ? [.. Enumerable.Range(0, CaseVariants).Select(_ => NextOrder(testbed.BusyTenants[0], "dispute", StartKind.Keyed, isOperated: false))]
        : [];

    // Release 1 cannot cancel an audit, and has no methods. Somebody waits for each audit, tab, claim and dispute.
    public bool CanBePlaced(string workflow) => workflow switch
    {
        "audit" => testbed.Plan is { BeginsOnRelease1: false, HasOperators: true },
        "tab" or "claim" or "dispute" when !testbed.Plan.HasOperators => false,

        // The remote worker's calls go to any process, and release 1 cannot take them for a method.
        "dispute" => testbed.RemoteWorker.IsCurrent && testbed.Fleet.Upgraded.IsCompleted,
        _ => !(Outlines.IsMethod(workflow) || LimitCheck.Covers(workflow) || workflow == "claim") || testbed.Fleet.CurrentWorkers > 0,
    };

    private Placed[] NextBatch(int size)
    {
        var (round, turn) = Math.DivRem(_batches++, Mix.Length);
        var workflow = CanBePlaced(Mix[turn]) ? Mix[turn] : "quote";
        var tenant = testbed.BusyTenants[workflow is "wire" or "dispute" ? 0 : random.Next(testbed.BusyTenants.Count)];

        // Signals, operators, followers, requests and answers need the id of the run.
        var isOperated = workflow == "audit" || (testbed.Plan.HasOperators && ForkPoints.ContainsKey(workflow) && round % 3 != 2);
        var kind = random.Next(100) switch
        {
            _ when workflow == "escrow" => round % 2 == 0 ? StartKind.Event : StartKind.Keyed,
            _ when workflow == "claim" => StartKind.Webhook,
            _ when isOperated || workflow is "statement" or "tab" or "dispute" => StartKind.Keyed,
            < 5 => StartKind.Buffered,
            < 40 => StartKind.Unkeyed,
            _ => StartKind.Keyed,
        };

        size = Math.Max(size, LimitCheck.Covers(workflow) ? LimitCheck.ContendedFrom : workflow is "claim" or "dispute" ? CaseVariants : 1);

        // Each audit holds a slot until it is cancelled.
        return [.. Enumerable.Range(0, workflow == "audit" ? 1 : size).Select(_ => NextOrder(tenant, workflow, kind, isOperated))];
    }

    private Placed NextOrder(BankTenant tenant, string workflow, StartKind kind, bool isOperated)
    {
        var pays = OrderCheck.PaysProvider(workflow);
        var mayFail = pays || workflow is "transfer" or "escrow" or "loan" or "giro" or "tab";
        var order = new Order(++_lastOrder, random.Next(Testbed.Accounts), random.Next(Testbed.Accounts), random.Next(10, 1000))
        {
            Fails = mayFail && random.Next(workflow == "loan" ? 2 : 5) == 0,
            Recovery = (Recovery)random.Next(3),
            SleepMs = workflow is "standing_order" or "claim" ? random.Next(1, 2000)
                : (pays && isOperated) || workflow is "refresh" or "sweep" ? random.Next(200) : 0,
            Parts = workflow is "payroll" or "statement" or "bulk" ? random.Next(2, 6)
                : workflow is "remittance" or "purchase" or "tab" or "claim" ? random.Next(2, 4) : 1,
            IsDeclined = random.Next(2) == 0,
            IsSlow = random.Next(4) == 0,
            HasGraphChild = random.Next(2) == 0,
        };
        if (workflow is "claim" or "dispute")
        {
            return NextCase(new(tenant, workflow, order, kind));
        }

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
        var force = workflow is "giro" or "remittance" or "tab" && order.Id % 3 == 0;
        Intervention intervention = new(cancelAfter, rollback: random.Next(3) > 0, forkFrom) { Force = force };
        return new(tenant, workflow, order with { PlannedFailure = failure }, kind) { Intervention = intervention };
    }

    // In turn, so that a single batch goes each way.
    private Placed NextCase(Placed placed)
    {
        var variant = _cases++ % CaseVariants;
        var isWithdrawn = placed.Workflow == "dispute" && variant == 2;
        return placed with
        {
            Order = placed.Order with { IsDeclined = variant == 1, Fails = variant == 2 },
            Intervention = isWithdrawn ? new(cancelAfter: null, rollback: true, forkFrom: null) { Force = true } : null,
        };
    }
}
