using System.Collections.Concurrent;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Waiting;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Leasing;

/// <summary>
/// A worker's attempts. Each takes up a slot from its claim until its outcome has been stored. Any thread may reserve a slot and start an
/// attempt; only the worker takes outcomes.
/// </summary>
internal sealed class AttemptSlots(
    int count, StepStorage storage, AttemptRunner runner, LeaseRenewer leases, Quarantine quarantine, TimeSpan cancellationGrace, ILogger logger)
{
    private const int MaxBytesInRound = 32 * 1024 * 1024;
    private const int ManyLent = 5_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<(Guid Run, int Work, long Lease), Attempt> _held = [];
    private readonly Dictionary<Attempt, int> _waits = [];
    private readonly ConcurrentQueue<Attempt> _ended = new();
    private List<Attempt> _deferred = [];
    private volatile int _taken;
    private volatile int _lent;
    private int _unstored;
    private bool _isClosed;

    /// <summary>Raised, on any thread, when <see cref="TakeEnded"/> has something new or a slot that it was waiting for has come free.</summary>
    public event Action? Changed;

    /// <summary>How many attempts have been begun.</summary>
    public int Started { get; private set; }

    public int Free => count - _taken + _lent;

    /// <summary>How many slots are held by attempts that have ended, and wait for their outcomes to be stored.</summary>
    public int Unstored => Volatile.Read(ref _unstored);

    public bool HasRoom => Free > 0;

    public bool HasLentMany => _lent >= ManyLent;

    public bool IsEmpty => _taken == 0;

    public Attempt? Find(Guid run, Work work)
    {
        lock (_lock)
        {
            return _held.GetValueOrDefault((run, work.Id, work.Lease));
        }
    }

    public Attempt[] All()
    {
        lock (_lock)
        {
            return [.. _held.Values];
        }
    }

    /// <summary>Keeps a slot for a claim that has not committed yet.</summary>
    /// <param name="inherits">Whether an attempt whose code has ended will leave it one.</param>
    public bool TryReserve(bool inherits = false)
    {
        lock (_lock)
        {
            if (_isClosed || !(inherits || HasRoom))
            {
                return false;
            }

            _taken++;
            return true;
        }
    }

    public void Unreserve(int slots)
    {
        bool wasFull;
        lock (_lock)
        {
            (wasFull, _taken) = (!HasRoom, _taken - slots);
        }

        if (slots > 0 && (IsEmpty || (wasFull && HasRoom)))
        {
            Changed?.Invoke();
        }
    }

    /// <summary>Runs an attempt on the thread pool. It is cancelled from the start if <paramref name="giveBack"/> is.</summary>
    public void Start(Claim claim, IStepTaker worker, CancellationToken giveBack)
    {
        var attempt = new Attempt(claim, cancellationGrace, storage.Store.Clock, OnEnded) { Worker = worker, KnowsRun = MayAssumeRun(claim) };
        lock (_lock)
        {
            // The worker has given up on its database, so this is left to its lease like the rest.
            if (_isClosed)
            {
                leases.Remove(claim);
                return;
            }

            _held.Add(claim.Key, attempt);
            (_taken, Started) = (_taken + 1, Started + 1);
            leases.Add(claim, attempt);
        }

        if (giveBack.IsCancellationRequested)
        {
            attempt.Cancel(new Outcome.Released());
        }

        ThreadPool.UnsafeQueueUserWorkItem(
            static with => _ = with.runner.RunAsync(with.attempt, with.storage), (runner, attempt, storage), preferLocal: false);
    }

    /// <inheritdoc cref="IStepTaker.LendSlot"/>
    public void Lend(Attempt attempt)
    {
        lock (_lock)
        {
            if (attempt.HasEnded)
            {
                return;
            }

            _waits[attempt] = _waits.GetValueOrDefault(attempt) + 1;
            _lent = _waits.Count;
        }

        // What it waits for may have died with it.
        LeaveQuarantine(attempt);
        Changed?.Invoke();
    }

    public void TakeBack(Attempt attempt)
    {
        lock (_lock)
        {
            if (_waits.Remove(attempt, out var waits) && waits > 1 && !attempt.HasEnded)
            {
                _waits[attempt] = waits - 1;
            }

            _lent = _waits.Count;
        }
    }

    /// <summary>Takes no more attempts, unless it has some.</summary>
    public bool TryClose()
    {
        lock (_lock)
        {
            return _isClosed |= IsEmpty;
        }
    }

    /// <summary>Takes no more attempts, and lets go of those that it has.</summary>
    public void Close()
    {
        lock (_lock)
        {
            _isClosed = true;
        }

        Array.ForEach(All(), Release);
    }

    /// <summary>Gives the attempts whose outcomes the next round should store.</summary>
    public List<Attempt> TakeEnded()
    {
        (var ended, _deferred) = (_deferred, []);
        for (var bytes = 0; bytes < MaxBytesInRound && _ended.TryDequeue(out var attempt);)
        {
            if (attempt.Outcome is null)
            {
                Release(attempt);
                continue;
            }

            ended.Add(attempt);
            bytes += attempt.Outcome is Outcome.Completed completed ? completed.Output.Length : 0;
        }

        return ended;
    }

    /// <summary>Keeps outcomes that a round could not store for the next.</summary>
    public void Defer(IEnumerable<Attempt> attempts) => _deferred.AddRange(attempts);

    /// <summary>Frees an attempt's slot, and stops renewing its lease.</summary>
    public void Release(Attempt attempt)
    {
        Interlocked.Decrement(ref _unstored);
        attempt.Cancel(new Outcome.Released());
        leases.Remove(attempt.Claim);
        LeaveQuarantine(attempt);
        lock (_lock)
        {
            _taken -= _held.Remove(attempt.Claim.Key) ? 1 : 0;
        }
    }

    // Another attempt would change the row first. A budget, a limit, a long inbox or a message needs more than the row.
    private static bool MayAssumeRun(Claim claim) =>
        claim.Run.State is { Budgets: null, Permit: null, Gates: null } state && claim.Work is { IsMessage: false, Limits: null }
        && !claim.Run.Definition.HasLimits && !LongInboxes.IsLong(state)
        && !state.Work.Exists(work => work.IsAttempted && work != claim.Work);

    private void LeaveQuarantine(Attempt attempt)
    {
        if (attempt.TryLeaveQuarantine())
        {
            quarantine.Leave(attempt.Claim.Lane);
        }
    }

    private void OnEnded(Attempt attempt)
    {
        TakeBack(attempt);
        if (attempt.WasAbandoned)
        {
            logger.AttemptAbandoned(attempt.RunId);
        }

        Interlocked.Increment(ref _unstored);
        _ended.Enqueue(attempt);
        Changed?.Invoke();
    }
}
