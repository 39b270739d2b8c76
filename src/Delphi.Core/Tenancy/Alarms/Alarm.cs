using System.Globalization;

namespace Delphi.Tenancy.Alarms;

/// <summary>An alarm's times, on the platform database's clock.</summary>
/// <param name="RingsAt">When its message appears.</param>
/// <param name="StaysUntil">Its last look at the wake index comes after this.</param>
internal readonly record struct Alarm(DateTime RingsAt, DateTime StaysUntil)
{
    private const string RetryPrefix = "retry:";
    private const int MaxFailures = 16;

    public string Message => StaysUntil.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>Any other message is an alarm too, which need not stay.</summary>
    public static DateTime StaysUntilOf(string message) =>
        DateTime.TryParseExact(message, "O", CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time) ? time : default;

    /// <summary>The message of an alarm that stands in for some that could not be answered.</summary>
    public static string MessageAfter(int failures) => RetryPrefix + failures.ToString(CultureInfo.InvariantCulture);

    public static int FailuresOf(string message) =>
        message.StartsWith(RetryPrefix, StringComparison.Ordinal) && int.TryParse(message.AsSpan(RetryPrefix.Length), out var failures)
            ? Math.Clamp(failures, 0, MaxFailures)
            : 0;
}
