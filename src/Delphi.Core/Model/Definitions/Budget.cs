using System.Globalization;

namespace Delphi;

/// <summary>The most that a run and its children may use. Whatever is left null has no limit.</summary>
public sealed record Budget
{
    /// <summary>The tokens that steps report, failed attempts included.</summary>
    public long? Tokens { get; init; }

    /// <summary>The cost that steps report, failed attempts included, in a currency of your choosing.</summary>
    public decimal? Cost { get; init; }

    /// <summary>The steps begun. Each pass of a loop counts, and a fan-out counts once.</summary>
    public long? Steps { get; init; }

    /// <summary>The attempts begun, at steps and at the items of fan-outs.</summary>
    public long? TaskExecutions { get; init; }

    internal Budget Checked() => Tokens < 0 || Cost < 0 || Steps < 0 || TaskExecutions < 0
        ? throw new DelphiValidationException("A budget cannot be negative.")
        : this;

    /// <summary>Names the limit that <paramref name="used"/> is over, if any.</summary>
    internal string? ExceededBy(Usage used) =>
        Over(nameof(Tokens), used.Tokens, Tokens) ?? Over(nameof(Cost), used.Cost, Cost)
        ?? Over(nameof(Steps), used.Steps, Steps) ?? Over(nameof(TaskExecutions), used.TaskExecutions, TaskExecutions);

    private static string? Over(string limit, decimal used, decimal? allowed) =>
        used > allowed ? string.Create(CultureInfo.InvariantCulture, $"{limit} would be {used}, and the limit is {allowed}.") : null;
}

/// <summary>What has been used, in the terms of a <see cref="Budget"/>.</summary>
public readonly record struct Usage
{
    // Sums stop here, so that no report can make a run's arithmetic overflow.
    internal const long MaxAmount = long.MaxValue / 4;

    /// <summary>The tokens reported.</summary>
    public long Tokens { get; init; }

    /// <summary>The cost reported.</summary>
    public decimal Cost { get; init; }

    /// <summary>The steps begun. Counted only under a budget.</summary>
    public long Steps { get; init; }

    /// <summary>The attempts begun. Counted only under a budget.</summary>
    public long TaskExecutions { get; init; }

    internal static Usage Reported(long tokens, decimal cost) => tokens is < 0 or > MaxAmount || cost is < 0 or > MaxAmount
        ? throw new DelphiValidationException(
            FormattableString.Invariant($"Usage must be from 0 to {MaxAmount}, not {tokens} tokens and a cost of {cost}."))
        : new() { Tokens = tokens, Cost = cost };

    internal Usage Plus(Usage more) => new()
    {
        Tokens = Math.Min(Tokens + more.Tokens, MaxAmount),
        Cost = Math.Min(Cost + more.Cost, MaxAmount),
        Steps = Steps + more.Steps,
        TaskExecutions = TaskExecutions + more.TaskExecutions,
    };
}
