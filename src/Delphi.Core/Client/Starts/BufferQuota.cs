using Delphi.Store.Timing;

namespace Delphi.Client.Starts;

/// <summary>Counts what the buffer holds across all tenants, and makes starts wait when it is full.</summary>
internal sealed class BufferQuota(BufferOptions options, TimeProvider clock)
{
    private readonly Lock _lock = new();
    private TaskCompletionSource? _freed;
    private int _starts;
    private long _bytes;

    /// <summary>Null if the room was taken; otherwise a task that ends when some has been freed.</summary>
    public Task? TryTake(int bytes)
    {
        lock (_lock)
        {
            if (_starts >= options.MaxStarts || _bytes + bytes > options.MaxBytes)
            {
                return (_freed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            (_starts, _bytes) = (_starts + 1, _bytes + bytes);
            return null;
        }
    }

    /// <exception cref="DelphiBusyException">No room came in time.</exception>
    public async Task TakeAsync(int bytes, CancellationToken cancellation)
    {
        using var deadline = new LinkedTimeout(options.WaitForRoom, clock, cancellation);
        while (TryTake(bytes) is { } freed)
        {
            cancellation.ThrowIfCancellationRequested();
            if (deadline.IsCancellationRequested)
            {
                throw new DelphiBusyException(
                    FormattableString.Invariant($"The buffer holds {_starts:N0} starts and {_bytes:N0} bytes that are not yet written; ")
                    + FormattableString.Invariant(
                        $"the limits Delphi:Buffer:MaxStarts and MaxBytes are {options.MaxStarts:N0} and {options.MaxBytes:N0}."));
            }

            await freed.WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public void Free(int bytes)
    {
        lock (_lock)
        {
            (_starts, _bytes) = (_starts - 1, _bytes - bytes);
            _freed?.SetResult();
            _freed = null;
        }
    }
}
