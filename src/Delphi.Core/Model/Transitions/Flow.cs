using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Rerunning;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>Moves a run along its graph.</summary>
internal static class Flow
{
    /// <summary>Starts those of <paramref name="nodes"/> that no longer wait for any other.</summary>
    public static void StartReady(Transition run, IEnumerable<int> nodes)
    {
        if (run.State.Phase != RunPhase.Active)
        {
            return;
        }

        foreach (var node in nodes)
        {
            if (IsReady(run, node))
            {
                Start(run, node);
            }
        }
    }

    public static void Complete(Transition run, int node, string output)
    {
        run.Payloads[PayloadKey.OutputOf(node)] = output;
        run.State.Steps[node] = StepStatus.Completed;
        var spec = run.Definition.Nodes[node];
        if (spec.Kind == NodeKind.Branch)
        {
            var (from, to) = output == "true" ? (spec.ElseStart, spec.BranchEnd) : (node + 1, spec.ElseStart);
            Skip(run, [.. Enumerable.Range(from, to - from)]);
        }
        else if (spec.Kind == NodeKind.LoopEnd)
        {
            run.State.Passes?.Remove(spec.LoopStart);
        }

        StartReady(run, run.Definition.Successors[node]);
    }

    /// <summary>Completes a sleep, a question or a child's step, be it a graph's or a method's.</summary>
    public static void EndWait(Transition run, Work wait, string output)
    {
        run.Remove(wait);
        run.Record("step_completed", wait);
        if (wait.IsItemIn(run.Definition))
        {
            FanOuts.CompleteItem(run, wait, output);
        }
        else if (wait.Call is null)
        {
            Complete(run, wait.Node, run.NodeOf(wait).IsTried ? Tries.Success(output) : output);
        }
        else
        {
            Calls.Append(run, JournalEntry.Of(wait, EntryKind.Completed, run.Now, output));
        }
    }

    public static void Skip(Transition run, int[] nodes, string? reason = null)
    {
        // All are marked first, or skipping one would start the next.
        foreach (var node in nodes)
        {
            run.State.Steps[node] = StepStatus.Skipped;
            run.Record("step_skipped", node, reason);
        }

        StartReady(run, nodes.SelectMany(node => run.Definition.Successors[node]));
    }

    /// <summary>Fails a node for good, and with it the run.</summary>
    public static void Fail(Transition run, int node, string error)
    {
        run.State.Steps[node] = StepStatus.Failed;
        run.Payloads[new(node, PayloadKind.Error)] = error;
        var spec = run.Definition.Nodes[node];
        if (!spec.IsCallback)
        {
            Ending.Fail(run, $"Step '{spec.Name}' failed: {error}", interrupt: false);
        }
    }

    /// <summary>Sends a loop round again with <paramref name="value"/>, if it has a pass left.</summary>
    public static void Repeat(Transition run, Work end, string value)
    {
        var loop = run.NodeOf(end);
        var passes = run.State.Passes ??= [];
        var made = passes[loop.LoopStart] = passes.GetValueOrDefault(loop.LoopStart) + 1;
        if (made >= loop.MaxPasses)
        {
            passes.Remove(loop.LoopStart);
            Failures.FailAttempt(run, end, new($"Its condition was still false after {made} passes, the most allowed.", Retry: false));
            return;
        }

        run.Remove(end);
        run.Record("loop_repeated", end, $"Pass {made + 1} of at most {loop.MaxPasses}.");
        Reset(run, BodyOfLoop(run.Definition, end.Node));
        foreach (var (node, change) in InnerLoops.Repeat(run.Definition, run.State.KeptPasses, end.Node))
        {
            run.State.SetGeneration(node, run.State.GenerationOf(node) + change);
        }

        Complete(run, loop.LoopStart, value);
    }

    /// <summary>The nodes that run in each pass of the loop that <paramref name="end"/> closes, itself included.</summary>
    public static IEnumerable<int> BodyOfLoop(Definition definition, int end) =>
        Enumerable.Range(definition.Nodes[end].LoopStart + 1, end - definition.Nodes[end].LoopStart);

    /// <summary>Makes nodes run again, except those in an arm that a branch which stands has skipped.</summary>
    public static void Reset(Transition run, IEnumerable<int> nodes)
    {
        var state = run.State;
        var undecidedUntil = 0;
        foreach (var node in nodes.Order())
        {
            if (node >= undecidedUntil && WasBypassed(state, node))
            {
                continue;
            }

            undecidedUntil = Math.Max(undecidedUntil, run.Definition.Nodes[node].BranchEnd);
            (state.Steps[node], state.Attempts[node]) = (StepStatus.Pending, 0);
            state.FanOuts?.Remove(node);
            state.Passes?.Remove(node);
        }
    }

    /// <summary>Skipped by a branch, as opposed to a wait that timed out.</summary>
    public static bool WasBypassed(RunState state, int node) => state.Steps[node] == StepStatus.Skipped && state.Attempts[node] == 0;

    private static bool IsReady(Transition run, int node)
    {
        var (spec, steps) = (run.Definition.Nodes[node], run.State.Steps);
        if (!spec.IsInGraph || steps[node] != StepStatus.Pending)
        {
            return false;
        }

        // Backwards, since later nodes tend to finish later.
        for (var i = spec.After.Length - 1; i >= 0; i--)
        {
            if (!steps[spec.After[i]].IsPassed())
            {
                return false;
            }
        }

        return true;
    }

    private static void Start(Transition run, int node)
    {
        if (run.Definition.Nodes[node] is { Kind: NodeKind.Signal or NodeKind.FirstSignal, ComputesTimeout: false } wait)
        {
            Signals.Await(run, node, wait.WaitTimeout);
        }
        else if (run.State.Method is not null)
        {
            Turns.Begin(run);
        }
        else if (KeptWork.TakeResult(run.State, node))
        {
            run.State.Steps[node] = StepStatus.Completed;
            run.Record("step_kept", node, "What it did was not rolled back, so its result stands.");
            StartReady(run, run.Definition.Successors[node]);
        }
        else if (run.State.FanOuts?.GetValueOrDefault(node) is { IsOutdated: false })
        {
            FanOuts.Continue(run, node);
        }
        else
        {
            run.State.Steps[node] = StepStatus.Queued;
            run.Enqueue(WorkKind.Run, node);
        }
    }
}
