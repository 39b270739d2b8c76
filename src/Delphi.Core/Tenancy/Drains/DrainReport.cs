using Delphi.Store.Connections;

namespace Delphi.Tenancy.Drains;

/// <summary>How long it is until a tenant is next due, by kind; null for never.</summary>
internal sealed record NextDue(TimeSpan? Wake, TimeSpan? Timeouts, TimeSpan? Cron)
{
    /// <summary>Whether the times leave out work that the drain lacked the code for.</summary>
    public bool LeavesStranded { get; init; }
}

/// <summary>What a drain saw as it left.</summary>
/// <param name="Due">When the tenant is next due, for work that the drain has the code for.</param>
/// <param name="IsSynced">Whether the tenant has this process's declared schedules.</param>
internal sealed record DrainReport(NextDue Due, bool IsSynced)
{
    /// <summary>How long it is until the next firing, or retry of an event, that is not yet due, whatever code it needs.</summary>
    public TimeSpan? AnyCron { get; init; }

    /// <summary>For how long the oldest such that the drain has left has been due.</summary>
    public TimeSpan? Overdue { get; init; }

    /// <summary>A hash of the due work that the drain has left; null if there is none.</summary>
    public long? StrandedWork { get; init; }

    /// <summary>The time for retrying each step of a report. A tenant that gets none stays due.</summary>
    public static RetryDeadline Deadline(TimeProvider clock) => new(TimeSpan.FromSeconds(3), clock, CancellationToken.None);
}
