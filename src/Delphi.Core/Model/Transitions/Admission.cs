using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>Takes a run through its delay and its concurrency limit to its first steps.</summary>
internal static class Admission
{
    public static Verdict Start(Transition run, RunEvent.Started started)
    {
        run.Record("run_started");
        Begin(run, started.Delay);
        if (started.FirstCalls is { } calls && run.State.Phase == RunPhase.Active)
        {
            Turns.Apply(run, new(UpTo: 0) { Starts = Array.ConvertAll(calls, call => new NewCall(call)) }, lease: 0);
        }

        return Verdict.Accepted;
    }

    public static void Begin(Transition run, TimeSpan delay)
    {
        if (delay <= TimeSpan.Zero && run.State.Permit is null)
        {
            Activate(run);
            return;
        }

        // A permit is asked for by a worker, so that starts never queue on the limit's lock.
        run.State.Phase = delay > TimeSpan.Zero ? RunPhase.Delayed : RunPhase.AwaitingPermit;
        run.Add(WorkKind.AwaitStart, Work.NoNode, run.Now.After(delay));
    }

    public static void EndDelay(Transition run, Work wait)
    {
        if (run.State.Permit is null)
        {
            Admit(run, wait);
            return;
        }

        run.Remove(wait);
        run.State.Phase = RunPhase.AwaitingPermit;
        run.Add(WorkKind.AwaitPermit, Work.NoNode, dueAt: null);
        run.PermitChange = PermitChange.Request;
    }

    public static void Admit(Transition run, Work wait)
    {
        run.Remove(wait);
        run.Record("run_admitted");
        Activate(run);
    }

    private static void Activate(Transition run)
    {
        run.State.Phase = RunPhase.Active;
        if (run.State.Timeout is { } timeout)
        {
            run.Add(WorkKind.RunDeadline, Work.NoNode, run.Now.After(timeout));
        }

        Flow.StartReady(run, Enumerable.Range(0, run.Definition.Nodes.Length));
        Signals.Deliver(run);
    }
}
