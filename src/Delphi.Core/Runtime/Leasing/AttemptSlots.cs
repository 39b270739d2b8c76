using System.Collections.Concurrent;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Leasing;

/// <summary>A worker's attempts. Each takes up a slot from its claim until its outcome has been stored.</summary>
internal sealed class AttemptSlots(
    int count, StepStorage storage, AttemptRunner runner, LeaseRenewer leases, Quarantine quarantine, TimeSpan cancellationGrace, ILogger logger)
{
    private const int MaxBytesInRound = 32 * 1024 * 1024;

    private readonly ConcurrentQueue<Attempt> _ended = new();
    private List<Attempt> _deferred = [];

    /// <summary>Raised, on any thread, when <see cref="TakeEnded"/> has something new.</summary>
    public event Action? AttemptEnded;

    /// <summary>How many attempts have been begun.</summary>
    public int Started { get; private set; }

    public int Free => count - leases.Count;

    public bool HasRoom => Free > 0;

    public bool IsEmpty => leases.Count == 0;

    public Attempt? Find(Guid run, Work work) => leases.Find(run, work);

    public Attempt[] All() => leases.All();

    /// <summary>Runs an attempt on the thread pool. It is cancelled from the start if <paramref name="giveBack"/> is.</summary>
    public void Start(Claim claim, CancellationToken giveBack)
    {
        var attempt = new Attempt(claim, cancellationGrace, storage.Store.Clock, OnEnded);
        leases.Add(attempt);
        Started++;
        if (giveBack.IsCancellationRequested)
        {
            attempt.Cancel(new Outcome.Released());
        }

        ThreadPool.UnsafeQueueUserWorkItem(
            static with => _ = with.runner.RunAsync(with.attempt, with.storage), (runner, attempt, storage), preferLocal: false);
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
        attempt.Cancel(new Outcome.Released());
        leases.Remove(attempt);
        quarantine.Leave(attempt.Claim.Lane);
    }

    private void OnEnded(Attempt attempt)
    {
        if (attempt.WasAbandoned)
        {
            logger.AttemptAbandoned(attempt.RunId);
        }

        _ended.Enqueue(attempt);
        AttemptEnded?.Invoke();
    }
}
