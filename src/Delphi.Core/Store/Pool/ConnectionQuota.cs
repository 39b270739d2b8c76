namespace Delphi.Store.Pool;

/// <summary>Counts the connections in use for each purpose against a limit. Its owner does the locking.</summary>
internal sealed class ConnectionQuota(int size, TimeProvider clock)
{
    /// <summary>One each for a listener, lease renewal, the engine's transactions and a transactional step.</summary>
    public const int MinSize = 4;

    private const int ReservedForCritical = 1;

    private readonly int[] _inUse = new int[3];

    public int InUse => InUseFor(ConnectionPurpose.Critical) + InUseFor(ConnectionPurpose.General) + InUseFor(ConnectionPurpose.Step);

    private int KeptFromSteps => Math.Max(MinSize - 1, size / 4);

    public void Take(ConnectionPurpose purpose) => _inUse[(int)purpose]++;

    public void Return(ConnectionPurpose purpose) => _inUse[(int)purpose]--;

    public bool HasRoomFor(ConnectionPurpose purpose) => InUse < size && purpose switch
    {
        ConnectionPurpose.Critical => true,
        ConnectionPurpose.General => LeavesCriticalReserve(),
        _ => LeavesCriticalReserve() && InUseFor(ConnectionPurpose.Step) < size - KeptFromSteps,
    };

    /// <summary>Waits for a queued request. One that is given up is completed, so that it can no longer be granted.</summary>
    public async Task<T> WaitAsync<T>(TaskCompletionSource<T> request, TimeSpan timeout, CancellationToken cancellation)
    {
        using var expiry = new CancellationTokenSource(timeout, clock);
        await using var expired = expiry.Token.Register(() =>
            request.TrySetException(new TimeoutException($"All {size} connections of Delphi:Database:MaxConnections stayed busy")));
        await using var cancelled = cancellation.Register(() => request.TrySetCanceled(cancellation));
        return await request.Task;
    }

    private int InUseFor(ConnectionPurpose purpose) => _inUse[(int)purpose];

    private bool LeavesCriticalReserve() => InUse - InUseFor(ConnectionPurpose.Critical) < size - ReservedForCritical;
}
