using System.Globalization;

namespace Delphi.TestSupport;

internal static class Dates
{
    /// <summary>Reads a time, which is in UTC unless it has an offset.</summary>
    public static DateTimeOffset At(string time) =>
        DateTimeOffset.Parse(time, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal).ToUniversalTime();

    public static DateTimeOffset[] Times(params string[] times) => Array.ConvertAll(times, At);
}
