namespace Delphi.FunctionsHost.Invocations;

public sealed class Invocation
{
    private DateTimeOffset _endedAt;

    internal Invocation(string id, string functionName, Func<Task<InvocationResult>> run)
    {
        (Id, FunctionName, StartedAt) = (id, functionName, DateTimeOffset.UtcNow);
        Completion = TimeAsync(run);
    }

    public string Id { get; }

    public string FunctionName { get; }

    public DateTimeOffset StartedAt { get; }

    /// <summary>When it ended, or null while it runs.</summary>
    public DateTimeOffset? EndedAt => IsRunning ? null : _endedAt;

    /// <summary>Ends when the invocation does, and never throws.</summary>
    public Task<InvocationResult> Completion { get; }

    public bool IsRunning => !Completion.IsCompleted;

    /// <summary>How it ended, or null while it runs.</summary>
    public InvocationResult? Result => IsRunning ? null : Completion.Result;

    public override string ToString() => $"{FunctionName}: {Result?.ToString() ?? "running"}";

    private async Task<InvocationResult> TimeAsync(Func<Task<InvocationResult>> run)
    {
        var result = await run();
        _endedAt = DateTimeOffset.UtcNow;
        return result;
    }
}
