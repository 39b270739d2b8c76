using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>Keeps signals in order until a wait or a handler takes them.</summary>
internal static class Signals
{
    public static Verdict Receive(Transition run, RunEvent.Signalled signal)
    {
        var state = run.State;
        if (state.Ending is not null)
        {
            return new($"The run is {state.Status.Spelling()} and takes no more signals.");
        }

        var limit = run.Context.Limits.MaxPendingSignals;
        if (LongInboxes.Count(state) is var pending && pending >= limit)
        {
            var refusal = LimitOptions.Describe(
                "With this one the run", pending + 1, "undelivered signals", nameof(LimitOptions.MaxPendingSignals), limit);
            return new(refusal, IsOverLimit: true);
        }

        if (state.Method is not null && CallWaits.RefusalOf(state, signal.Name) is { } tooManyNames)
        {
            return new(tooManyNames, IsOverLimit: true);
        }

        var number = ++state.SignalsReceived;
        run.Payloads[PayloadKey.Signal(number)] = signal.Data;
        if (signal.Key is { } key)
        {
            run.Payloads[key] = signal.IsRequest ? FormattableString.Invariant($"{signal.Name}/{number}") : signal.Name;
        }

        if (signal is { IsRequest: true, Key: not null })
        {
            run.Payloads[new(Work.NoNode, PayloadKind.KeyedRequest, number)] = "";
        }

        // Nothing says what a method will come to wait for.
        var isExpected = state.Method is not null || Array.Exists(run.Definition.Nodes, node => node.Signals?.Contains(signal.Name) == true);
        run.Record(isExpected ? "signal_received" : "signal_unexpected", signal.Name, signal.Actor);
        if (isExpected)
        {
            LongInboxes.Add(run, new() { Number = number, Name = signal.Name });
            Deliver(run);
        }

        return Verdict.Accepted;
    }

    /// <summary>
    /// Whether a graph has a handler for the signal that it has just received, or a wait that is left for it or may come round again.
    /// </summary>
    public static bool MayTake(Definition definition, RunState state, string signal)
    {
        var takers = definition.Nodes.Index().Where(node => node.Item.Signals?.Contains(signal) == true).ToList();
        return takers.Exists(node => !node.Item.IsInGraph || IsInOpenLoop(node.Index))
            || takers.Count(node => !state.Steps[node.Index].IsPassed()) >= (state.Inbox?.Count(pending => pending.Name == signal) ?? 1);

        bool IsInOpenLoop(int node) => definition.Nodes.Index().Skip(node).Any(end =>
            end.Item.Kind == NodeKind.LoopEnd && end.Item.LoopStart < node && !state.Steps[end.Index].IsPassed());
    }

    public static void Await(Transition run, int node, TimeSpan? timeout)
    {
        run.Add(WorkKind.AwaitSignal, node, timeout is { } time ? run.Now.After(time) : null);
        (run.State.Steps[node], run.State.Attempts[node]) = (StepStatus.WaitingSignal, 1);
        run.Record("step_waiting", node);
        Deliver(run);
    }

    public static void Deliver(Transition run)
    {
        if (run.State is not { Phase: RunPhase.Active, Inbox: { Count: > 0 } inbox } state)
        {
            return;
        }

        foreach (var wait in state.Work.FindAll(work => work is { Kind: WorkKind.AwaitSignal, Call: null }))
        {
            if (inbox.Find(signal => !signal.Taken && run.NodeOf(wait).Signals!.Contains(signal.Name)) is { } awaited)
            {
                run.Remove(wait);
                Take(run, awaited, WorkKind.Resume, wait.Node);
            }
        }

        var handlers = run.Definition.Handlers;
        if (handlers.Length > 0
            && !state.Work.Exists(work => work.Kind == WorkKind.Run && handlers.Contains(work.Node))
            && inbox.Find(signal => HandlerOf(signal) is not null) is { } handled)
        {
            Take(run, handled, WorkKind.Run, HandlerOf(handled)!.Value);
        }

        int? HandlerOf(PendingSignal signal) =>
            Array.FindIndex(handlers, node => run.Definition.Nodes[node].Signals![0] == signal.Name) is >= 0 and var found ? handlers[found] : null;
    }

    /// <summary>Removes the signal that <paramref name="work"/> was delivering, if it was.</summary>
    public static void Consume(Transition run, Work work)
    {
        if (CarriedBy(run, work) is { } signal)
        {
            run.State.Inbox!.Remove(signal);
        }
    }

    public static void PutBack(Transition run, Work work) => CarriedBy(run, work)?.Taken = false;

    private static PendingSignal? CarriedBy(Transition run, Work work) =>
        work is { Kind: WorkKind.Run or WorkKind.Resume, Item: > 0 } && run.NodeOf(work).Signals is not null
            ? run.State.Inbox?.Find(signal => signal.Number == work.Item)
            : null;

    private static void Take(Transition run, PendingSignal signal, WorkKind kind, int node)
    {
        signal.Taken = true;
        run.State.Steps[node] = StepStatus.Queued;
        run.Enqueue(kind, node, signal.Number);
    }
}
