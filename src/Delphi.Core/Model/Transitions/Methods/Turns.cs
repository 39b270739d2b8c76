using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Methods;

/// <summary>Gives an async method a turn whenever something has happened to it, and stores what it did in that turn.</summary>
internal static class Turns
{
    private const int KeptHistory = 1000;
    private const int KeptReplies = 10_000;

    public static void Begin(Transition run)
    {
        var method = run.State.Method!;
        (method.Stage, method.BeganAt) = (MethodStage.Running, method.BeganAt ?? run.Now);
        run.State.Steps[MethodState.Node] = StepStatus.Running;
    }

    /// <summary>Follows every event. A method that lives always has work, since a run with none has ended.</summary>
    public static void QueueIfNeeded(Transition run)
    {
        MethodCancellation.TellIfStopped(run);
        var all = run.State.Work;
        if (run.State.Method is not { Stage: MethodStage.Running or MethodStage.CleaningUp } method
            || all.Exists(work => work.Kind == WorkKind.Turn || work.Call is { IsInserted: true }))
        {
            return;
        }

        CallWaits.Deliver(run);
        if (method.Seen < method.Length || all.Exists(work => work is { IsHeld: true, IsAttempted: true })
            || !all.Exists(work => work.Call is not null))
        {
            run.Enqueue(WorkKind.Turn, MethodState.Node);
        }
    }

    public static void Apply(Transition run, Outcome.Turn turn, long lease)
    {
        var method = run.State.Method!;
        if (run.State.Phase == RunPhase.RollingBack)
        {
            method.MayUndo = turn.Starts.Count > 0;
        }
        else if (!turn.IsStalled)
        {
            (method.Seen, method.LastTurn) = (Math.Max(method.Seen, turn.UpTo), lease);
            Release(run);
        }

        foreach (var note in turn.Notes)
        {
            Calls.Note(run, note);
        }

        run.Store(turn.Stores);
        Calls.Cancel(run, turn.Cancels);
        foreach (var start in turn.Starts)
        {
            Calls.Start(run, start);
        }

        Trim(run, turn.Trim);
        if ((turn.Output, turn.Failure) is not (null, null))
        {
            End(run, turn);
        }
    }

    public static void Hold(Transition run, Work step)
    {
        Deferrals.Release(run, step, "The method's code has changed, and has not reached this step yet.");
        (step.DueAt, step.IsHeld) = (null, true);
    }

    /// <summary>The work stays due, and a process that has found the same reason passes over it.</summary>
    public static void Strand(Transition run, Work work, string reason)
    {
        if (work.Stranded != reason)
        {
            run.Record("run_stranded", reason);
        }

        Deferrals.Release(run, work);
        work.Stranded = reason;
    }

    public static Verdict Stray(Transition run, RunEvent.MethodStrayed strayed)
    {
        if (run.State.Method is not { Stage: MethodStage.Running })
        {
            return new("The method is not running.");
        }

        End(run, new(0) { Failure = new(strayed.Error) });
        return Verdict.Accepted;
    }

    private static void Release(Transition run)
    {
        foreach (var work in run.State.Work)
        {
            if (work is { IsHeld: true, IsAttempted: true })
            {
                (work.DueAt, work.IsHeld) = (run.Now, false);
            }
        }
    }

    private static void Trim(Transition run, JournalTrim? trim)
    {
        if (trim is null)
        {
            return;
        }

        var method = run.State.Method!;
        var history = Math.Max(method.HistoryTrimmed, run.State.Sequence - KeptHistory);
        var replies = Math.Max(method.RepliesTrimmed, (int)trim.Signals.DefaultIfEmpty().Max() - KeptReplies);
        (run.Trims ??= []).Add(trim with { History = (method.HistoryTrimmed, history), Replies = (method.RepliesTrimmed, replies) });
        (method.HistoryTrimmed, method.RepliesTrimmed) = (history, replies);
    }

    private static void End(Transition run, Outcome.Turn turn)
    {
        var method = run.State.Method!;
        if (turn.Failure is { } failure)
        {
            run.Record(method.Stage == MethodStage.CleaningUp ? "cleanup_failed" : "method_failed", Failures.Describe(failure));
        }

        if (method.Stage == MethodStage.CleaningUp)
        {
            MethodCancellation.End(run, interrupt: false);
        }
        else if (turn.Failure is null)
        {
            method.Stage = MethodStage.Stopped;
            Flow.Complete(run, MethodState.Node, turn.Output!);
        }
        else
        {
            run.State.Steps[MethodState.Node] = StepStatus.Failed;
            Ending.Fail(run, turn.Failure.Error, interrupt: false);
        }
    }
}
