using Delphi.Model.State;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>
/// Claims steps for this process's workers in the transaction that makes them ready, which saves a round. Disposing of it frees the slots
/// of any that have not been started.
/// </summary>
internal sealed class DirectClaims : IDisposable
{
    private readonly List<(IStepTaker Worker, Claim Claim)> _claims = [];

    /// <summary>Cancelled once the claims are no longer wanted; null if there are none.</summary>
    public CancellationToken? GiveBack => _claims is [var first, ..] ? first.Worker.GiveBack : null;

    /// <summary>Claims new runs' first steps. A budget would have to be locked, so those are left to a round.</summary>
    public void ClaimFirst(IStepTaker[] workers, RunTransaction transaction)
    {
        foreach (var (run, work, row) in workers.Length == 0 ? [] : ReadyWork.In(transaction))
        {
            _ = run.State.Budgets is null && Array.Exists(workers, worker => TryClaim(worker, transaction, run, work, row.Lane, inherits: false));
        }

        NoteIfAllClaimed(transaction);
    }

    /// <summary>Claims the steps that follow an attempt. The first takes over its slot.</summary>
    public void ClaimAfter(Attempt attempt, RunTransaction transaction)
    {
        foreach (var (run, work, row) in attempt.Worker is null ? [] : ReadyWork.In(transaction))
        {
            TryClaim(attempt.Worker!, transaction, run, work, row.Lane, inherits: _claims.Count == 0);
        }

        NoteIfAllClaimed(transaction);
    }

    /// <summary>Called once the transaction has committed.</summary>
    public void Start()
    {
        _claims.ForEach(each => each.Worker.Start(each.Claim));
        _claims.Clear();
    }

    public void Dispose()
    {
        _claims.ForEach(each => each.Worker.Unreserve(each.Claim));
        _claims.Clear();
    }

    // A run's deadline reaches the worker with its claim.
    private static bool IsAllClaimed(LockedRun run, long stamp) =>
        run.Transition is { PermitChange: null, PlacesBefore: null, Children.Count: 0 }
        && run.State.Work.Exists(work => work.Lease == stamp)
        && run.State.Work.TrueForAll(work => work.IsLeased || work.Kind == WorkKind.RunDeadline);

    private static void NoteIfAllClaimed(RunTransaction transaction) =>
        transaction.IsAllClaimed = !transaction.MakesWork && transaction.Runs.All(run => IsAllClaimed(run, transaction.Stamp));

    // Steps that have died must pass the quarantine, which only rounds see to.
    private bool TryClaim(IStepTaker worker, RunTransaction transaction, LockedRun run, Work work, Lane lane, bool inherits)
    {
        if (lane < Lane.High || worker.TryReserve(run, work, lane, inherits) is not { } binding)
        {
            return false;
        }

        // Listed first, so that its slot is freed even if claiming throws.
        var claim = new Claim(run, work, lane, binding);
        _claims.Add((worker, claim));
        if (run.TryClaim(work, transaction.Stamp))
        {
            worker.Hold(claim);
        }
        else
        {
            _claims.RemoveAt(_claims.Count - 1);
            worker.Unreserve(claim);
        }

        return true;
    }
}
