using System.Globalization;

namespace Delphi.Tenancy.Alarms;

/// <summary>An alarm's times, on the platform database's clock.</summary>
/// <param name="RingsAt">When its message appears.</param>
/// <param name="StaysUntil">Its last look at the wake index comes after this.</param>
internal readonly record struct Alarm(DateTime RingsAt, DateTime StaysUntil)
{
    public string Message => StaysUntil.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>Any other message is an alarm too, which need not stay.</summary>
    public static DateTime StaysUntilOf(string message) =>
        DateTime.TryParseExact(message, "O", CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time) ? time : default;
}
