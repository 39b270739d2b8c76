using System.Runtime.CompilerServices;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>A value that a run will have: its input, a step's output, or something computed from those.</summary>
/// <typeparam name="T">The value's type.</typeparam>
public sealed partial class Node<T>
{
    internal Node(GraphBuilder graph, Source<T> source) => (Graph, Source, Block) = (graph, source, graph.CurrentBlock);

    internal GraphBuilder Graph { get; }

    internal Source<T> Source { get; }

    /// <summary>The branch or loop that this was made in.</summary>
    internal GraphBlock? Block { get; }

    /// <summary>Drops the value, so that a workflow without a result can return any node.</summary>
    /// <param name="node">The node.</param>
    public static implicit operator Node<Nothing>(Node<T> node) => (node ?? throw GraphBuilder.StrayNode()).Map(_ => default(Nothing));

    /// <summary>Passes this value to a step class.</summary>
    /// <typeparam name="TStep">The step. It need not be registered with dependency injection.</typeparam>
    /// <typeparam name="TOutput">What the step returns.</typeparam>
    /// <param name="configure">Changes the step's name, retries or timeouts in this workflow.</param>
    public Node<TOutput> Then<TStep, TOutput>(Action<StepOptions>? configure = null)
        where TStep : class, IStep<T, TOutput> =>
        Add<TOutput>(StepClass<TStep, T, TOutput>.Describe(NodeKind.Step, configure), StepClass<TStep, T, TOutput>.Code);

    /// <summary>Passes this value to a step written as a lambda.</summary>
    /// <typeparam name="TOutput">What the step returns.</typeparam>
    /// <param name="name">The step's name, unique within the workflow.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step, given its input and output, when the run fails.</param>
    public Node<TOutput> Then<TOutput>(
        string name,
        Func<T, StepContext, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Add<TOutput>(StepOptions.Describe(name, NodeKind.Step, configure), NodeCode.Of(run, rollback));

    /// <summary>Passes this value to a synchronous step.</summary>
    /// <typeparam name="TOutput">What the step returns.</typeparam>
    /// <param name="name">The step's name, unique within the workflow.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    public Node<TOutput> Then<TOutput>(string name, Func<T, TOutput> run, Action<StepOptions>? configure = null) =>
        Add<TOutput>(StepOptions.Describe(name, NodeKind.Step, configure), NodeCode.Of(run));

    /// <summary>Runs a step that has no output, and then passes this value on.</summary>
    /// <param name="name">The step's name, unique within the workflow.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step when the run fails.</param>
    public Node<T> Do(
        string name, Func<T, StepContext, Task> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        After(Add<object?>(StepOptions.Describe(name, NodeKind.Step, configure), NodeCode.OfAction(run, rollback)));

    /// <summary>Runs another workflow with this value as its input, and waits for its result. The child ends when its parent does.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <typeparam name="TOutput">What the child returns.</typeparam>
    /// <param name="name">The step's name; the child's class name in snake case by default.</param>
    public Node<TOutput> ThenWorkflow<TWorkflow, TOutput>(string? name = null)
        where TWorkflow : Workflow<T, TOutput> => ThenWorkflow<TWorkflow, TOutput>(child => _ = name is null ? child : child.Name(name));

    /// <summary>The same, with options.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <typeparam name="TOutput">What the child returns.</typeparam>
    /// <param name="configure">Names the step, or has the child retried.</param>
    [OverloadResolutionPriority(-1)]
    public Node<TOutput> ThenWorkflow<TWorkflow, TOutput>(Action<ChildOptions> configure)
        where TWorkflow : Workflow<T, TOutput> =>
        Add<TOutput>(ChildOptions.Describe(typeof(TWorkflow), NodeKind.Child, configure), NodeCode.OfChild<T>(typeof(TWorkflow)));

    /// <summary>Runs a step class. If it fails for good, the result holds the error and the run goes on.</summary>
    /// <typeparam name="TStep">The step.</typeparam>
    /// <typeparam name="TOutput">What the step returns.</typeparam>
    /// <param name="configure">Changes the step's name, retries or timeouts in this workflow.</param>
    public Node<StepResult<TOutput>> Try<TStep, TOutput>(Action<StepOptions>? configure = null)
        where TStep : class, IStep<T, TOutput> =>
        AddTried<TOutput>(StepClass<TStep, T, TOutput>.Describe(NodeKind.Step, configure), StepClass<TStep, T, TOutput>.Code);

    /// <summary>Runs a lambda. If it fails for good, the result holds the error and the run goes on.</summary>
    /// <typeparam name="TOutput">What the step returns.</typeparam>
    /// <param name="name">The step's name, unique within the workflow.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step, if it succeeded, when the run fails.</param>
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name,
        Func<T, StepContext, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<T, TOutput, StepContext, Task>? rollback = null) =>
        AddTried<TOutput>(StepOptions.Describe(name, NodeKind.Step, configure), NodeCode.Of(run, rollback));

    /// <summary>Runs a child workflow. If it fails or is cancelled, the result holds the error and the run goes on.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <typeparam name="TOutput">What the child returns.</typeparam>
    /// <param name="configure">Names the step, or has the child retried first.</param>
    public Node<StepResult<TOutput>> TryWorkflow<TWorkflow, TOutput>(Action<ChildOptions>? configure = null)
        where TWorkflow : Workflow<T, TOutput> =>
        AddTried<TOutput>(ChildOptions.Describe(typeof(TWorkflow), NodeKind.Child, configure), NodeCode.OfChild<T>(typeof(TWorkflow)));

    /// <summary>
    /// Converts this value. A mapping is not a step: nothing is stored, and it runs again for each attempt that needs it, so
    /// keep it free of side effects, clocks and randomness.
    /// </summary>
    /// <typeparam name="TResult">The new type.</typeparam>
    /// <param name="map">The conversion.</param>
    public Node<TResult> Map<TResult>(Func<T, TResult> map) => new(Graph, Graph.Accept(this).Select(map));

    /// <summary>This value, but only once <paramref name="other"/> is there too.</summary>
    /// <typeparam name="TOther">The other value's type.</typeparam>
    /// <param name="other">What must finish first.</param>
    public Node<T> After<TOther>(Node<TOther> other) =>
        new(Graph, Graph.Accept(this) with { After = [.. Source.After.Union(Graph.Accept(other).After)] });

    /// <summary>Fans out over a list that is known only at run time. Each item is its own task, with its own retries.</summary>
    /// <typeparam name="TItem">The items' type.</typeparam>
    /// <param name="items">Picks the list.</param>
    /// <param name="concurrency">How many items may be in progress at once, up to 1,000.</param>
    public FanOut<TItem> ForEach<TItem>(Func<T, IEnumerable<TItem>> items, int concurrency = 64)
    {
        // Items in progress are part of the run's row, which every transition rewrites.
        ArgumentOutOfRangeException.ThrowIfGreaterThan(concurrency, 1000);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(concurrency);
        return new(Map(items), concurrency);
    }

    internal Node<TOutput> Add<TOutput>(NodeSpec spec, NodeCode code) => Graph.OutputOf<TOutput>(Graph.Add(spec, this, code));

    private Node<StepResult<TOutput>> AddTried<TOutput>(NodeSpec spec, NodeCode code) =>
        Add<StepResult<TOutput>>(spec with { CollectsErrors = true }, code);
}
