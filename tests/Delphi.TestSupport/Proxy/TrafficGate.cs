namespace Delphi.TestSupport.Proxy;

/// <summary>Holds traffic while it is closed.</summary>
internal sealed class TrafficGate
{
    private TaskCompletionSource? _opening;

    public bool Closed
    {
        get => Volatile.Read(ref _opening) is not null;
        set
        {
            if (value)
            {
                Interlocked.CompareExchange(ref _opening, new(TaskCreationOptions.RunContinuationsAsynchronously), null);
            }
            else
            {
                Interlocked.Exchange(ref _opening, null)?.SetResult();
            }
        }
    }

    public Task PassAsync(CancellationToken ct) => Volatile.Read(ref _opening)?.Task.WaitAsync(ct) ?? Task.CompletedTask;
}
