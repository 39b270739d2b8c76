namespace Delphi;

/// <summary>How a tenant's work is going. Every count has a ceiling, so that reading it costs the same however much is stored.</summary>
public sealed class TenantOverview
{
    internal TenantOverview()
    {
    }

    /// <summary>When it was read, by the database's clock.</summary>
    public DateTimeOffset At { get; internal init; }

    /// <summary>The runs started in each period, oldest first. The last period is the present one.</summary>
    public IReadOnlyList<PeriodCounts> Periods { get; internal init; } = [];

    /// <summary>The runs of those periods by workflow.</summary>
    public IReadOnlyDictionary<string, RunCounts> Workflows { get; internal init; } = new Dictionary<string, RunCounts>();

    /// <summary>The work that is ready and has not been claimed, by how long it has waited, shortest wait first.</summary>
    public IReadOnlyList<QueueBand> Queue { get; internal init; } = [];

    /// <summary>When the longest waiting of that work came due.</summary>
    public DateTimeOffset? OldestDueAt { get; internal init; }

    /// <summary>The runs with ready work that a worker passed over for want of its code, counted up to 1,000.</summary>
    public int StrandedRuns { get; internal init; }

    /// <summary>What waits for a person.</summary>
    public Attention Attention { get; internal init; } = new(0, 0, 0);

    /// <summary>The timers that wake tenants; none in a host without tenants, whose worker is always awake.</summary>
    public IReadOnlyList<TimerDetails> Timers { get; internal init; } = [];
}

/// <summary>Some runs, counted by where they stand now.</summary>
public class RunCounts
{
    internal RunCounts()
    {
    }

    /// <summary>All of them.</summary>
    public int Started => Active + Completed + Failed + Cancelled;

    /// <summary>Those that have not ended.</summary>
    public int Active { get; private set; }

    /// <summary>Those that completed.</summary>
    public int Completed { get; private set; }

    /// <summary>Those that failed.</summary>
    public int Failed { get; private set; }

    /// <summary>Those that were cancelled.</summary>
    public int Cancelled { get; private set; }

    internal void Add(RunStatus? status, int count) => _ = status switch
    {
        RunStatus.Completed => Completed += count,
        RunStatus.Failed => Failed += count,
        RunStatus.Cancelled => Cancelled += count,
        _ => Active += count,
    };
}

/// <summary>The runs started in one period.</summary>
public sealed class PeriodCounts : RunCounts
{
    internal PeriodCounts(DateTime from, bool truncated) => (From, Truncated) = (from, truncated);

    /// <summary>When the period begins.</summary>
    public DateTimeOffset From { get; }

    /// <summary>Whether it may have more runs than these. Counting goes back from the present, and stops at 250,000 runs.</summary>
    public bool Truncated { get; }
}

/// <summary>Ready work that has waited about equally long.</summary>
public sealed class QueueBand
{
    internal QueueBand(int waitedSeconds, int count) => (WaitedSeconds, Count) = (waitedSeconds, count);

    /// <summary>The least that it has waited. The next band's is the most.</summary>
    public int WaitedSeconds { get; }

    /// <summary>How many steps and timers there are, counted up to 50,000.</summary>
    public int Count { get; }
}

/// <summary>What will not go on until somebody acts, each counted up to 1,000.</summary>
public sealed class Attention
{
    internal Attention(int waitingRuns, int deadEvents, int unknownActions) =>
        (WaitingRuns, DeadEvents, UnknownActions) = (waitingRuns, deadEvents, unknownActions);

    /// <summary>The runs that are <c>WAITING_HUMAN</c>.</summary>
    public int WaitingRuns { get; }

    /// <summary>The events that are out of attempts.</summary>
    public int DeadEvents { get; }

    /// <summary>The external actions that may or may not have taken effect.</summary>
    public int UnknownActions { get; }
}
