using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Methods;

/// <summary>Lets a cancelled method clean up before its run rolls back and ends.</summary>
internal static class MethodCancellation
{
    /// <summary>The method hears only once its calls have stopped. So it knows of each that completed, and no clean-up races with one.</summary>
    public static void TellIfStopped(Transition run)
    {
        if (run.State.Method is { Stage: MethodStage.Cancelling } method && !run.State.Work.Exists(work => work.IsOfMethod))
        {
            method.Stage = MethodStage.CleaningUp;
            Calls.Append(run, new() { Kind = EntryKind.Cancelled, At = run.Now, Value = run.State.Error });
        }
    }

    /// <summary>Ends a clean-up, or a rollback that no code can replay. False if the run is in neither.</summary>
    public static bool TryForce(Transition run, RunEvent.Cancelled cancel)
    {
        var state = run.State;
        var stranded = state.Phase == RunPhase.RollingBack ? state.Work.Find(work => work is { Stranded: not null, IsLeased: false }) : null;
        if (stranded is null && state.Method is not { Stage: MethodStage.Cancelling or MethodStage.CleaningUp })
        {
            return false;
        }

        run.Record("cancel_requested", cancel.Reason, cancel.Actor);
        state.Saga!.Wanted |= cancel.Rollback;
        GiveUp(run);
        if (stranded is not null)
        {
            run.Remove(stranded);
            var error = $"The rollbacks that were left were given up. {stranded.Stranded}";
            run.Record("rollback_failed", error);
            Ending.CallBack(run, NodeKind.OnRollbackFailed, error)?.FailedRollback = new(stranded.Call?.Key ?? "", Undo: null);
            (state.Method!.MayUndo, state.Saga.AnyFailed) = (false, true);
        }

        return true;
    }

    public static void GiveUp(Transition run)
    {
        if (run.State.Method is { Stage: MethodStage.Cancelling or MethodStage.CleaningUp })
        {
            run.Record("cleanup_abandoned");
            End(run, interrupt: true);
        }
    }

    public static void End(Transition run, bool interrupt)
    {
        run.State.Method!.Stage = MethodStage.Stopped;
        run.State.Work.FindAll(work => work.IsCleanup).ForEach(work => Ending.Stop(run, work, interrupt));
    }
}
