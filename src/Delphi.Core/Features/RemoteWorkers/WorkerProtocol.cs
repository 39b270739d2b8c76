using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Features.RemoteWorkers;

// What a remote worker and the HTTP API send each other.

/// <summary>A worker that brings its own key can repeat its enrolment if the reply is lost.</summary>
internal sealed record Enrol(string? Key = null);

internal sealed record Enrolment(Guid WorkerId, string Key);

/// <summary>Asks for up to <paramref name="Max"/> tasks, of any of <paramref name="Steps"/> or, if that is null, of any step.</summary>
internal sealed record Poll(
    [Range(1, 1000)] int Max = 1, [Range(0.0, 60.0)] double WaitSeconds = 20, KnownStep[]? Steps = null, Guid? PollerId = null)
{
    /// <summary>For how many seconds the worker has had no task. It also says that it heeds pauses. Release 1 would refuse a new field.</summary>
    public const string IdleHeader = "Delphi-Idle-Seconds";
}

/// <summary>Ends a poller's polls with an answer. Hanging up instead could lose tasks that were already on their way.</summary>
internal sealed record StopPolling(Guid PollerId);

internal sealed record KnownStep(string Workflow, int Version, string Step);

internal sealed record Polled(
    IReadOnlyList<RemoteTask> Tasks,
    double LeaseSeconds,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? PauseSeconds = null);

/// <summary>One attempt. A rollback has the output of the step that it undoes.</summary>
internal sealed record RemoteTask(
    string TaskId,
    string TenantId,
    Guid RunId,
    string Workflow,
    int Version,
    string Step,
    int Attempt,
    string IdempotencyKey,
    string TraceParent,
    bool IsRollback,
    JsonElement Input,
    JsonElement Output = default,
    int? ItemIndex = null,
    DateTimeOffset? ScheduledFor = null,
    double? TimeoutSeconds = null,
    double? HeartbeatTimeoutSeconds = null);

internal sealed record Renewal([MaxLength(10_000)] string[] TaskIds);

internal sealed record Renewed(IReadOnlyList<string> Cancel);

internal enum TaskOutcome
{
    Completed,
    Failed,
    Released,
    Deferred,
}

/// <summary>How an attempt ended. Here and in its progress, tokens and cost are the attempt's totals so far.</summary>
/// <remarks>Release 1 refuses the last four, so each is sent only for a step that uses what that release lacks.</remarks>
internal sealed record TaskResult(
    TaskOutcome Outcome,
    JsonElement Output = default,
    string? Error = null,
    string? StackTrace = null,
    bool Retry = true,
    [Range(0, 1e10)] double? DelaySeconds = null,
    long Tokens = 0,
    decimal Cost = 0,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)][MaxLength(100)] string[]? ErrorTypes = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Dictionary<string, JsonElement>? State = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] bool? Catchable = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Dictionary<string, string?>? Attributes = null);

internal sealed record TaskProgress(JsonElement Value, string? Checkpoint = null, long Tokens = 0, decimal Cost = 0);

internal sealed record ProgressQuery(
    string? Checkpoint = null, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? State = null);

internal sealed record StoredProgress(bool Found, JsonElement Value);

/// <summary>A write with a <paramref name="WriteId"/> is made once. An earlier try is sought from offset <paramref name="From"/>.</summary>
internal sealed record StreamAppend(string Stream, JsonElement[] Values, bool Close = false, Guid? WriteId = null, long From = 0)
{
    /// <summary>The list of values as it was sent, with the marks of those that were typed.</summary>
    internal JsonElement Sent { get; init; }
}

internal sealed record StreamAppended(long Offset);

internal sealed record Accepted(bool GoOn);
