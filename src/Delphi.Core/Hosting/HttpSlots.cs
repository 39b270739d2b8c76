namespace Delphi.Hosting;

/// <summary>
/// Shares out the requests that an instance is given at once. Those that wait get half at most, and with the drains' three quarters,
/// so that a dispatch or an ordinary call finds a slot. Drains always get one, which leaves none if there is only one.
/// </summary>
internal sealed class HttpSlots(HttpApiOptions options)
{
    private readonly Lock _lock = new();

    // The requests that are open for drains, oldest first.
    private readonly LinkedList<DrainRequest> _drains = [];
    private int _waiting;

    /// <summary>Whether any request is open for a drain.</summary>
    public bool IsDraining => _drains.Count > 0;

    private int MostHeld => options.Concurrency is { } slots ? slots - Math.Max(slots / 4, 1) : int.MaxValue;

    // One is left for the drains.
    private int MostWaiting => options.Concurrency is { } slots ? Math.Min(slots / 2, MostHeld - 1) : int.MaxValue;

    /// <summary>Lets a request wait until the result is disposed of. Null if it must answer with what there is.</summary>
    /// <param name="evenIfAlone">Lets the first wait however few slots there are, since nothing else then keeps the instance up.</param>
    public IDisposable? TryWait(bool evenIfAlone = false)
    {
        lock (_lock)
        {
            if (_waiting >= MostWaiting && !(evenIfAlone && _waiting == 0))
            {
                return null;
            }

            _waiting++;
            MergeDrains();
            return new Waiter(this);
        }
    }

    /// <summary>Keeps a request open for a drain, and for those that it takes over, until they end or a later request takes them over.</summary>
    /// <param name="drain">It must not fail.</param>
    public async Task HoldAsync(Task drain)
    {
        var request = new DrainRequest { Drains = { drain } };
        LinkedListNode<DrainRequest> place;
        lock (_lock)
        {
            place = _drains.AddLast(request);
            MergeDrains();
        }

        while (Unfinished(place) is { } drains)
        {
            await Task.WhenAny(drains, request.Task);
        }
    }

    // Always to the newest: it began after them all, so the host's limit on an invocation falls after their deadlines.
    private void MergeDrains()
    {
        while (_drains.Count > Math.Max(MostHeld - _waiting, 1))
        {
            var oldest = _drains.First!.Value;
            _drains.RemoveFirst();
            _drains.Last!.Value.Drains.AddRange(oldest.Drains.Where(drain => !drain.IsCompleted));
            oldest.SetResult();
        }
    }

    private Task? Unfinished(LinkedListNode<DrainRequest> place)
    {
        lock (_lock)
        {
            if (place.List is not null && place.Value.Drains.Find(drain => !drain.IsCompleted) is { } unfinished)
            {
                return unfinished;
            }

            place.List?.Remove(place);
            return null;
        }
    }

    private sealed class DrainRequest() : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public List<Task> Drains { get; } = [];
    }

    private sealed class Waiter(HttpSlots slots) : IDisposable
    {
        public void Dispose()
        {
            lock (slots._lock)
            {
                slots._waiting--;
            }
        }
    }
}
