using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Rpc;
using Delphi.FunctionsHost.Workers;
using Microsoft.AspNetCore.Routing;

namespace Delphi.FunctionsHost.Listeners;

/// <summary>The timers and queue listeners that feed one worker, and the ways in which they stop.</summary>
internal sealed class ListenerSet(Worker worker, Invoker invoker, HostLog log) : IAsyncDisposable
{
    private readonly TaskCompletionSource _stopping = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource _cancelled = new();
    private readonly List<Task> _running = [];
    private volatile bool _abandoned;

    public HostLog Log => log;

    /// <summary>Whether a listener may begin more work.</summary>
    public bool IsListening => !_stopping.Task.IsCompleted && !worker.Process.Exited.IsCompleted;

    /// <summary>Whether the host counts as dead, so that nothing more may be said to storage.</summary>
    public bool IsAbandoned => _abandoned;

    public void Add(Func<Task> listener) => _running.Add(Task.Run(listener));

    public Task<InvocationResult> InvokeAsync(FunctionInfo function, InputData trigger, RouteValueDictionary metadata) =>
        invoker.Start(worker, function, trigger, metadata, _cancelled.Token).Completion;

    /// <summary>Waits, but no longer than the listening lasts.</summary>
    public Task PauseAsync(TimeSpan time) => Task.WhenAny(_stopping.Task, worker.Process.Exited).EndsWithinAsync(time);

    /// <summary>Begins nothing more, and waits for what has begun.</summary>
    public Task DrainAsync()
    {
        _stopping.TrySetResult();
        return Task.WhenAll(_running);
    }

    /// <summary>Begins nothing more, and signals the tokens of the invocations, as a host that shuts down does.</summary>
    public void Cancel()
    {
        _stopping.TrySetResult();
        _cancelled.Cancel();
    }

    public void Abandon()
    {
        _abandoned = true;
        _stopping.TrySetResult();
    }

    public async ValueTask DisposeAsync()
    {
        await DrainAsync();
        _cancelled.Dispose();
    }
}
