using System.Text.Json.Serialization;

namespace Delphi.FaultRuns.App;

/// <summary>How a payment copes with not knowing whether its call took effect.</summary>
internal enum Recovery
{
    /// <summary>It calls again, and the provider honours the key.</summary>
    Repeat,

    /// <summary>It asks the provider, which would otherwise act on every call.</summary>
    Reconcile,

    /// <summary>An operator asks that same provider.</summary>
    Operator,
}

internal enum PlannedFailure
{
    None,

    /// <summary>The provider takes a payment and does not reply, and the step gives up.</summary>
    ReplyLost,

    /// <summary>A subscription's or a purchase's last step fails after its child has paid.</summary>
    DeliveryFails,
}

/// <summary>The input of every workflow but the scheduled one.</summary>
internal sealed record Order(long Id, int From, int To, long Amount)
{
    /// <summary>Its last step fails, so the others are rolled back. A dispute is terminated instead, and of a claim only the child fails.</summary>
    public bool Fails { get; init; }

    /// <summary>Its steps report to the fault run, and wait for its word.</summary>
    public bool IsHeld { get; init; }

    public Recovery Recovery { get; init; }

    /// <summary>How long a standing order sleeps, a claim waits for an objection, or the provider takes to reply.</summary>
    public int SleepMs { get; init; }

    /// <summary>What makes its run fail once, so that an operator must retry it.</summary>
    public PlannedFailure PlannedFailure { get; init; }

    /// <summary>Into how many items it is split, or how many lines a statement has.</summary>
    public int Parts { get; init; }

    /// <summary>Which of a remittance's items it is. A method's steps are given no index.</summary>
    public int Part { get; init; }

    /// <summary>It meets a failure and catches it, or its referee refuses its agent.</summary>
    public bool IsDeclined { get; init; }

    /// <summary>Its method races a step that is meant to lose.</summary>
    public bool IsSlow { get; init; }

    /// <summary>Whether a purchase's child is a graph, or else a method.</summary>
    public bool HasGraphChild { get; init; }

    /// <summary>The timeout in its method's race.</summary>
    [JsonIgnore]
    public TimeSpan Patience => TimeSpan.FromMilliseconds(IsSlow ? 100 : 2000);

    /// <summary>Tells which attempts a method was given the results of. The rate is 0 if the timeout won.</summary>
    public long Price(int carrier, int rate) => (((Amount * 1000) + carrier) * 1000) + rate;

    /// <summary>Its items, which add up to its amount.</summary>
    public IEnumerable<Order> Split() =>
        Enumerable.Range(0, Parts).Select(part => this with { Amount = (Amount / Parts) + (part == 0 ? Amount % Parts : 0) });

    /// <summary>One number for a list of receipts. That of a single receipt is the receipt.</summary>
    public static long Digest(IEnumerable<long> receipts) => receipts.Aggregate((digest, receipt) => unchecked((digest * 1_000_003) + receipt));

    /// <summary>The order that a firing stands for. Its id is the negative of the firing's Unix time.</summary>
    public static Order OfFiring(long second) => new(-second, From: (int)(second % 500), To: 500 + (int)(second % 500), Amount: 1);
}
