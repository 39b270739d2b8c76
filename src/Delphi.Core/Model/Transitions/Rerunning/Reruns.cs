using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;

namespace Delphi.Model.Transitions.Rerunning;

/// <summary>Runs part of a workflow again, in the same run or in a fork.</summary>
internal static class Reruns
{
    /// <summary>The detail of a retry that gave the run another input.</summary>
    public const string NewInput = "Its parent gave it a new input.";

    /// <summary>The detail of any other retry after which the passes of inner loops are looked up.</summary>
    private const string KeptPasses = "The passes of its inner loops keep their keys.";

    /// <summary>Whether <see cref="Retry"/> must be told what the run has done so far.</summary>
    public static bool NeedsHistory(Transition run, bool hasNewInput) => run.State.Status is RunStatus.Failed or RunStatus.Cancelled
        && run.State.Method is null
        && (hasNewInput || run.State.Saga is { Undone.Count: > 0 } || Array.Exists(run.Definition.Nodes, node => node.Kind == NodeKind.Child));

    public static Verdict Retry(Transition run, RunEvent.Retried retried)
    {
        var state = run.State;
        if (state.Phase != RunPhase.Ended || state.Ending == RunStatus.Completed)
        {
            return new($"The run is {state.Status.Spelling()}; only a FAILED or CANCELLED run can be retried.");
        }

        if (state.Saga is { AnyFailed: true })
        {
            return new("A rollback of the run failed, so what its steps did is in doubt. Put that right, then fork it from a step.");
        }

        if (state.Method is not null)
        {
            MethodReruns.StartOver(run, retried.HasNewInput);
        }
        else if (StartOver(run, retried) is { } obstacle)
        {
            return new(obstacle);
        }

        for (var node = 0; node < state.Steps.Length; node++)
        {
            if (state.Steps[node] is StepStatus.Failed or StepStatus.Cancelled && !run.Definition.Nodes[node].IsCallback)
            {
                (state.Steps[node], state.Attempts[node]) = (StepStatus.Pending, 0);
            }
        }

        state.Saga?.Undone.Clear();
        state.Saga?.Wanted = false;
        (state.Ending, state.Error, state.ReplacedBy) = (null, null, null);
        run.Record("run_retried", retried.HasNewInput ? NewInput : state.KeptPasses is null ? null : KeptPasses, retried.Actor);
        Admission.Begin(run, TimeSpan.Zero);
        return Verdict.Accepted;
    }

    /// <summary>The fork keeps the source's outputs but not its rollbacks: what the source did stays the source's to undo.</summary>
    public static Verdict Fork(Transition run, RunEvent.Forked fork)
    {
        var (source, definition) = (fork.SourceState, run.Definition);
        if (source.Phase is RunPhase.Stopping or RunPhase.RollingBack)
        {
            return new($"The run is {source.Status.Spelling()}. Fork it once it has ended.");
        }

        if (Flow.WasBypassed(source, fork.Node))
        {
            return new($"The step '{definition.Nodes[fork.Node].Name}' is in a branch that was not taken. Fork from the condition instead.");
        }

        for (var node = 0; node < source.Steps.Length; node++)
        {
            if (source.Steps[node].IsPassed() && definition.Nodes[node].IsInGraph)
            {
                (run.State.Steps[node], run.State.Attempts[node]) = (source.Steps[node], source.Attempts[node]);
            }
        }

        Flow.Reset(run, Outdated(definition, source.Saga?.Undone ?? [], [fork.Node]));
        run.Record("run_forked", fork.Node, fork.Source.ToString(), fork.Actor);
        Admission.Begin(run, TimeSpan.Zero);
        return Verdict.Accepted;
    }

    public static HashSet<int> OutdatedByRetry(Definition definition, HashSet<int> undone, bool hasNewInput) =>
        Outdated(definition, undone, Enumerable.Range(0, definition.Nodes.Length).Where(node => hasNewInput && definition.Nodes[node].IsInGraph));

    /// <summary>Null unless something stands in the way.</summary>
    private static string? StartOver(Transition run, RunEvent.Retried retried)
    {
        var past = new PastWork(run.Definition, retried.History);
        var outdated = OutdatedByRetry(run.Definition, run.State.Saga?.Undone ?? [], retried.HasNewInput);
        if (KeptWork.Obstacle(run, past, outdated) is { } obstacle)
        {
            return obstacle;
        }

        KeptWork.StartOver(run, past, outdated);
        return null;
    }

    /// <summary>The given nodes, those that have been rolled back, and all that depend on either.</summary>
    private static HashSet<int> Outdated(Definition definition, HashSet<int> undone, IEnumerable<int> nodes)
    {
        var outdated = definition.WithDescendants(undone.Concat(nodes));

        // Only a loop's latest pass is kept. If the earlier ones were undone, or read an outdated value from outside, it starts over.
        var loops = definition.Nodes.Index().Where(end => end.Item.Kind == NodeKind.LoopEnd && outdated.Contains(end.Index))
            .Select(end => (Start: end.Item.LoopStart, End: end.Index))
            .Where(loop => Flow.BodyOfLoop(definition, loop.End).Any(member =>
                undone.Contains(member) || definition.Nodes[member].After.Any(read => read < loop.Start && outdated.Contains(read))));
        return definition.WithDescendants(outdated.Concat(loops.Select(loop => loop.Start)));
    }
}
