using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Telemetry;

internal static partial class WorkerLog
{
    [LoggerMessage(LogLevel.Warning, "Attempt {Attempt} of step {Step} failed in run {RunId} of tenant {TenantId}.")]
    public static partial void AttemptFailed(this ILogger logger, Exception? error, int attempt, string step, Guid runId, string tenantId);

    [LoggerMessage(LogLevel.Warning, "A step of run {RunId} ignored its cancellation token; the worker has gone on without it.")]
    public static partial void AttemptAbandoned(this ILogger logger, Guid runId);

    [LoggerMessage(LogLevel.Warning, "Disposing of a step's services failed in run {RunId}.")]
    public static partial void ScopeDisposalFailed(this ILogger logger, Exception error, Guid runId);

    [LoggerMessage(LogLevel.Warning, "A result for run {RunId} was dropped: its attempt had lost the lease.")]
    public static partial void ResultDropped(this ILogger logger, Guid runId);

    [LoggerMessage(LogLevel.Warning, "Run {RunId} of tenant {TenantId} is stranded here. {Reason}")]
    public static partial void Stranded(this ILogger logger, Guid runId, string tenantId, string reason);

    [LoggerMessage(LogLevel.Error, "Run {RunId} cannot be advanced by this process, and has been postponed by a minute.")]
    public static partial void RunUnreadable(this ILogger logger, Exception error, Guid runId);

    [LoggerMessage(LogLevel.Warning, "The database of tenant {TenantId} cannot be used. The worker keeps trying.")]
    public static partial void DatabaseAway(this ILogger logger, Exception error, string tenantId);

    [LoggerMessage(LogLevel.Warning, "A frozen process held locks in the database of tenant {TenantId}. Its session has been ended.")]
    public static partial void StuckSessionEnded(this ILogger logger, string tenantId);

    // Users' alerts name the event and its fields, which therefore never change.
    [LoggerMessage(LogLevel.Warning, "The maintenance task {Duty} failed for tenant {TenantId}, and will be tried again.", EventName = "DutyFailed")]
    public static partial void MaintenanceFailed(this ILogger logger, Exception error, string duty, string tenantId);

    [LoggerMessage(LogLevel.Warning, "Leases of tenant {TenantId} could not be renewed. The worker keeps trying.")]
    public static partial void RenewalFailed(this ILogger logger, Exception error, string tenantId);
}
