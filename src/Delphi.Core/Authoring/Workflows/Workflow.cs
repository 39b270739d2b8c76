using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The base of every workflow. Derive from <see cref="Workflow{TInput, TOutput}"/>.</summary>
public abstract class Workflow
{
    private protected Workflow()
    {
    }

    internal abstract LiveWorkflow Build(PayloadSerializer serializer);

    /// <summary>Waits for two values.</summary>
    /// <param name="first">The first value.</param>
    /// <param name="second">The second value.</param>
    protected static Node<(T1, T2)> Join<T1, T2>(Node<T1> first, Node<T2> second)
    {
        var graph = first?.Graph ?? throw GraphBuilder.StrayNode();
        var (left, right) = (graph.Accept(first), graph.Accept(second));
        return graph.NodeOf(new Source<(T1, T2)>(
            upstream => (left.Compute(upstream), right.Compute(upstream)),
            [.. left.Reads.Union(right.Reads)],
            [.. left.After.Union(right.After)]));
    }

    /// <summary>Waits for three values.</summary>
    /// <param name="first">The first value.</param>
    /// <param name="second">The second value.</param>
    /// <param name="third">The third value.</param>
    protected static Node<(T1, T2, T3)> Join<T1, T2, T3>(Node<T1> first, Node<T2> second, Node<T3> third) =>
        Join(Join(first, second), third).Map((pair, last) => (pair.Item1, pair.Item2, last));

    /// <summary>Waits for four values.</summary>
    /// <param name="first">The first value.</param>
    /// <param name="second">The second value.</param>
    /// <param name="third">The third value.</param>
    /// <param name="fourth">The fourth value.</param>
    protected static Node<(T1, T2, T3, T4)> Join<T1, T2, T3, T4>(Node<T1> first, Node<T2> second, Node<T3> third, Node<T4> fourth) =>
        Join(Join(first, second), Join(third, fourth)).Map((left, right) => (left.Item1, left.Item2, right.Item1, right.Item2));

    /// <summary>Waits for any number of values of one type.</summary>
    /// <param name="nodes">At least one value.</param>
    protected static Node<IReadOnlyList<T>> JoinAll<T>(IEnumerable<Node<T>> nodes)
    {
        var all = nodes.ToArray();
        var graph = all.FirstOrDefault()?.Graph ?? throw new WorkflowDefinitionException("JoinAll was given no nodes. Pass at least one.");
        var sources = Array.ConvertAll(all, graph.Accept);
        return graph.NodeOf(new Source<IReadOnlyList<T>>(
            upstream => Array.ConvertAll(sources, source => source.Compute(upstream)),
            [.. sources.SelectMany(source => source.Reads).Distinct()],
            [.. sources.SelectMany(source => source.After).Distinct()]));
    }
}

/// <summary>A graph of steps with typed input and output. One instance is made when the host starts.</summary>
/// <typeparam name="TInput">What a run is started with.</typeparam>
/// <typeparam name="TOutput">What a completed run gives.</typeparam>
public abstract class Workflow<TInput, TOutput> : Workflow
{
    internal sealed override LiveWorkflow Build(PayloadSerializer serializer)
    {
        serializer.CheckStorable(typeof(TInput), "Its input");
        var graph = new GraphBuilder(serializer);
        var input = graph.Input<TInput>();
        var output = Define(input);
        var result = graph.Accept(output).PassedFrom is >= 0 and var node
            ? node
            : graph.Add(StepOptions.Describe("$result", NodeKind.Result), output, NodeCode.Of<TOutput, TOutput>(value => value));

        var options = new WorkflowOptions<TInput, TOutput>(
            DefaultName.Of(GetType(), "Workflow"), input, Join(input, graph.OutputOf<TOutput>(result)));
        Configure(options);
        Declare(graph);
        graph.Seal();
        return new(this, typeof(TInput), options.Settings, graph, result);
    }

    /// <summary>Adds what the class says in other ways than by its wiring.</summary>
    private protected virtual void Declare(GraphBuilder graph)
    {
    }

    /// <summary>Wires the steps. It runs once, when the host starts. Every step wired runs, whether or not the result needs it.</summary>
    /// <param name="input">The run's input.</param>
    /// <returns>The run's output.</returns>
    protected abstract Node<TOutput> Define(Node<TInput> input);

    /// <summary>Sets the workflow's name, limits, callbacks and so on.</summary>
    /// <param name="workflow">The options to change.</param>
    protected virtual void Configure(WorkflowOptions<TInput, TOutput> workflow)
    {
    }
}
