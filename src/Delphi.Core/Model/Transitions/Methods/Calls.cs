using System.Globalization;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Methods;

/// <summary>Turns a method's calls into work, and the ends of that work into entries of its journal.</summary>
internal static class Calls
{
    public static void Start(Transition run, NewCall start)
    {
        var call = start.Call with { At = run.Now };
        var kind = call.Spec.Kind switch
        {
            _ when call.Undoes > 0 => WorkKind.Rollback,
            NodeKind.Sleep => WorkKind.Sleep,
            NodeKind.Human => WorkKind.AwaitHuman,
            NodeKind.Signal => WorkKind.AwaitSignal,
            _ => WorkKind.Call,
        };
        DateTime? end = (start.After ?? (start.Until - run.Now)) is { } wait ? run.Now.After(wait) : null;
        var work = run.Add(kind, MethodState.Node, kind < WorkKind.Sleep ? run.Now : end, ++run.State.Method!.Calls, call);
        if (start.Payload is { } payload)
        {
            run.Payloads[PayloadKey.Of(work, kind == WorkKind.AwaitHuman ? PayloadKind.Prompt : PayloadKind.ItemInput)] = payload;
        }

        if (kind == WorkKind.Sleep)
        {
            run.Record("step_sleeping", work, end!.Value.ToString("O", CultureInfo.InvariantCulture));
        }
        else if (!work.IsAttempted)
        {
            run.Record("step_waiting", work);
        }
    }

    /// <summary>A step or a child that is under way stays until it has ended, so that what it did is on record.</summary>
    public static void Cancel(Transition run, IReadOnlyList<string> keys)
    {
        foreach (var work in keys.Count == 0 ? [] : run.State.Work.FindAll(work => work.Call is { } call && keys.Contains(call.Key)))
        {
            work.Interrupted = true;
            Ending.Stop(run, work, interrupt: true);
        }
    }

    public static void Complete(Transition run, Work step, Outcome.Completed completed)
    {
        var method = run.State.Method!;
        var wasUpToDate = method.Seen == method.Length && !run.State.Work.Exists(work => work.Kind == WorkKind.Turn);
        Append(run, JournalEntry.Of(step, EntryKind.Completed, (wasUpToDate ? completed.At : null) ?? run.Now, completed.Output)
            .Storing(completed.Stores));
        method.MayUndo |= step.Call!.Spec.HasRollback;
        if (completed.Next is { } turn && wasUpToDate && turn.UpTo == method.Length && !Ending.HasGivenUpOn(run, step))
        {
            Turns.Apply(run, turn, step.Lease);
        }
    }

    // While the run is stopping a step gets no retries, so its error is not yet its result.
    public static void Fail(Transition run, Work work, Outcome.Failed failure) => Append(
        run,
        JournalEntry.Of(work, Ending.HasGivenUpOn(run, work) ? EntryKind.Dropped : EntryKind.Failed, run.Now, failure.Error) with
        {
            ErrorTypes = failure.Types,
        });

    /// <summary>Adds an entry that the method must be given.</summary>
    public static void Append(Transition run, JournalEntry entry) => run.Payloads[PayloadKey.Journal(++run.State.Method!.Length)] = entry.ToPayload();

    /// <summary>Adds one that is no reason for a turn.</summary>
    public static void Note(Transition run, JournalEntry entry)
    {
        var method = run.State.Method!;
        method.Seen += method.Seen == method.Length ? 1 : 0;
        Append(run, entry);
    }
}
