using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>Decides who borrows a pool's slots next, and holds the pool's one lock.</summary>
/// <remarks>
/// A new connection costs as much as dozens of transactions. Serving borrowers strictly in order would open one for nearly each of
/// them once more databases are busy than there are slots, so a borrower may pass those who cannot have a slot yet.
/// </remarks>
internal sealed class SlotQueue : IDisposable
{
    // Borrowers can time out, so this many of those without a slot go ahead of each database that waits for admission.
    private const int BorrowersPerAdmission = 3;

    private static readonly TimeSpan RecheckAfter = TimeSpan.FromMilliseconds(20);

    private readonly Lock _lock = new();
    private readonly ConnectionQuota _quota;
    private readonly SlotTable _slots;
    private readonly AdmissionQueue _admissions = new();
    private readonly LinkedList<SlotRequest> _critical = [];
    private readonly LinkedList<SlotRequest> _others = [];

    // The databases that have been refused in the present pass. Null stands for all those without a slot, who would get the same answer.
    private readonly HashSet<NpgsqlDataSource?> _refused = [];
    private readonly ITimer _recheck;
    private bool _isRecheckSet;
    private bool _keepsIdle;

    public SlotQueue(int size, EvictionPolicy eviction, bool keepsIdle, TimeProvider clock)
    {
        (_quota, _slots, _keepsIdle) = (new(size, clock), new(size, eviction, clock), keepsIdle);
        _recheck = clock.CreateTimer(_ => Recheck(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public (int Used, int Idle) Count()
    {
        lock (_lock)
        {
            return (_quota.InUse, _slots.IdleSessions);
        }
    }

    /// <summary>Whether a database has no slot, and could only have one at another's cost.</summary>
    public bool MustEvictToConnect(NpgsqlDataSource source)
    {
        lock (_lock)
        {
            return _slots.IsFull && !_slots.HasSlot(source);
        }
    }

    /// <summary>Waits in the <see cref="AdmissionQueue"/> until a database has a slot. It borrows nothing.</summary>
    public Task AdmitAsync(NpgsqlDataSource source, CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (!_keepsIdle || _slots.HasSlot(source))
            {
                return Task.CompletedTask;
            }

            if (_admissions.Find(source) is not { } admitted)
            {
                admitted = _admissions.Add(source);
                Serve();
            }

            return admitted.WaitAsync(cancellation);
        }
    }

    public Task<ConnectionSlot> TakeAsync(NpgsqlDataSource source, ConnectionPurpose purpose, TimeSpan timeout, CancellationToken cancellation)
    {
        var request = Enqueue(new(source, purpose, purpose == ConnectionPurpose.Critical ? Preemption.IfBelowShare : Preemption.Never));
        return request.IsWaiting ? _quota.WaitAsync(request, timeout, cancellation) : request.Task;
    }

    /// <summary>Blocks. It always preempts, since the timer that ends another database's time needs the thread pool.</summary>
    public ConnectionSlot Take(NpgsqlDataSource source, ConnectionPurpose purpose) => Enqueue(new(source, purpose, Preemption.Always)).Task.Result;

    /// <summary>Takes a slot back to lend it again. False if it must be freed instead.</summary>
    public bool TryReturn(ConnectionSlot slot, ConnectionPurpose purpose)
    {
        lock (_lock)
        {
            if (_keepsIdle)
            {
                _slots.MarkIdle(slot);
                _quota.Return(purpose);
                Serve();
            }

            return _keepsIdle;
        }
    }

    /// <summary>Lets others have a database's idle slots at once, without the grace that it would get.</summary>
    public void MarkSpare(NpgsqlDataSource source)
    {
        lock (_lock)
        {
            _slots.MarkSpare(source);
            Serve();
        }
    }

    /// <summary>Frees a borrowed slot whose connection has been closed.</summary>
    public void Free(ConnectionSlot slot, ConnectionPurpose purpose)
    {
        lock (_lock)
        {
            _slots.Free(slot);
            _quota.Return(purpose);
            Serve();
        }
    }

    /// <summary>Frees idle slots, each only once <paramref name="close"/> has closed it, so that the budget is never passed.</summary>
    public void FreeIdle(Predicate<ConnectionSlot> which, Action<ConnectionSlot> close)
    {
        List<ConnectionSlot> closing;
        lock (_lock)
        {
            closing = _slots.TakeIdle(which);
        }

        try
        {
            closing.ForEach(close);
        }
        finally
        {
            lock (_lock)
            {
                closing.ForEach(_slots.Free);
                Serve();
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            // With no idle slot there is nothing to wait out, so the timer is not set again.
            (_keepsIdle, _isRecheckSet) = (false, true);
            _recheck.Dispose();
            _admissions.AdmitAll();
        }
    }

    private SlotRequest Enqueue(SlotRequest request)
    {
        lock (_lock)
        {
            (request.Purpose == ConnectionPurpose.Critical ? _critical : _others).AddLast(request);
            Serve();
            return request;
        }
    }

    private void Recheck()
    {
        lock (_lock)
        {
            _isRecheckSet = !_keepsIdle;
            Serve();
        }
    }

    private void Serve()
    {
        do
        {
            Serve(_critical, ConnectionPurpose.Critical);
            Serve(_others, ConnectionPurpose.General);
        }
        while (TryEnqueueAdmission());
    }

    private void Serve(LinkedList<SlotRequest> queue, ConnectionPurpose mostUrgent)
    {
        _refused.Clear();
        for (var next = queue.First; next is not null && _quota.HasRoomFor(mostUrgent);)
        {
            (var current, next) = (next, next.Next);
            if (!current.Value.IsWaiting || TryServe(current.Value))
            {
                queue.Remove(current);
            }
        }

        // The passing of time alone can make a slot evictable.
        if (_refused.Count > 0 && !_isRecheckSet)
        {
            _isRecheckSet = true;
            _recheck.Change(RecheckAfter, Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>False if the request must go on waiting.</summary>
    private bool TryServe(SlotRequest request)
    {
        if (!_quota.HasRoomFor(request.Purpose) || TryTakeSlot(request) is not { } slot)
        {
            return false;
        }

        // A borrower may have given up since it was looked at.
        if (!_admissions.IsCompeting(request) && request.TrySetResult(slot))
        {
            _quota.Take(request.Purpose);
        }
        else if (_keepsIdle || slot.Session is not null)
        {
            _slots.MarkIdle(slot);
        }
        else
        {
            _slots.Free(slot);
        }

        _admissions.Admit(slot);
        return true;
    }

    private ConnectionSlot? TryTakeSlot(SlotRequest request)
    {
        var asker = _slots.HasSlot(request.Source) ? request.Source : null;
        var wouldBeRefusedAgain = request.Preemption == Preemption.Never && _refused.Contains(asker);
        var slot = wouldBeRefusedAgain ? null : _slots.TryTake(request);
        if (slot is null)
        {
            _refused.Add(asker);
        }

        return slot;
    }

    private bool TryEnqueueAdmission()
    {
        if (_admissions.TryAdvance() is not { } admission)
        {
            return false;
        }

        var withoutSlot = _others.Where(request => request.IsWaiting && !_slots.HasSlot(request.Source));
        if (withoutSlot.ElementAtOrDefault(BorrowersPerAdmission) is { } passed)
        {
            _others.AddBefore(_others.Find(passed)!, admission);
        }
        else
        {
            _others.AddLast(admission);
        }

        return true;
    }
}
