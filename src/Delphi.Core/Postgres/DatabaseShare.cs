namespace Delphi;

/// <summary>The most of a server's connections that one database may hold or queue for, so that if it hangs the others still get some.</summary>
internal sealed class DatabaseShare(int serverSize)
{
    private readonly Lock _lock = new();
    private readonly Allowance _allowance = new(Math.Max(Allowance.Least, serverSize * 3 / 5));
    private readonly Queue<TaskCompletionSource<bool>>[] _waiting = [new(), new(), new()];

    public Task TakeAsync(Purpose purpose, TimeSpan timeout, CancellationToken cancellation)
    {
        TaskCompletionSource<bool> turn;
        lock (_lock)
        {
            if (_waiting[(int)purpose].Count == 0 && _allowance.HasRoomFor(purpose))
            {
                _allowance.Take(purpose);
                return Task.CompletedTask;
            }

            _waiting[(int)purpose].Enqueue(turn = new(TaskCreationOptions.RunContinuationsAsynchronously));
        }

        return _allowance.WaitAsync(turn, timeout, cancellation);
    }

    public void Return(Purpose purpose)
    {
        lock (_lock)
        {
            _allowance.Return(purpose);
            foreach (var next in (ReadOnlySpan<Purpose>)[Purpose.Vital, Purpose.General, Purpose.Step])
            {
                while (_allowance.HasRoomFor(next) && _waiting[(int)next].TryDequeue(out var turn))
                {
                    if (turn.TrySetResult(true))
                    {
                        _allowance.Take(next);
                    }
                }
            }
        }
    }
}
