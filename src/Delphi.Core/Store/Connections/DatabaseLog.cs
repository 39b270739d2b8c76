using Microsoft.Extensions.Logging;

namespace Delphi.Store.Connections;

internal static partial class DatabaseLog
{
    [LoggerMessage(LogLevel.Warning, "An operation on the database {Database} keeps failing, and is being tried again.")]
    public static partial void OperationKeepsFailing(this ILogger logger, Exception error, string? database);
}
