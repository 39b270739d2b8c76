using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Notifications;

internal static partial class NotificationLog
{
    [LoggerMessage(LogLevel.Information, "{Channel} works, so new work is picked up at once.")]
    public static partial void Listening(this ILogger logger, string channel);

    [LoggerMessage(LogLevel.Warning, "{Channel} does not work, so new work is found by polling until it does. {Reason}")]
    public static partial void Polling(this ILogger logger, string channel, string reason);

    [LoggerMessage(LogLevel.Warning, "New work could not be announced over {Channel}. It will be found later, by polling or by a timer.")]
    public static partial void AnnouncementLost(this ILogger logger, Exception error, string channel);
}
