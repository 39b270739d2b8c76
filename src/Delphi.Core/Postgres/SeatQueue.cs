using Npgsql;

namespace Delphi;

/// <summary>Decides who borrows a server's seats next.</summary>
/// <remarks>
/// A new connection costs as much as dozens of transactions. Serving borrowers strictly in order would open one for nearly each of
/// them once more databases are busy than there are seats, so a borrower may pass those who cannot have a seat yet.
/// </remarks>
internal sealed class SeatQueue : IDisposable
{
    // Callers can time out and entrants cannot, so this many callers are seated for each entrant.
    private const int CallersPerEntrant = 3;

    private static readonly TimeSpan LookAgainAfter = TimeSpan.FromMilliseconds(20);

    private readonly Lock _lock = new();
    private readonly Allowance _allowance;
    private readonly Seating _seating;
    private readonly LinkedList<Waiter> _vital = [];
    private readonly LinkedList<Waiter> _others = [];
    private readonly HashSet<NpgsqlDataSource?> _refused = [];

    // Databases that wait to be admitted. Only one of them at a time stands among the borrowers.
    private readonly Dictionary<NpgsqlDataSource, Waiter> _entrants = [];
    private readonly Queue<Waiter> _door = [];
    private readonly Timer _lookAgain;
    private Waiter? _called;
    private bool _willLookAgain;
    private bool _keepsIdle;

    public SeatQueue(int size, Tenure tenure, bool keepsIdle)
    {
        (_allowance, _seating, _keepsIdle) = (new(size), new(size, tenure), keepsIdle);
        _lookAgain = new(_ => LookAgain());
    }

    /// <inheritdoc cref="Seating.Platform"/>
    public void SetPlatform(NpgsqlDataSource source)
    {
        lock (_lock)
        {
            _seating.Platform = source;
        }
    }

    public (int Used, int Idle) Count()
    {
        lock (_lock)
        {
            return (_allowance.InUse, _seating.IdleSessions);
        }
    }

    /// <summary>Whether a database has no seat, and could only have one at another's cost.</summary>
    public bool IsCrowdedOut(NpgsqlDataSource source)
    {
        lock (_lock)
        {
            return _seating.IsFull && !_seating.IsSeated(source);
        }
    }

    /// <summary>
    /// Waits until a database has a seat, for work that has no time limit. A thousand that fall due together thus do not stand ahead
    /// of calls that have one, or of the work that has begun.
    /// </summary>
    public Task AdmitAsync(NpgsqlDataSource source, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (!_keepsIdle || _seating.IsSeated(source))
            {
                return Task.CompletedTask;
            }

            if (!_entrants.TryGetValue(source, out var entrant))
            {
                _door.Enqueue(entrant = _entrants[source] = new(source, Purpose.General, Haste.Never));
                Serve();
            }

            return entrant.Task.WaitAsync(cancellation);
        }
    }

    public Task<Seat> TakeAsync(NpgsqlDataSource source, Purpose purpose, TimeSpan timeout, CancellationToken cancellation)
    {
        var waiter = Join(new(source, purpose, purpose == Purpose.Vital ? Haste.IfShort : Haste.Never));
        return waiter.Task.IsCompleted ? waiter.Task : _allowance.WaitAsync(waiter, timeout, cancellation);
    }

    /// <summary>Blocks. It waits out no tenure, since the timer that ends one needs the thread pool.</summary>
    public Seat Take(NpgsqlDataSource source, Purpose purpose) => Join(new(source, purpose, Haste.Always)).Task.Result;

    /// <summary>Takes a seat back to lend it again. False if it must be given up instead.</summary>
    public bool TryKeep(Seat seat, Purpose purpose)
    {
        lock (_lock)
        {
            if (_keepsIdle)
            {
                _seating.Keep(seat);
                _allowance.Return(purpose);
                Serve();
            }

            return _keepsIdle;
        }
    }

    /// <summary>Frees a borrowed seat whose connection has been closed.</summary>
    public void GiveUp(Seat seat, Purpose purpose)
    {
        lock (_lock)
        {
            _seating.Vacate(seat);
            _allowance.Return(purpose);
            Serve();
        }
    }

    /// <summary>Frees idle seats, each only once <paramref name="close"/> has closed it, so that the budget is never passed.</summary>
    public void FreeIdle(Predicate<Seat> which, Action<Seat> close)
    {
        List<Seat> closing;
        lock (_lock)
        {
            closing = _seating.TakeIdle(which);
        }

        try
        {
            closing.ForEach(close);
        }
        finally
        {
            lock (_lock)
            {
                closing.ForEach(_seating.Vacate);
                Serve();
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            // With no idle seat there is nothing to wait out, so the timer is not set again.
            (_keepsIdle, _willLookAgain) = (false, true);
            _lookAgain.Dispose();
            _entrants.Keys.ToList().ForEach(source => Admit(new(source)));
        }
    }

    private void LookAgain()
    {
        lock (_lock)
        {
            _willLookAgain = !_keepsIdle;
            Serve();
        }
    }

    private Waiter Join(Waiter waiter)
    {
        lock (_lock)
        {
            (waiter.Purpose == Purpose.Vital ? _vital : _others).AddLast(waiter);
            Serve();
            return waiter;
        }
    }

    private void Serve()
    {
        do
        {
            Serve(_vital, Purpose.Vital);
            Serve(_others, Purpose.General);
        }
        while (TryCallEntrant());
    }

    private void Serve(LinkedList<Waiter> queue, Purpose mostUrgent)
    {
        _refused.Clear();
        for (var place = queue.First; place is not null && _allowance.HasRoomFor(mostUrgent);)
        {
            (var current, place) = (place, place.Next);
            if (current.Value.Task.IsCompleted || (_allowance.HasRoomFor(current.Value.Purpose) && TryServe(current.Value)))
            {
                queue.Remove(current);
            }
        }

        if (_refused.Count > 0 && !_willLookAgain)
        {
            _willLookAgain = true;
            _lookAgain.Change(LookAgainAfter, Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>False if the waiter must go on waiting.</summary>
    private bool TryServe(Waiter waiter)
    {
        // Databases without a seat all get the same answer, so a pass asks once for them all.
        var asker = _seating.IsSeated(waiter.Source) ? waiter.Source : null;
        if ((waiter.Haste == Haste.Never && _refused.Contains(asker)) || _seating.Take(waiter.Source, waiter.Haste) is not { } seat)
        {
            _refused.Add(asker);
            return false;
        }

        // A borrower may have given up since it was looked at.
        if (waiter != _called && waiter.TrySetResult(seat))
        {
            _allowance.Take(waiter.Purpose);
        }
        else if (_keepsIdle || seat.Session is not null)
        {
            _seating.Keep(seat);
        }
        else
        {
            _seating.Vacate(seat);
        }

        Admit(seat);
        return true;
    }

    private void Admit(Seat seat)
    {
        if (_entrants.Count > 0 && _entrants.Remove(seat.Source, out var entrant))
        {
            entrant.SetResult(seat);
        }
    }

    private bool TryCallEntrant()
    {
        while (_called is null or { Task.IsCompleted: true })
        {
            if (!_door.TryDequeue(out _called))
            {
                return false;
            }

            if (!_called.Task.IsCompleted)
            {
                var unseated = _others.Where(waiter => !waiter.Task.IsCompleted && !_seating.IsSeated(waiter.Source));
                _ = unseated.ElementAtOrDefault(CallersPerEntrant) is { } passed
                    ? _others.AddBefore(_others.Find(passed)!, _called)
                    : _others.AddLast(_called);
                return true;
            }
        }

        return false;
    }

    private sealed class Waiter(NpgsqlDataSource source, Purpose purpose, Haste haste)
        : TaskCompletionSource<Seat>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public NpgsqlDataSource Source => source;

        public Purpose Purpose => purpose;

        public Haste Haste => haste;
    }
}
