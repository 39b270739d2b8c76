namespace Delphi.FunctionsHost.Invocations;

public enum InvocationStatus
{
    Succeeded,

    /// <summary>The function threw.</summary>
    Failed,

    /// <summary>The function threw after its token was cancelled.</summary>
    Cancelled,

    /// <summary>The function ran past its timeout, however it then ended.</summary>
    TimedOut,

    /// <summary>The worker's process ended first.</summary>
    WorkerExited,
}

public sealed record InvocationResult(InvocationStatus Status, string? Error = null);
