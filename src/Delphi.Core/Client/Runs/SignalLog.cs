using Microsoft.Extensions.Logging;

namespace Delphi.Client.Runs;

internal static partial class SignalLog
{
    [LoggerMessage(LogLevel.Warning, "The run {RunId} has stored a signal that it does not expect. {Warning}")]
    public static partial void SignalUnexpected(this ILogger logger, Guid runId, string warning);
}
