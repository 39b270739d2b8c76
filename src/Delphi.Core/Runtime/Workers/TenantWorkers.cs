using System.Collections.Immutable;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Notifications;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Workers;

/// <summary>The workers that this process has on one tenant. It brings new work to them, or else to other processes.</summary>
internal sealed class TenantWorkers
{
    private readonly TenantStore _store;
    private readonly StepStorage _storage;
    private readonly IWorkAnnouncer _announcer;
    private readonly StartPacer _startPacer;
    private ImmutableArray<WorkerPair> _pairs = [];

    public TenantWorkers(TenantStore store, IWorkAnnouncer announcer)
    {
        (_store, _storage, _announcer) = (store, new(store), announcer);
        _startPacer = new(() => (_pairs.Sum(pair => pair.Room), _pairs.Sum(pair => pair.Unstored)), Widen, store.Clock);
        store.Committed += OnCommitted;
    }

    public ImmutableArray<WorkerPair> Pairs => _pairs;

    /// <summary>Outlasts each drain, to tell the next whether to wait for more work.</summary>
    public IdleStay? IdleStay { get; set; }

    /// <summary>With many tenants, may begin a drain that stays until the given start has ended.</summary>
    public Action<Task>? BeginDrainFor { get; set; }

    /// <summary>Whether its last drain here left work that was due. The next must then look at the queue first.</summary>
    public bool HasLeftWork { get; set; }

    public bool IsClaiming => _pairs.Any(pair => pair.IsClaiming);

    /// <summary>The workers that a start may claim its first steps for.</summary>
    /// <param name="start">Ends when the start has.</param>
    public IStepTaker[] TakersFor(Task start)
    {
        if (!IsClaiming)
        {
            BeginDrainFor?.Invoke(start);
        }

        return [.. _pairs.Where(pair => pair.IsClaiming).SelectMany(pair => pair.Takers)];
    }

    /// <inheritdoc cref="StartPacer.WaitForRoomAsync"/>
    public ValueTask WaitForRoomAsync(Func<int> starts) => _startPacer.WaitForRoomAsync(starts);

    /// <summary>False if no worker here is claiming.</summary>
    public bool TryWake(bool fullScan = false)
    {
        var heard = false;
        foreach (var pair in _pairs)
        {
            heard |= pair.TryWake(fullScan);
        }

        return heard;
    }

    /// <summary>Brings new work to a worker here, or else to other processes.</summary>
    public void WakeOrAnnounce(bool fullScan = false)
    {
        if (!TryWake(fullScan))
        {
            _announcer.Announce(_store.Tenant);
        }
    }

    /// <summary>Makes the workers of other processes scan the queue.</summary>
    public void AnnounceToOthers() => _announcer.Announce(_store.Tenant);

    /// <summary>Works to the end of a lifetime. The workers can be woken from the moment this returns its task.</summary>
    public async Task<WorkerPair> WorkAsync(WorkerFactory factory, WorkerLifetime lifetime)
    {
        var pair = new WorkerPair(factory, _storage, lifetime, AnnounceToOthers, _startPacer.NoteStored);
        ImmutableInterlocked.Update(ref _pairs, pairs => pairs.Add(pair));
        _store.Shared.Activity.CountWorkers(1);
        try
        {
            // Hints join it while it waits. If the lifetime ends first, the worker still runs, to pass them on.
            await _store.Database.AdmitAsync(lifetime.StopClaiming).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Run(pair.RunAsync);
            return pair;
        }
        finally
        {
            ImmutableInterlocked.Update(ref _pairs, pairs => pairs.Remove(pair));
            _store.Shared.Activity.CountWorkers(-1);
        }
    }

    private void Widen()
    {
        foreach (var pair in _pairs)
        {
            pair.AddSecondary();
        }
    }

    private void OnCommitted(RunTransaction transaction)
    {
        if (transaction is { MakesWork: true, IsByWorker: false, IsAllClaimed: false })
        {
            WakeOrAnnounce();
        }

        // Other processes learn of a cancellation at their next renewal.
        foreach (var run in transaction.Runs)
        {
            if (run.State.Phase == RunPhase.Stopping)
            {
                Interrupt(run);
            }
        }
    }

    private void Interrupt(LockedRun run)
    {
        foreach (var work in run.State.Work.Where(work => work.Interrupted))
        {
            foreach (var pair in _pairs)
            {
                pair.Find(run.Id, work)?.Cancel(new Outcome.Released());
            }
        }
    }
}
