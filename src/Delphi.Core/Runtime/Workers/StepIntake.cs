using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Workers;

/// <summary>Takes steps for a worker that starts and transactional steps claim in their own transactions.</summary>
internal sealed class StepIntake(WorkerLifetime lifetime, AttemptSlots slots, LeaseRenewer leases, CodeBinder binder, WakeRequests wakeRequests)
    : IStepTaker
{
    private const Lane AnyLane = Lane.Timeouts;
    private const Lane NoLane = Lane.Parked;

    // Until the worker has looked, anything may be waiting.
    private volatile Lane _mostUrgentDue = lifetime.FirstStart is null ? AnyLane : NoLane;

    /// <summary>Raised when the worker has a new deadline to heed.</summary>
    public event Action? DeadlineAdded;

    public CancellationToken GiveBack => lifetime.GiveBack;

    /// <summary>How many first steps of normal priority it could take now.</summary>
    public int Room => IsOpen && _mostUrgentDue > Lane.Normal ? slots.Free : 0;

    /// <inheritdoc cref="AttemptSlots.Unstored"/>
    public int Unstored => slots.Unstored;

    private bool IsOpen => wakeRequests.IsOpen && !lifetime.StopClaiming.IsCancellationRequested;

    /// <summary>Is told after each round of the first lane with steps that wait for a slot.</summary>
    public void NoteDue(Lane? mostUrgent) => _mostUrgentDue = mostUrgent ?? NoLane;

    // A new step does not pass those that wait at its own priority. A successor does, as it would in a round.
    public Binding? TryReserve(LockedRun run, Work work, Lane lane, bool inherits) =>
        IsOpen && (inherits ? lane <= _mostUrgentDue : lane < _mostUrgentDue)
        && binder.Bind(run.Definition, work) is { MissingCode: null } binding && slots.TryReserve(inherits)
            ? binding
            : null;

    public void Hold(Claim claim) => leases.Add(claim, attempt: null);

    public bool HasLentManySlots => slots.HasLentMany;

    public void LendSlot(Attempt attempt) => slots.Lend(attempt);

    public void TakeBackSlot(Attempt attempt) => slots.TakeBack(attempt);

    public void Unreserve(Claim claim)
    {
        leases.Remove(claim);
        slots.Unreserve(1);
    }

    public void Start(Claim claim)
    {
        slots.Start(claim, this, lifetime.GiveBack);
        slots.Unreserve(1);
        if (claim.Run.EarliestDeadline() is { } deadline)
        {
            wakeRequests.AddDeadline(deadline);
            DeadlineAdded?.Invoke();
        }
    }
}
