namespace Delphi.Store.Sql;

/// <summary>
/// Group commit: what arrives while one batch is being handled forms the next, so a lone request waits for nothing. A batch
/// that fails over its data is halved until the bad item fails alone.
/// </summary>
/// <param name="handle">Gives one result for each item, in order.</param>
/// <param name="sizeOf">An item's rough size in bytes.</param>
internal sealed class Batcher<TItem, TResult>(Func<IReadOnlyList<TItem>, Task<IReadOnlyList<TResult>>> handle, Func<TItem, int> sizeOf)
{
    private const int MaxItems = 2000;
    private const int MinItemsToSplit = 16;
    private const int MaxBytes = 16 * 1024 * 1024;

    private readonly Lock _lock = new();
    private readonly Queue<Request> _waiting = new();
    private int _running;
    private int _underWay;

    /// <summary>How many batches may be under way. With more than one, items may take effect out of order.</summary>
    public int MaxAtOnce { get; init; } = 1;

    /// <summary>Spares a lone item the wait for another thread. Only for callers in the engine, who have no ambient transaction or trace.</summary>
    public bool BeginsOnCallersThread { get; init; }

    /// <summary>If set, a batch that has taken this long is no longer waited for, and the next goes ahead beside it.</summary>
    public (TimeSpan After, TimeProvider Clock)? Overtake { get; init; }

    /// <summary>If set, is awaited before each batch is taken, and can ask how many items are waiting.</summary>
    public Func<Func<int>, ValueTask>? BeforeBatch { get; init; }

    private int Waiting
    {
        get
        {
            lock (_lock)
            {
                return _waiting.Count;
            }
        }
    }

    /// <summary>Cancelling withdraws an item that is still waiting; one already in a batch takes effect all the same.</summary>
    public Task<TResult> SubmitAsync(TItem item, CancellationToken cancellation)
    {
        var request = new Request(item, cancellation);
        int others;
        lock (_lock)
        {
            _waiting.Enqueue(request);
            others = _running;
            _running = Math.Min(_running + 1, MaxAtOnce);
        }

        if (others == 0 && BeginsOnCallersThread)
        {
            _ = RunAsync();
        }
        else if (others < MaxAtOnce)
        {
            // Unsafe, so that one caller's ambient transaction and trace do not flow into everybody's batch.
            ThreadPool.UnsafeQueueUserWorkItem(static batcher => _ = batcher.RunAsync(), this, preferLocal: false);
        }

        return request.Task.WaitAsync(cancellation);
    }

    private async Task RunAsync()
    {
        while (true)
        {
            await (BeforeBatch?.Invoke(() => Waiting) ?? default);
            if (Take() is not { Count: > 0 } batch)
            {
                return;
            }

            var handling = HandleAsync(batch);
            var awaited = Overtake is var (after, clock) ? handling.WaitAsync(after, clock) : handling;
            await awaited.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Interlocked.Add(ref _underWay, -batch.Count);

            // Callers who have just been answered may be back at once, and had better come together than trickle in.
            if (batch.Count > 1)
            {
                await Task.Yield();
            }
        }
    }

    private List<Request> Take()
    {
        List<Request> batch = [];
        lock (_lock)
        {
            // Batches that overlap gain most when they are of a size.
            var most = Math.Clamp((_waiting.Count + _underWay + MaxAtOnce - 1) / MaxAtOnce, MinItemsToSplit, MaxItems);
            for (var bytes = 0; batch.Count < most && bytes < MaxBytes && _waiting.TryDequeue(out var request);)
            {
                if (!request.Cancellation.IsCancellationRequested)
                {
                    batch.Add(request);
                    bytes += sizeOf(request.Item);
                }
            }

            Interlocked.Add(ref _underWay, batch.Count);
            _running -= batch.Count > 0 ? 0 : 1;
        }

        return batch;
    }

    private async Task HandleAsync(List<Request> batch)
    {
        try
        {
            var results = await handle(batch.ConvertAll(request => request.Item));
            for (var i = 0; i < batch.Count; i++)
            {
                batch[i].TrySetResult(results[i]);
            }
        }
        catch (Exception error) when (batch.Count > 1 && error.IsDataError())
        {
            await HandleAsync(batch[..(batch.Count / 2)]);
            await HandleAsync(batch[(batch.Count / 2)..]);
        }
        catch (Exception error)
        {
            batch.ForEach(request => request.TrySetException(error));
        }
    }

    private sealed class Request(TItem item, CancellationToken cancellation)
        : TaskCompletionSource<TResult>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public TItem Item => item;

        public CancellationToken Cancellation => cancellation;
    }
}
