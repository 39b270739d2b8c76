using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Methods;

/// <summary>A retry or a fork of a method only adds an entry. Replays work out from it which of the earlier ones still stand.</summary>
internal static class MethodReruns
{
    public static void StartOver(Transition run, bool hasNewInput)
    {
        run.State.Steps[MethodState.Node] = StepStatus.Pending;
        Calls.Append(run, new() { Kind = EntryKind.Retried, At = run.Now, HasNewInput = hasNewInput });
    }

    /// <summary>The source's journal, and the signals in it, are copied beside this.</summary>
    public static Verdict Fork(Transition run, RunEvent.MethodForked fork)
    {
        var (source, method) = (fork.SourceState, run.State.Method!);
        if (source.Phase is RunPhase.Stopping or RunPhase.RollingBack)
        {
            return new($"The run is {source.Status.Spelling()}. Fork it once it has ended.");
        }

        (method.BeganAt, method.Length, method.Seen) = (source.Method!.BeganAt, source.Method.Length, source.Method.Seen);
        run.State.SignalsReceived = source.SignalsReceived;
        Calls.Append(run, new() { Kind = EntryKind.Forked, At = run.Now, Key = fork.Key, Run = fork.Source });
        run.RecordOfCall("run_forked", fork.Key, fork.Source.ToString(), fork.Actor);
        Admission.Begin(run, TimeSpan.Zero);
        return Verdict.Accepted;
    }
}
