using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Runtime.Rounds;

namespace Delphi.Runtime.Workers;

/// <summary>Requests that a worker scan the queue. Whoever makes one either is heard or learns that nobody is listening.</summary>
internal sealed class WakeRequests
{
    private readonly Lock _lock = new();
    private (bool Scan, bool FullScan) _pending;
    private DateTime? _deadline;
    private volatile bool _isOpen = true;

    public bool IsOpen => _isOpen;

    public bool TryAdd(bool fullScan)
    {
        lock (_lock)
        {
            if (_isOpen)
            {
                _pending = (true, fullScan || _pending.FullScan);
            }

            return _isOpen;
        }
    }

    /// <summary>Tells it of a timeout that a transaction other than its own has set.</summary>
    public void AddDeadline(DateTime deadline)
    {
        lock (_lock)
        {
            _deadline = Instants.Earliest(_deadline, deadline);
        }
    }

    public void ApplyTo(LaneTracker lanes)
    {
        lock (_lock)
        {
            lanes.IsStale |= _pending.Scan;
            if (_pending.FullScan)
            {
                lanes.RequireFullScan();
            }

            if (_deadline is { } deadline)
            {
                lanes.Note(Lane.Timeouts, deadline);
                lanes.IsStale |= !lanes.KnowsTime;
            }

            (_pending, _deadline) = (default, null);
        }
    }

    /// <summary>Stops listening, unless a request is pending.</summary>
    public bool TryClose()
    {
        lock (_lock)
        {
            _isOpen = _pending.Scan;
            return !_isOpen;
        }
    }

    /// <summary>False if it had stopped listening already.</summary>
    public bool Close()
    {
        lock (_lock)
        {
            (var wasOpen, _isOpen) = (_isOpen, false);
            return wasOpen;
        }
    }
}
