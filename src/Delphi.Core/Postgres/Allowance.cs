namespace Delphi;

/// <summary>What a connection is wanted for, most urgent first. Each purpose leaves room for those before it.</summary>
internal enum Purpose
{
    /// <summary>Renewing leases and marking the wake index. Never waits for a second connection.</summary>
    Vital,
    General,

    /// <summary>Held for as long as a user's step, or the build of an index, takes.</summary>
    Step,
}

/// <summary>Counts the connections in use for each purpose against a limit. Its owner does the locking.</summary>
internal sealed class Allowance(int size)
{
    /// <summary>One each for a listener, lease renewal, the engine's transactions and a transactional step.</summary>
    public const int Least = 4;

    private readonly int[] _inUse = new int[3];

    public int InUse => _inUse[0] + _inUse[1] + _inUse[2];

    public void Take(Purpose purpose) => _inUse[(int)purpose]++;

    public void Return(Purpose purpose) => _inUse[(int)purpose]--;

    public bool HasRoomFor(Purpose purpose) =>
        InUse < size
        && (purpose == Purpose.Vital || InUse - _inUse[(int)Purpose.Vital] < size - 1)
        && (purpose != Purpose.Step || _inUse[(int)Purpose.Step] < size - Math.Max(Least - 1, size / 4));

    /// <summary>Waits for a turn that was queued for. One that is given up is completed, so that it can no longer be granted.</summary>
    public async Task<T> WaitAsync<T>(TaskCompletionSource<T> turn, TimeSpan timeout, CancellationToken cancellation)
    {
        using var expiry = new CancellationTokenSource(timeout);
        await using var expired = expiry.Token.Register(() =>
            turn.TrySetException(new TimeoutException($"All {size} connections of Delphi:Database:MaxConnections stayed busy")));
        await using var cancelled = cancellation.Register(() => turn.TrySetCanceled(cancellation));
        return await turn.Task;
    }
}
