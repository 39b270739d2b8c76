using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Rerunning;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>Brings a run to its end: it stops what is under way, rolls back, settles the status and calls back, in that order.</summary>
internal static class Ending
{
    /// <summary>Fails the run, unless it is already ending.</summary>
    /// <param name="run">The run.</param>
    /// <param name="error">Why.</param>
    /// <param name="interrupt">
    /// False lets running attempts finish. A step's failure does that, since a sibling cut off in mid-call could not be rolled back.
    /// </param>
    public static void Fail(Transition run, string error, bool interrupt)
    {
        if (run.State.Ending is null)
        {
            Stop(run, RunStatus.Failed, error, rollback: true, interrupt);
        }
    }

    /// <summary>Fails the run. If it is failing already, it stops waiting for its attempts to finish by themselves.</summary>
    public static void TimeOut(Transition run, Work deadline)
    {
        run.Remove(deadline);
        Fail(run, $"The run timed out after {run.State.Timeout}.", interrupt: true);
        MethodCancellation.GiveUp(run);
        Uninterrupted(run).ForEach(work => work.Interrupted = true);
    }

    public static Verdict Cancel(Transition run, RunEvent.Cancelled cancel)
    {
        var state = run.State;
        if (cancel.Force && MethodCancellation.TryForce(run, cancel))
        {
            return Verdict.Accepted;
        }

        if (state.Ending is null)
        {
            var cleansUp = !cancel.Force && state.Method is { Stage: MethodStage.Running, Seen: >= 0 };
            run.Record("cancel_requested", cancel.Reason, cancel.Actor);
            Stop(run, RunStatus.Cancelled, cancel.Reason ?? "The run was cancelled.", cancel.Rollback, interrupt: true);
            state.Method?.Stage = cleansUp ? MethodStage.Cancelling : MethodStage.Stopped;
        }
        else if (state is { Ending: RunStatus.Failed, Phase: RunPhase.Stopping })
        {
            // The failure came first, so it stands, with its rollbacks. Only the waiting for attempts ends.
            var awaited = Uninterrupted(run);
            awaited.ForEach(work => work.Interrupted = true);

            // A parent's message may come twice, but whoever else asked is on record even if nothing was left to stop.
            if (awaited is not [] || state.Parent is null || cancel.Actor is not null)
            {
                run.Record("cancel_requested", cancel.Reason, cancel.Actor);
            }
        }
        else if (state.Ending != RunStatus.Cancelled)
        {
            var tense = state.Phase == RunPhase.Ended ? "has already ended" : "is already ending";
            return new($"The run {tense} as {state.Ending.Value.Spelling()}.");
        }
        else if (cancel.Rollback && state.Saga is not { Wanted: true })
        {
            if (state is { Phase: RunPhase.Ended } and ({ Saga.Stack.Count: > 0 } or { Method.MayUndo: true }))
            {
                return new("The run has already been cancelled without a rollback.");
            }

            Sagas.Of(state).Wanted = true;
        }

        return Verdict.Accepted;
    }

    /// <summary>Whether <paramref name="work"/> will get no further attempt because its run is stopping, or it has lost a race.</summary>
    public static bool HasGivenUpOn(Transition run, Work work) =>
        work is { IsOfMethod: true, Interrupted: true } || (run.State.Phase == RunPhase.Stopping && !work.IsCleanup && !OutlivesRun(run, work));

    /// <summary>Drops work, or else has its attempt or its child brought to an end.</summary>
    public static void Stop(Transition run, Work work, bool interrupt)
    {
        work.IsCleanup = false;
        if (work.IsLeased)
        {
            work.Interrupted |= interrupt;
        }
        else if (work.Kind == WorkKind.AwaitChild)
        {
            run.Enqueue(WorkKind.CancelChild, Work.NoNode).Child = work.Child;
        }
        else
        {
            Drop(run, work);
        }
    }

    public static void Drop(Transition run, Work work)
    {
        run.Remove(work);
        Signals.PutBack(run, work);
        if (work.IsItemIn(run.Definition))
        {
            FanOuts.SetAside(run, work);
        }
        else if (work.Call is not null)
        {
            run.Record("step_cancelled", work);
            Calls.Note(run, JournalEntry.Of(work, EntryKind.Dropped, run.Now));
        }
        else if (work.Node != Work.NoNode && work.Kind != WorkKind.Turn)
        {
            MarkCancelled(run, work.Node);
        }
    }

    /// <summary>Goes on to the next stage if nothing is left of the present one.</summary>
    public static void Advance(Transition run)
    {
        var state = run.State;
        Turns.QueueIfNeeded(run);
        if (state.Phase == RunPhase.Ended || HasOpenWork(run))
        {
            return;
        }

        state.Work.RemoveAll(work => work.Kind == WorkKind.RunDeadline);
        if (state.Phase == RunPhase.Stopping)
        {
            foreach (var node in Enumerable.Range(0, state.Steps.Length).Where(node => run.Definition.Nodes[node].IsInGraph))
            {
                MarkCancelled(run, node);
            }
        }

        if (state.Ending is not null && Sagas.TryBeginRollback(run))
        {
            state.Phase = RunPhase.RollingBack;
        }
        else
        {
            End(run);
        }
    }

    /// <summary>Queues a callback, if the workflow has one of that kind.</summary>
    public static Work? CallBack(Transition run, NodeKind? kind, string? error)
    {
        if (Array.FindIndex(run.Definition.Nodes, node => node.Kind == kind) is not (>= 0 and var found))
        {
            return null;
        }

        // Numbered, so that each call has an idempotency key of its own, as when a run is retried and fails again.
        var callback = run.Enqueue(WorkKind.Run, found, item: run.State.Sequence);
        (run.State.Steps[found], callback.Error) = (StepStatus.Queued, error);
        return callback;
    }

    private static bool HasOpenWork(Transition run)
    {
        foreach (var work in run.State.Work)
        {
            if (work.Kind != WorkKind.RunDeadline && !OutlivesRun(run, work))
            {
                return true;
            }
        }

        return false;
    }

    private static bool OutlivesRun(Transition run, Work work) =>
        work.IsMessage || work.Kind == WorkKind.Settle || (work.Kind == WorkKind.Run && run.NodeOf(work).IsCallback)
        || work is { Kind: WorkKind.Gate, LacksPlaces: false } and ({ DueAt: not null } or { Limits: [{ IsSingleton: true }] });

    private static List<Work> Uninterrupted(Transition run) =>
        run.State.Work.FindAll(work => work is { IsLeased: true, Interrupted: false } && !OutlivesRun(run, work));

    private static void Stop(Transition run, RunStatus ending, string error, bool rollback, bool interrupt)
    {
        var state = run.State;
        (state.Phase, state.Ending, state.Error) = (RunPhase.Stopping, ending, error);
        Pausing.Lift(run);
        Sagas.Of(state).Wanted = rollback;
        state.Method?.Stage = MethodStage.Stopped;
        foreach (var work in state.Work.FindAll(work => work.Kind != WorkKind.RunDeadline && !OutlivesRun(run, work)))
        {
            Stop(run, work, interrupt);
        }
    }

    private static void MarkCancelled(Transition run, int node)
    {
        var status = run.State.Steps[node];
        if (status.IsPassed() || status is StepStatus.Failed or StepStatus.Cancelled)
        {
            return;
        }

        run.State.Steps[node] = StepStatus.Cancelled;
        if (status != StepStatus.Pending && run.Definition.Nodes[node].Kind != NodeKind.Method)
        {
            run.Record("step_cancelled", node);
        }
    }

    private static void End(Transition run)
    {
        var state = run.State;
        (state.Phase, state.Ending) = (RunPhase.Ended, state.Ending ?? RunStatus.Completed);
        Pausing.Lift(run);
        KeptWork.Forget(state);
        var (entry, callback) = state.Ending switch
        {
            RunStatus.Completed => ("run_completed", NodeKind.OnCompleted),
            RunStatus.Failed => ("run_failed", NodeKind.OnFailed),
            _ => ("run_cancelled", (NodeKind?)null),
        };
        run.Record(entry, state.Error);

        CallBack(run, callback, state.Error);
        state.Work.RemoveAll(work => work.Limits is [{ IsSingleton: true }]);
        state.Gates = state.GatesOfRerun;
        if (state.Parent is not null)
        {
            run.Enqueue(WorkKind.TellParent, Work.NoNode).Error = state.Error;
        }

        if (state.Permit is not null)
        {
            run.PermitChange = PermitChange.Release;
        }
    }
}
