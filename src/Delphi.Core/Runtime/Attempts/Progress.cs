using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>Stores an attempt's heartbeats and checkpoints.</summary>
internal static class Progress
{
    public static PayloadKey KeyOf(LockedRun run, Work work, string? checkpoint) =>
        checkpoint is null ? PayloadKey.Of(work, PayloadKind.Heartbeat) : run.State.CheckpointOf(run.Id, work, checkpoint);

    /// <summary>False if the attempt has lost its lease or should be cancelled.</summary>
    public static async Task<bool> StoreAsync(RunTransaction transaction, LockedRun run, RunEvent.Heartbeat heartbeat)
    {
        await transaction.LockBudgetsAsync();
        return Store(run, heartbeat);
    }

    /// <summary>The same, once the budgets are locked.</summary>
    public static bool Store(LockedRun run, RunEvent.Heartbeat heartbeat) =>
        run.Apply(heartbeat).IsAccepted && Leases.Held(run.Transition, heartbeat.Work, heartbeat.Lease) is { Interrupted: false };
}
