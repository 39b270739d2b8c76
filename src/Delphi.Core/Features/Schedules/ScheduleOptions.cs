namespace Delphi;

/// <summary>What a schedule does about firings that came due while nothing was running.</summary>
public enum MissedFirings
{
    /// <summary>Fire once, however many were missed.</summary>
    FireOnce,

    /// <summary>Fire for each one, oldest first.</summary>
    FireAll,

    /// <summary>Fire once if the latest is at most five minutes late, and otherwise not at all.</summary>
    Skip,
}

/// <summary>What a schedule does when its previous run has not ended. To queue runs instead, limit the workflow's concurrency to 1.</summary>
public enum Overlap
{
    /// <summary>Start another beside it.</summary>
    Allow,

    /// <summary>Drop the firing.</summary>
    Skip,

    /// <summary>Cancel it, and start another.</summary>
    CancelPrevious,
}

/// <summary>How a schedule fires.</summary>
public record ScheduleOptions
{
    /// <summary>The zone that the cron expression is read in: an IANA or Windows name. UTC by default.</summary>
    public string Timezone { get; init; } = "UTC";

    /// <summary>Whether to fire once when the schedule is first created. Setting it again does not.</summary>
    public bool RunOnInit { get; init; }

    /// <summary>What to do about missed firings.</summary>
    public MissedFirings Missed { get; init; }

    /// <summary>What to do when the previous run has not ended.</summary>
    public Overlap Overlap { get; init; }
}

/// <summary>How, and where, a schedule that is declared on a workflow fires.</summary>
public sealed record DeclaredScheduleOptions : ScheduleOptions
{
    /// <summary>The schedule's id; the workflow's name by default.</summary>
    public string? Id { get; init; }

    /// <summary>The host environments that have it, such as <c>Production</c>; all by default.</summary>
    public IReadOnlyList<string>? Environments { get; init; }

    /// <summary>The tenants that have it; all by default.</summary>
    public IReadOnlyList<string>? Tenants { get; init; }
}
