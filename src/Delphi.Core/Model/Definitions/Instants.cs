namespace Delphi.Model.Definitions;

/// <summary>Arithmetic on the database's time that never overflows.</summary>
internal static class Instants
{
    /// <summary>Longer waits are cut to this, so that every instant fits both .NET and Postgres.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromDays(365_000);

    /// <summary>The instant a wait ends, at the microsecond precision that Postgres keeps.</summary>
    public static DateTime After(this DateTime now, TimeSpan wait)
    {
        var ticks = Math.Clamp(wait.Ticks, 0, LongestWait.Ticks);
        return now.AddTicks((ticks + 9) / 10 * 10);
    }

    public static DateTime? Earliest(DateTime? first, DateTime? second) => first is null || second < first ? second : first;
}
