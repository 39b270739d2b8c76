using System.Text.RegularExpressions;
using Cronos;
using Delphi.Model.Payloads;

namespace Delphi.Features.Schedules;

/// <summary>A cron expression in a time zone, read as crontab reads it.</summary>
internal sealed partial class CronSchedule
{
    private static readonly string[] Macros =
        ["@every_second", "@every_minute", "@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually"];

    private static readonly string[] WholeRanges = ["0-59", "0-59", "0-23", "1-31", "1-12", "0-6"];

    private readonly CronExpression[] _alternatives;
    private readonly TimeZoneInfo _zone;

    private CronSchedule(CronExpression[] alternatives, TimeZoneInfo zone) => (_alternatives, _zone) = (alternatives, zone);

    /// <summary>The zone's own spelling of its name.</summary>
    public string Timezone => _zone.Id;

    /// <exception cref="DelphiValidationException">The expression or the zone is wrong.</exception>
    public static CronSchedule Parse(string cron, string timezone)
    {
        var zone = FindZone(timezone);
        var fields = FullNames().Replace(cron, name => name.Value[..3]).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (fields is [['@', ..], ..])
        {
            return fields is [var macro] && Macros.Contains(macro, StringComparer.OrdinalIgnoreCase)
                ? new([CronExpression.Parse(macro)], zone)
                : throw Invalid(cron, $"There is no such macro. Give one of {string.Join(", ", Macros)}.");
        }

        if (fields.Length is not (5 or 6))
        {
            throw Invalid(cron, $"It has {fields.Length} fields. Give five (minute, hour, day, month, weekday), or six with seconds first.");
        }

        try
        {
            var format = fields.Length == 6 ? CronFormat.IncludeSeconds : CronFormat.Standard;
            return new([.. Alternatives(fields).Select(each => CronExpression.Parse(SpellOutStars(each), format))], zone);
        }
        catch (Exception error) when (error is CronFormatException or MissingSeedException)
        {
            throw Invalid(cron, error is MissingSeedException ? "H is not supported; pick a value." : error.Message);
        }
    }

    /// <summary>Null if this machine cannot read it, as when it lacks the zone.</summary>
    public static CronSchedule? TryParse(string cron, string timezone)
    {
        try
        {
            return Parse(cron, timezone);
        }
        catch (DelphiValidationException)
        {
            return null;
        }
    }

    public static DelphiValidationException Invalid(string cron, string why) =>
        new($"The cron expression '{StorableText.Clean(cron, 200)}'", [("$.cron", why)]);

    public DateTime? Next(DateTime after) => _alternatives.Min(each => each.GetNextOccurrence(after, _zone));

    /// <summary>The last firing from <paramref name="first"/> up to and including <paramref name="time"/>.</summary>
    /// <remarks>Found by halving, since Cronos's backward search gives other instants than its forward one where clocks skip.</remarks>
    public DateTime Latest(DateTime first, DateTime time)
    {
        var (latest, bound) = (first, time);
        while (Next(latest) is { } next && next <= time)
        {
            var middle = next + ((bound - next) / 2);
            (latest, bound) = Next(middle) is { } later && later <= time ? (later, bound) : (next, middle);
        }

        return latest;
    }

    public IEnumerable<DateTime> After(DateTime time)
    {
        for (var next = Next(time); next is { } firing; next = Next(firing))
        {
            yield return firing;
        }
    }

    // When both day fields are restricted, crontab fires on either, whereas Cronos wants both.
    private static string[][] Alternatives(string[] fields) =>
        fields is [.. var time, [not ('*' or '?'), ..] day, var month, [not ('*' or '?'), ..] weekday]
            ? [[.. time, day, month, "*"], [.. time, "*", month, weekday]]
            : [fields];

    // Crontab allows a star inside a list, as in 5,*/20, and Cronos does not.
    private static string SpellOutStars(string[] fields) => string.Join(' ', fields.Zip(
        WholeRanges[^fields.Length..],
        (field, range) => field.Contains(',', StringComparison.Ordinal) ? StarInList().Replace(field, range) : field));

    // On Linux, .NET ignores case only for the zones that this process happens to have loaded.
    private static TimeZoneInfo FindZone(string name) =>
        (TimeZoneInfo.TryFindSystemTimeZoneById(name.Trim(), out var zone) ? zone : null)
        ?? TimeZoneInfo.GetSystemTimeZones(skipSorting: true)
            .FirstOrDefault(each => each.Id.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new DelphiValidationException(
            $"The time zone '{StorableText.Clean(name, 200)}'",
            [("$.timezone", "There is no such zone. Give an IANA name such as Europe/Berlin, or a Windows one such as Tokyo Standard Time.")]);

    [GeneratedRegex(@"(?<=^|,)\*(?=$|[,/])")]
    private static partial Regex StarInList();

    [GeneratedRegex(
        @"\b(january|february|march|april|june|july|august|sept(ember)?|october|november|december|"
        + @"(sun|mon|tues|wednes|thurs|fri|satur)day|tues|thurs?)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex FullNames();
}
