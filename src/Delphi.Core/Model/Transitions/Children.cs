using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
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
        var wait = run.Add(WorkKind.AwaitChild, attempt.Node, dueAt: null, attempt.Kind == WorkKind.Item ? attempt.Item : 0, attempt.Call);
        (wait.Child, wait.ChildRetries) = (child, attempt.ChildRetries);
        if (attempt.Kind == WorkKind.Run)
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
            var failure =
                new Outcome.Failed($"The child run {ended.Child} did not complete. {ended.Error}") { Types = ["Delphi.RunFailedException"] };
            if (ended.MayBeRetried && wait.ChildRetries < run.NodeOf(wait).ChildRetries)
            {
                Retry(run, wait, failure);
            }
            else
            {
                Failures.FailForGood(run, wait, failure);
            }
        }

        return Verdict.Accepted;
    }

    /// <summary>Queues an attempt that retries the same child, so that what it has done is not done again.</summary>
    private static void Retry(Transition run, Work wait, Outcome.Failed failure)
    {
        run.Remove(wait);
        run.Record("child_retrying", wait, failure.Error);
        var (kind, item) = wait.Call is not null ? (WorkKind.Call, ++run.State.Method!.Calls)
            : (wait.IsItemIn(run.Definition) ? WorkKind.Item : WorkKind.Run, wait.Item);
        var retry = run.Add(kind, wait.Node, run.Now, item, wait.Call);
        (retry.Child, retry.ChildRetries) = (wait.Child, wait.ChildRetries + 1);
        Leases.Requeue(run, retry, run.NodeOf(wait).ChildBackoff?.Before(retry.ChildRetries, run.Context.Random.NextDouble()) ?? TimeSpan.Zero);
    }
}
