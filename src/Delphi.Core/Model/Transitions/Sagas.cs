using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;

namespace Delphi.Model.Transitions;

/// <summary>Remembers what can be undone, and undoes it one step at a time, latest first.</summary>
internal static class Sagas
{
    public static Saga Of(RunState state) => state.Saga ??= new() { Stack = [], Undone = [] };

    public static void Remember(Transition run, Work work, string input, string output)
    {
        var stack = Of(run.State).Stack;
        var item = work.Kind == WorkKind.Item ? $"{work.Item}" : "null";
        run.Payloads[new(work.Node, PayloadKind.Undo, CountFor(stack, work.Node))] = $$"""{"item":{{item}},"input":{{input}},"output":{{output}}}""";

        // A fan-out's items share one entry, which keeps the state small.
        var earlier = 0;
        if (work.Kind == WorkKind.Item && run.State.FanOuts![work.Node] is var progress)
        {
            if (progress.OnSagaStack)
            {
                var entry = stack.FindLastIndex(undoable => undoable.Node == work.Node);
                earlier = stack[entry].Count;
                stack.RemoveAt(entry);
            }

            progress.OnSagaStack = true;
        }

        stack.Add(new(work.Node, earlier + 1));
    }

    /// <summary>Queues the next rollback. False if none is left or wanted.</summary>
    public static bool TryBeginRollback(Transition run)
    {
        // Only a replay can say which of a method's steps is next.
        if (run.State is { Saga.Wanted: true, Method.MayUndo: true })
        {
            run.Enqueue(WorkKind.Turn, MethodState.Node);
            return true;
        }

        if (run.State.Saga is not { Wanted: true, Stack: [.., var latest] stack })
        {
            return false;
        }

        run.Enqueue(WorkKind.Rollback, latest.Node, CountFor(stack, latest.Node) - 1);
        return true;
    }

    public static void EndRollback(Transition run, Work work, Outcome.Failed? failure)
    {
        var saga = run.State.Saga!;
        saga.AnyFailed |= failure is not null;
        run.Record(failure is null ? "rollback_completed" : "rollback_failed", work, failure is null ? null : Failures.Describe(failure));
        if (failure is not null)
        {
            var undo = work.Call is { } call ? PayloadKey.Journal(call.Undoes) : PayloadKey.Of(work, PayloadKind.Undo);
            Ending.CallBack(run, NodeKind.OnRollbackFailed, failure.Error)?.FailedRollback = new(work.NameIn(run.Definition), undo);
        }

        if (work.Call is not null)
        {
            Calls.Note(run, JournalEntry.Of(work, failure is null ? EntryKind.Undone : EntryKind.UndoFailed, run.Now, failure?.Error));
            return;
        }

        saga.Stack[^1] = saga.Stack[^1] with { Count = saga.Stack[^1].Count - 1 };
        if (saga.Stack[^1].Count == 0)
        {
            saga.Stack.RemoveAt(saga.Stack.Count - 1);
        }

        if (failure is null)
        {
            saga.Undone.Add(work.Node);
        }
    }

    private static int CountFor(List<Undoable> stack, int node) => stack.Sum(undoable => undoable.Node == node ? undoable.Count : 0);
}
