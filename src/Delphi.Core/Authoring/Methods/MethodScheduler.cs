namespace Delphi.Authoring.Methods;

/// <summary>Runs a method on the caller's thread until it can get no further. What reaches it from elsewhere is foreign, and is not run.</summary>
internal sealed class MethodScheduler(Action onForeign) : SynchronizationContext
{
    // A method outlives the attempt that began it, and must not keep that attempt's span or log scope.
    private static readonly ExecutionContext Blank = BlankContext.Capture();

    private readonly Queue<(SendOrPostCallback Callback, object? State)> _posted = [];
    private readonly Queue<TaskCompletionSource> _idleWaiters = [];
    private (SendOrPostCallback Callback, object? State) _running;
    private volatile int _thread;

    public bool IsCurrent => _thread == Environment.CurrentManagedThreadId;

    public void Run(Action action)
    {
        var outer = Current;
        _thread = Environment.CurrentManagedThreadId;
        try
        {
            for (Post(static first => ((Action)first!)(), action); _posted.Count + _idleWaiters.Count > 0;)
            {
                var (callback, state) = _posted.TryDequeue(out var posted)
                    ? posted
                    : (static waiter => ((TaskCompletionSource)waiter!).SetResult(), _idleWaiters.Dequeue());
                SetSynchronizationContext(this);
                _running = (callback, state);
                ExecutionContext.Run(Blank, static self => ((MethodScheduler)self!).RunOne(), this);
            }
        }
        finally
        {
            (_thread, _running) = (0, default);
            SetSynchronizationContext(outer);
        }
    }

    /// <summary>Completes once all else that could go on has done so.</summary>
    public Task UntilIdle()
    {
        var waiter = new TaskCompletionSource();
        _idleWaiters.Enqueue(waiter);
        return waiter.Task;
    }

    public override void Post(SendOrPostCallback d, object? state)
    {
        if (IsCurrent)
        {
            _posted.Enqueue((d, state));
        }
        else
        {
            onForeign();
        }
    }

    public override SynchronizationContext CreateCopy() => this;

    private void RunOne() => _running.Callback(_running.State);
}
