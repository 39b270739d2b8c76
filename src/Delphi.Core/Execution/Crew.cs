using System.Collections.Immutable;

namespace Delphi;

/// <summary>The workers that this process has on one tenant. It brings new work to them, or else to other processes.</summary>
internal sealed class Crew
{
    private readonly TenantStore _store;
    private readonly StepStorage _storage;
    private readonly IWorkAnnouncer _announcer;
    private ImmutableArray<WorkerPair> _pairs = [];

    public Crew(TenantStore store, IWorkAnnouncer announcer)
    {
        (_store, _storage, _announcer) = (store, new(store), announcer);
        store.Committed += OnCommitted;
    }

    public ImmutableArray<WorkerPair> Pairs => _pairs;

    /// <summary>False if no worker here is claiming.</summary>
    public bool TryNudge(bool everywhere = false)
    {
        var heard = false;
        foreach (var pair in _pairs)
        {
            heard |= pair.TryNudge(everywhere);
        }

        return heard;
    }

    /// <summary>Brings new work to a worker here, or else to other processes.</summary>
    public void Call(bool everywhere = false)
    {
        if (!TryNudge(everywhere))
        {
            _announcer.Announce(_store.Tenant);
        }
    }

    /// <summary>Makes the workers of other processes look.</summary>
    public void CallOthers() => _announcer.Announce(_store.Tenant);

    /// <summary>Works to the end of a shift. The workers can be nudged from the moment this returns its task.</summary>
    public async Task<WorkerPair> WorkAsync(WorkerTools tools, Shift shift)
    {
        var pair = new WorkerPair(_storage, tools, shift, () => _announcer.Announce(_store.Tenant));
        ImmutableInterlocked.Update(ref _pairs, pairs => pairs.Add(pair));
        try
        {
            // Hints join it while it waits. If the shift ends first, the worker still runs, to pass them on.
            await _store.Database.AdmitAsync(shift.StopClaiming).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Run(pair.RunAsync);
            return pair;
        }
        finally
        {
            ImmutableInterlocked.Update(ref _pairs, pairs => pairs.Remove(pair));
        }
    }

    private void OnCommitted(RunTransaction transaction)
    {
        if (transaction.MakesWork && !transaction.IsByWorker)
        {
            Call();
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
