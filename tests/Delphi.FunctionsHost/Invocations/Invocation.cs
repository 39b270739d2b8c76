namespace Delphi.FunctionsHost.Invocations;

public sealed class Invocation
{
    internal Invocation(string id, string functionName, Task<InvocationResult> completion) =>
        (Id, FunctionName, Completion) = (id, functionName, completion);

    public string Id { get; }

    public string FunctionName { get; }

    /// <summary>Ends when the invocation does, and never throws.</summary>
    public Task<InvocationResult> Completion { get; }

    public bool IsRunning => !Completion.IsCompleted;

    /// <summary>How it ended, or null while it runs.</summary>
    public InvocationResult? Result => IsRunning ? null : Completion.Result;

    public override string ToString() => $"{FunctionName}: {Result?.ToString() ?? "running"}";
}
