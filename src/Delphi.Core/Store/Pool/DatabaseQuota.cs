namespace Delphi.Store.Pool;

/// <summary>The most of a pool's connections that one database may hold or queue for, so that if it hangs the others still get some.</summary>
internal sealed class DatabaseQuota(int poolSize, TimeProvider clock)
{
    private static readonly ConnectionPurpose[] MostUrgentFirst = Enum.GetValues<ConnectionPurpose>();

    private readonly Lock _lock = new();
    private readonly ConnectionQuota _quota = new(Math.Max(ConnectionQuota.MinSize, poolSize * 3 / 5), clock);
    private readonly Queue<TaskCompletionSource<bool>>[] _waiting = [new(), new(), new()];

    public Task TakeAsync(ConnectionPurpose purpose, TimeSpan timeout, CancellationToken cancellation)
    {
        TaskCompletionSource<bool> request;
        lock (_lock)
        {
            if (_waiting[(int)purpose].Count == 0 && _quota.HasRoomFor(purpose))
            {
                _quota.Take(purpose);
                return Task.CompletedTask;
            }

            _waiting[(int)purpose].Enqueue(request = new(TaskCreationOptions.RunContinuationsAsynchronously));
        }

        return _quota.WaitAsync(request, timeout, cancellation);
    }

    public void Return(ConnectionPurpose purpose)
    {
        lock (_lock)
        {
            _quota.Return(purpose);
            foreach (var next in MostUrgentFirst)
            {
                while (_quota.HasRoomFor(next) && _waiting[(int)next].TryDequeue(out var request))
                {
                    if (request.TrySetResult(true))
                    {
                        _quota.Take(next);
                    }
                }
            }
        }
    }
}
