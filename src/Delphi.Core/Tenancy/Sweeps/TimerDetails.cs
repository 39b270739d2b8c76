namespace Delphi;

/// <summary>One of the timers that all tenants share.</summary>
public sealed class TimerDetails
{
    internal TimerDetails(string name, DateTime? lastRanAt) => (Name, LastRanAt) = (name, lastRanAt);

    /// <summary><c>wake</c>, <c>cron</c> or <c>timeouts</c>.</summary>
    public string Name { get; }

    /// <summary>When it last finished a tick, to within 10 seconds; null if it never has.</summary>
    public DateTimeOffset? LastRanAt { get; }
}
