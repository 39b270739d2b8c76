namespace Delphi;

/// <summary>How one tenant stands, by what its drains last reported. Each count stops at 1,000.</summary>
public sealed class FleetTenant
{
    internal FleetTenant()
    {
    }

    /// <summary>The tenant's id.</summary>
    public string TenantId { get; internal init; } = "";

    /// <summary>Whether it is suspended.</summary>
    public bool Suspended { get; internal init; }

    /// <summary>Whether the last drain could not use its database.</summary>
    public bool Unreachable { get; internal init; }

    /// <summary>Why not, if that is known.</summary>
    public string? Problem { get; internal init; }

    /// <summary>The runs that failed in the day before the report, and have not been retried.</summary>
    public int FailedRuns { get; internal init; }

    /// <summary>The share of failures, from 0 to 1, among the newest 1,000 runs that completed or failed in that day.</summary>
    public double FailureRate { get; internal init; }

    /// <summary>When the last of its failed runs ended.</summary>
    public DateTimeOffset? LastFailedAt { get; internal init; }

    /// <summary>How long its oldest ready work has waited for a drain, or for room in one.</summary>
    public double QueueAgeSeconds { get; internal init; }

    /// <summary>The runs with ready work that a worker passed over for want of its code.</summary>
    public int StrandedRuns { get; internal init; }

    /// <summary>The runs that wait for a person, as for an approval.</summary>
    public int WaitingRuns { get; internal init; }

    /// <summary>When a drain last reported; null if none has.</summary>
    public DateTimeOffset? ReportedAt { get; internal init; }
}
