namespace Delphi;

/// <summary>One key of a limit that is in use: who holds its permits, and who waits for one.</summary>
public sealed class LimitDetails
{
    internal LimitDetails()
    {
    }

    /// <summary>What it holds back.</summary>
    public LimitKind Kind { get; internal init; }

    /// <summary>The workflow's name, <c>workflow/step</c>, or a shared limit's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The key, if it has one. Over HTTP it is redacted where the workflow has sensitive fields.</summary>
    public string? Key { get; internal init; }

    /// <summary>The rule, in words.</summary>
    public string Rule { get; internal init; } = "";

    /// <summary>How many permits it has.</summary>
    public int Limit { get; internal init; }

    /// <summary>How many are taken. Under a throttle, that is how many runs have begun in the latest period.</summary>
    public int Holding { get; internal init; }

    /// <summary>How many runs, steps or items wait.</summary>
    public int Waiting { get; internal init; }

    /// <summary>Since when the oldest of those has waited.</summary>
    public DateTimeOffset? WaitingSince { get; internal init; }

    /// <summary>The runs of the first ten that hold a permit.</summary>
    public IReadOnlyList<Guid> HoldingRunIds { get; internal init; } = [];

    /// <summary>The runs of the ten that are next in turn.</summary>
    public IReadOnlyList<Guid> NextRunIds { get; internal init; } = [];
}
