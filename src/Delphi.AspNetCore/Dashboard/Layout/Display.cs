using System.Globalization;
using System.Text.Json;
using static System.FormattableString;

namespace Delphi.AspNetCore.Dashboard.Layout;

/// <summary>How the pages spell numbers, times and statuses.</summary>
internal static class Display
{
    public static string Number(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>A count that stops at a ceiling.</summary>
    public static string UpTo(long count, int most) => Number(count) + (count >= most ? "+" : "");

    public static string Count(long count, string thing) => $"{Number(count)} {thing}{(count == 1 ? "" : "s")}";

    /// <summary>For reading. One in a thousand still shows.</summary>
    public static string Share(double share) => Invariant($"{share * 100:0.#}%");

    /// <summary>For drawing.</summary>
    public static string Percent(double share) => Invariant($"{share * 100:0.###}%");

    /// <summary>The end of an id, since ids made at about the same time begin alike.</summary>
    public static string Short(Guid id) => id.ToString()[^12..];

    public static string Instant(DateTimeOffset at) => Invariant($"{at.UtcDateTime:yyyy-MM-dd HH:mm:ss.fff} UTC");

    public static string Ago(DateTimeOffset at, DateTimeOffset now) => (now - at) switch
    {
        { TotalSeconds: > -1 and < 2 } => "just now",
        { Ticks: < 0 } ahead => $"in {Roughly(-ahead)}",
        var past => $"{Roughly(past)} ago",
    };

    public static string Duration(TimeSpan span) => span.TotalSeconds switch
    {
        < 1 => Invariant($"{Math.Max(0, span.TotalMilliseconds):0} ms"),
        < 60 => Invariant($"{span.TotalSeconds:0.#} s"),
        < 3600 => Invariant($"{span.Minutes} min {span.Seconds} s"),
        < 86_400 => Invariant($"{span.Hours} h {span.Minutes} min"),
        _ => Invariant($"{span.Days} d {span.Hours} h"),
    };

    public static string Words(Enum value) => value switch
    {
        RunStatus.WaitingHuman or StepStatus.WaitingHuman => "Needs a person",
        StepStatus.WaitingOperator => "Needs an operator",
        StepStatus.WaitingSignal => "Awaiting signal",
        StepStatus.WaitingChild => "Awaiting child",
        _ => Words(value.ToString()),
    };

    /// <summary>A name in any casing, as words.</summary>
    public static string Words(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name).Replace('_', ' ') is { Length: > 0 } words
        ? char.ToUpperInvariant(words[0]) + words[1..]
        : name;

    /// <summary>The class that colours a status.</summary>
    public static string Tone(Enum status) => status switch
    {
        RunStatus.Completed or StepStatus.Completed or EventStatus.Processed or ActionStatus.Completed or WorkerStatus.Online => "good",
        RunStatus.Failed or StepStatus.Failed or EventStatus.Dead or ActionStatus.Rejected => "bad",
        RunStatus.Running or StepStatus.Running or StepStatus.Queued or ActionStatus.Running or WorkerStatus.Invited => "busy",
        RunStatus.WaitingHuman or RunStatus.Paused or RunStatus.Stopping or RunStatus.RollingBack or StepStatus.WaitingHuman
            or StepStatus.WaitingOperator or EventStatus.Failing or ActionStatus.Unknown or WorkerStatus.Offline => "warn",
        RunStatus.Delayed or StepStatus.Sleeping or StepStatus.WaitingSignal or StepStatus.WaitingChild => "wait",
        _ => "idle",
    };

    private static string Roughly(TimeSpan span) => span.TotalSeconds switch
    {
        < 60 => Invariant($"{span.Seconds} s"),
        < 3600 => Invariant($"{span.Minutes} min"),
        < 172_800 => Invariant($"{(int)span.TotalHours} h"),
        _ => Invariant($"{span.TotalDays:0} days"),
    };
}
