using Delphi.Model.State;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>A worker, as a transaction other than its own rounds sees it. It may be called on any thread.</summary>
internal interface IStepTaker
{
    /// <summary>Cancelled once it gives back what it holds.</summary>
    CancellationToken GiveBack { get; }

    /// <summary>Keeps a slot for some work, and gives its code. Null if it lacks either, or other work should go first.</summary>
    /// <param name="run">The run.</param>
    /// <param name="work">The work.</param>
    /// <param name="lane">Its lane.</param>
    /// <param name="inherits">Whether it takes over the slot of an attempt that is ending.</param>
    Binding? TryReserve(LockedRun run, Work work, Lane lane, bool inherits);

    /// <summary>Keeps a claim's lease alive until it is started or given up.</summary>
    void Hold(Claim claim);

    /// <summary>Gives up a claim that has not committed, and the slot that was kept for it.</summary>
    void Unreserve(Claim claim);

    /// <summary>Runs a claim that has committed, in the slot that was kept for it.</summary>
    void Start(Claim claim);

    /// <summary>Lets other steps use an attempt's slot while it waits.</summary>
    void LendSlot(Attempt attempt);

    bool HasLentManySlots { get; }

    /// <summary>The attempt goes on at once, even if the worker then runs more than it has slots.</summary>
    void TakeBackSlot(Attempt attempt);
}
