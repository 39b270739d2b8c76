using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy;

internal static partial class DispatchLog
{
    [LoggerMessage(LogLevel.Error, "Tenant {TenantId} could not be drained. A timer will try again, with backoff.")]
    public static partial void DrainFailed(this ILogger logger, Exception error, string tenantId);

    [LoggerMessage(LogLevel.Debug, "The {Sweep} timer dispatched {Count} tenants.")]
    public static partial void Swept(this ILogger logger, Sweep sweep, int count);

    [LoggerMessage(LogLevel.Error, "The {Sweep} timer failed. What is due stays due for its next tick.")]
    public static partial void SweepFailed(this ILogger logger, Exception error, Sweep sweep);

    [LoggerMessage(LogLevel.Warning, "A hint for tenant {TenantId} was not taken, so its work waits for a timer. {Reason}")]
    public static partial void HintLost(this ILogger logger, string tenantId, string reason);

    [LoggerMessage(LogLevel.Warning, "A dispatch of {Count} tenants was not accepted, so they are drained here. {Reason}")]
    public static partial void DrainingHere(this ILogger logger, int count, string reason);

    [LoggerMessage(LogLevel.Warning, "An alarm could not be put into {Queue}. Until one can, work may wait for a timer.")]
    public static partial void AlarmNotSet(this ILogger logger, Exception error, string queue);

    [LoggerMessage(LogLevel.Error, "An alarm could not be answered. What is due stays due for the next.")]
    public static partial void AlarmFailed(this ILogger logger, Exception error);

    [LoggerMessage(LogLevel.Warning, "{Count} alarms in {Queue} have not rung, so work has waited for a timer. Check the function DelphiAlarm.")]
    public static partial void AlarmsLost(this ILogger logger, int count, string queue);

    [LoggerMessage(LogLevel.Error, "The resolver listed a tenant that cannot be served, and it was skipped. {Reason}")]
    public static partial void ListedBadly(this ILogger logger, string reason);
}
