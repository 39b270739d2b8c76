using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Rerunning;

namespace Delphi.Model.Transitions;

/// <summary>Steps that run another workflow.</summary>
internal static class Children
{
    public static void Start(Transition run, Work attempt, NewRun child)
    {
        run.Children.Add(child);
        Await(run, attempt, child.Id);
    }

    public static void Await(Transition run, Work attempt, Guid child)
    {
        run.Remove(attempt);
        var wait = run.Add(WorkKind.AwaitChild, attempt.Node, dueAt: null, call: attempt.Call);
        wait.Child = child;
        if (attempt.Call is null)
        {
            run.State.Steps[attempt.Node] = StepStatus.WaitingChild;
            KeptWork.ForgetChild(run.State, child);
        }

        run.Record("child_started", wait, child.ToString());
    }

    public static Verdict End(Transition run, RunEvent.ChildEnded ended)
    {
        if (run.State.Work.Find(work => work.Kind == WorkKind.AwaitChild && work.Child == ended.Child) is not { } wait)
        {
            return new("The run is not waiting for that child.");
        }

        if (ended.Output is { } output)
        {
            Flow.EndWait(run, wait, output);
        }
        else if (Ending.HasGivenUpOn(run, wait))
        {
            Ending.Drop(run, wait);
        }
        else
        {
            var error = $"The child run {ended.Child} did not complete. {ended.Error}";
            run.Remove(wait);
            run.Record("step_failed", wait, error);
            if (wait.Call is null)
            {
                Flow.Fail(run, wait.Node, error);
            }
            else
            {
                Calls.Fail(run, wait, new(error) { Types = ["Delphi.RunFailedException"] });
            }
        }

        return Verdict.Accepted;
    }
}
