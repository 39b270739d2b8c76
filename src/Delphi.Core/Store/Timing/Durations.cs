namespace Delphi.Store.Timing;

internal static class Durations
{
    /// <summary>Null stands for never.</summary>
    public static TimeSpan Min(TimeSpan first, TimeSpan? second) => second < first ? second.Value : first;

    public static TimeSpan Max(TimeSpan first, TimeSpan second) => second > first ? second : first;
}
