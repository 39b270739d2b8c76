using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>Conditions and loops.</summary>
public static class ControlFlow
{
    /// <summary>Runs a branch only if a condition holds. Otherwise its steps are <c>SKIPPED</c>.</summary>
    /// <typeparam name="T">The value tested.</typeparam>
    /// <typeparam name="TResult">What the branch gives.</typeparam>
    /// <param name="node">The value to test, which the branch receives.</param>
    /// <param name="name">The name of the step that records the decision.</param>
    /// <param name="condition">The test.</param>
    /// <param name="then">Wires the branch.</param>
    public static Node<Maybe<TResult>> If<T, TResult>(
        this Node<T> node, string name, Func<T, bool> condition, Func<Node<T>, Node<TResult>> then) =>
        node.If(name, condition, value => then(value).Map(result => new Maybe<TResult>(result)), value => value.Map(_ => default(Maybe<TResult>)));

    /// <summary>Runs one of two branches. The other's steps are <c>SKIPPED</c>.</summary>
    /// <typeparam name="T">The value tested.</typeparam>
    /// <typeparam name="TResult">What both branches give.</typeparam>
    /// <param name="node">The value to test, which the branches receive.</param>
    /// <param name="name">The name of the step that records the decision.</param>
    /// <param name="condition">The test.</param>
    /// <param name="then">Wires the branch for true.</param>
    /// <param name="otherwise">Wires the branch for false.</param>
    public static Node<TResult> If<T, TResult>(
        this Node<T> node, string name, Func<T, bool> condition, Func<Node<T>, Node<TResult>> then, Func<Node<T>, Node<TResult>> otherwise)
    {
        var graph = node.Graph;
        var head = graph.Add(StepOptions.Describe(name, NodeKind.Branch), node, NodeCode.Of(condition));
        var first = graph.Block(head, () => then(node));
        var elseStart = graph.Nodes.Count;
        var second = graph.Block(head, () => otherwise(node));
        graph.Amend(head, spec => spec with { ElseStart = elseStart, BranchEnd = graph.Nodes.Count });
        return graph.NodeOf(new Source<TResult>(
            upstream => (upstream.Read<bool>(name) ? first : second).Compute(upstream),
            [.. first.Reads.Union(second.Reads).Union([head])],
            [.. first.After.Union(second.After)]));
    }

    /// <summary>Runs a body, feeding each pass's result to the next, until a condition holds. The body runs at least once.</summary>
    /// <typeparam name="T">The value that goes round.</typeparam>
    /// <param name="node">The first pass's value.</param>
    /// <param name="name">The name of the step that decides whether to go round again.</param>
    /// <param name="body">Wires one pass.</param>
    /// <param name="until">Tests a pass's result; true ends the loop.</param>
    /// <param name="maxPasses">The run fails if the condition is still false after this many. The limit for loops by default.</param>
    public static Node<T> Loop<T>(this Node<T> node, string name, Func<Node<T>, Node<T>> body, Func<T, bool> until, int? maxPasses = null)
    {
        var graph = node.Graph;
        var limit = graph.Serializer.Limits.MaxLoopPasses;
        var passes = maxPasses ?? limit;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(passes, nameof(maxPasses));
        LimitOptions.Check($"The loop '{name}'", passes, "passes", nameof(LimitOptions.MaxLoopPasses), limit);

        var start = graph.Add(StepOptions.Describe($"{name}.start", NodeKind.LoopStart), node, NodeCode.Of<T, T>(value => value));
        var pass = graph.Block(start, () => body(graph.OutputOf<T>(start)));
        return graph.NodeOf(pass).Add<T>(
            StepOptions.Describe(name, NodeKind.LoopEnd) with { LoopStart = start, MaxPasses = passes },
            NodeCode.Of<T, LoopPass>(value => new(value, until(value))) with { Output = typeof(T) });
    }
}
