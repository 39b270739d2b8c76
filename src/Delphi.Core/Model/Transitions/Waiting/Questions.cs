using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>Steps that wait for a person.</summary>
internal static class Questions
{
    public static void Ask(Transition run, Work attempt, Outcome.Ask ask)
    {
        run.Remove(attempt);
        var timeout = run.NodeOf(attempt).ComputesTimeout ? ask.Timeout : run.NodeOf(attempt).WaitTimeout;
        run.Add(WorkKind.AwaitHuman, attempt.Node, timeout is { } time ? run.Now.After(time) : null);
        run.State.Steps[attempt.Node] = StepStatus.WaitingHuman;
        run.Payloads[new(attempt.Node, PayloadKind.Prompt)] = ask.Prompt;
        run.Record("step_waiting", attempt.Node);
    }

    public static Verdict Answer(Transition run, RunEvent.Answered answered)
    {
        if (run.State.Work.Find(work => work.Kind == WorkKind.AwaitHuman && work.Node == answered.Node) is not { } wait)
        {
            var why = run.State.Steps[answered.Node] switch
            {
                StepStatus.Completed => "it has already been answered",
                StepStatus.Skipped => "it was skipped, or its deadline has passed",
                StepStatus.Cancelled or StepStatus.Failed => $"the run is {run.State.Status.Spelling()}",
                _ => "it has not asked its question yet",
            };
            return new($"The step '{run.Definition.Nodes[answered.Node].Name}' is not waiting for an answer: {why}.");
        }

        run.Record("step_answered", wait, actor: answered.Actor);
        Flow.EndWait(run, wait, answered.Answer);
        return Verdict.Accepted;
    }
}
