using System.Globalization;
using Cronos;

namespace Delphi.FunctionsHost.Timers;

/// <summary>A timer's schedule: a cron expression in UTC, of five fields or of six with the seconds first, or else a time span.</summary>
internal sealed class TimerSchedule(Func<DateTimeOffset, DateTimeOffset?> next)
{
    /// <summary>Gives null for text that is not a schedule.</summary>
    public static TimerSchedule? Parse(string text)
    {
        var fields = text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length;
        if (fields is 5 or 6 && CronExpression.TryParse(text, fields == 5 ? CronFormat.Standard : CronFormat.IncludeSeconds, out var cron))
        {
            return new(time => cron.GetNextOccurrence(time, TimeZoneInfo.Utc));
        }

        return TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out var period) ? new(time => time + period) : null;
    }

    public DateTimeOffset After(DateTimeOffset time) => next(time) ?? DateTimeOffset.MaxValue;
}
