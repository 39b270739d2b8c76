namespace Delphi.Store.Timing;

internal static class Durations
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(45);

    /// <summary>Null stands for never.</summary>
    public static TimeSpan Min(TimeSpan first, TimeSpan? second) => second < first ? second.Value : first;

    public static TimeSpan Max(TimeSpan first, TimeSpan second) => second > first ? second : first;

    /// <summary>A timer's due time. It is never for a wait that is longer than timers allow, which something else must then end.</summary>
    /// <remarks>It takes seconds, since a remote worker is sent those, and the longest would overflow on their way back to a span.</remarks>
    public static TimeSpan ForTimer(double seconds) =>
        seconds > LongestTimer.TotalSeconds ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(Math.Max(seconds, 0));
}
