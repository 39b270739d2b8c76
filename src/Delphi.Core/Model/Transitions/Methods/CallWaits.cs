using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Methods;

/// <summary>A method's waits for signals and for people.</summary>
internal static class CallWaits
{
    // Each name has some of its signals in the run's row, so senders must not be able to invent names without end.
    private const int MaxSignalNames = 200;

    public static string? RefusalOf(RunState state, string signal) =>
        (state.Inbox ?? []).Where(each => each.Number > 0).Select(each => each.Name).Concat(state.Method!.SignalNames ?? []).Append(signal)
            .Distinct().Count() > MaxSignalNames
            ? $"The run already keeps signals of {MaxSignalNames} names, which is the most. Put what varies in a signal's data."
            : null;

    /// <summary>
    /// Gives the oldest signal that is awaited to the oldest wait for it. That is done only while the method has seen all else, so that
    /// a wait which has lost a race is gone by then, and takes nothing.
    /// </summary>
    public static void Deliver(Transition run)
    {
        var state = run.State;
        if (state.Method!.Seen < state.Method.Length || state.Inbox is null)
        {
            return;
        }

        foreach (var signal in state.Inbox)
        {
            if (state.Work.Find(work => Takes(work, signal)) is { } wait)
            {
                state.Inbox.Remove(signal);
                run.Remove(wait);
                run.Record("step_completed", wait, signal.Name);
                Calls.Append(run, JournalEntry.Of(wait, EntryKind.Completed, run.Now) with { Signal = signal.Number, SignalName = signal.Name });
                return;
            }
        }

        while (state.Work.Find(work => work is { Kind: WorkKind.AwaitSignal, IsHeld: true }) is { } overdue)
        {
            TimeOut(run, overdue);
        }
    }

    public static void TimeOut(Transition run, Work wait)
    {
        // Its signal came in time, and has had to wait for the method.
        if (run.State.Inbox?.Exists(signal => Takes(wait, signal)) == true)
        {
            (wait.DueAt, wait.IsHeld) = (null, true);
            return;
        }

        run.Remove(wait);
        run.Record("step_skipped", wait, "Nothing came in time.");
        Calls.Append(run, JournalEntry.Of(wait, EntryKind.TimedOut, run.Now));
    }

    /// <summary>Why the run takes no answer under that key; null if it does.</summary>
    public static string? RefusalOfAnswer(RunState state, string key)
    {
        var open = state.Work.Where(work => work.Kind == WorkKind.AwaitHuman).Select(work => work.Call!.Key).ToList();
        var why = state.Ending is not null ? $"the run is {state.Status.Spelling()}"
            : open is [] ? "the run has no open question"
            : $"the run is asking '{string.Join("', '", open.Take(5))}'";
        return open.Contains(key) ? null : $"The step '{StorableText.Clean(key, 200)}' is not waiting for an answer: {why}.";
    }

    public static Verdict Answer(Transition run, RunEvent.CallAnswered answered)
    {
        if (RefusalOfAnswer(run.State, answered.Key) is { } refusal)
        {
            return new(refusal);
        }

        var wait = run.State.Work.Find(work => work.Call?.Key == answered.Key)!;
        run.Record("step_answered", wait, actor: answered.Actor);
        Flow.EndWait(run, wait, answered.Answer);
        return Verdict.Accepted;
    }

    private static bool Takes(Work work, PendingSignal signal) =>
        work.Kind == WorkKind.AwaitSignal && !signal.Taken && work.Call!.Spec.Signals!.Contains(signal.Name);
}
