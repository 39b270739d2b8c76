namespace Delphi;

/// <summary>How far one fan-out of a run has come, and which of its items are slow or have failed.</summary>
/// <remarks>An async method's fan-outs and loops store no list, so for them an item is each call that is made inside.</remarks>
public sealed class FanOutDetails
{
    internal FanOutDetails()
    {
    }

    /// <summary>The step's name.</summary>
    public string Step { get; internal init; } = "";

    /// <summary>How many items it has; null for a method's.</summary>
    public int? Total { get; internal init; }

    /// <summary>How many have completed.</summary>
    public int Completed { get; internal init; }

    /// <summary>How many have failed for good.</summary>
    public int Failed { get; internal init; }

    /// <summary>How many have begun and not ended.</summary>
    public int Active { get; internal init; }

    /// <summary>The five that took longest, or have so far, slowest first.</summary>
    public IReadOnlyList<FanOutItem> Slowest { get; internal init; } = [];

    /// <summary>The first 20 that have failed for good, or are being retried.</summary>
    public IReadOnlyList<FanOutItem> Failing { get; internal init; } = [];
}

/// <summary>One item of a fan-out.</summary>
public sealed class FanOutItem
{
    internal FanOutItem()
    {
    }

    /// <summary>The step's name with the item's place in the list, such as <c>resize[3]</c>, or the name of a method's call.</summary>
    public string Name { get; internal init; } = "";

    /// <summary><c>RUNNING</c> until it ends, also while it waits.</summary>
    public StepStatus Status { get; internal init; }

    /// <summary>The time from its first attempt to its end, or until now.</summary>
    public double Seconds { get; internal init; }

    /// <summary>How many of its attempts failed and were retried.</summary>
    public int Retries { get; internal init; }

    /// <summary>The first line of its latest error, if it has had one.</summary>
    public string? Error { get; internal init; }

    /// <summary>Its child run, if it is one.</summary>
    public Guid? ChildRunId { get; internal init; }
}
