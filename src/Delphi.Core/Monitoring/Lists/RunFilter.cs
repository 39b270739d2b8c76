namespace Delphi;

/// <summary>Which runs to list or count. A run must match everything that is set.</summary>
public sealed record RunFilter
{
    /// <summary>The workflow's name.</summary>
    public string? Workflow { get; init; }

    /// <summary>Any of these statuses.</summary>
    public IReadOnlyCollection<RunStatus>? Statuses { get; init; }

    /// <summary>Started at or after this time.</summary>
    public DateTimeOffset? CreatedFrom { get; init; }

    /// <summary>Started before this time.</summary>
    public DateTimeOffset? CreatedBefore { get; init; }

    /// <summary>All of these tags.</summary>
    public IReadOnlyCollection<string>? Tags { get; init; }

    /// <summary>Only runs with ready work that a worker passed over for want of its code.</summary>
    public bool OnlyStranded { get; init; }

    /// <summary>
    /// A whole run id, trace id, idempotency key or tag. Among the newest 1,000 runs of each workflow and status, also part of an
    /// id, key, tag, workflow's name or error, in either case. Payloads are not searched.
    /// </summary>
    public string? Search { get; init; }
}
