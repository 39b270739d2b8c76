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

    /// <summary>Ended at or after this time.</summary>
    public DateTimeOffset? EndedFrom { get; init; }

    /// <summary>Ended before this time.</summary>
    public DateTimeOffset? EndedBefore { get; init; }

    /// <summary>All of these attributes, each with exactly this value.</summary>
    public IReadOnlyDictionary<string, string>? Attributes { get; init; }

    /// <summary>The runs of one <see cref="Delphi.ErrorGroup"/>, by its id.</summary>
    public string? ErrorGroup { get; init; }

    /// <summary>All of these tags.</summary>
    public IReadOnlyCollection<string>? Tags { get; init; }

    /// <summary>Only runs with ready work that a worker passed over for want of its code.</summary>
    public bool OnlyStranded { get; init; }

    /// <summary>
    /// Any part of a run's id, idempotency key, tags, workflow's name or error, or a whole trace id or attribute's value. Case does not
    /// matter, and runs of every age are searched. Payloads are not.
    /// </summary>
    public string? Search { get; init; }
}
