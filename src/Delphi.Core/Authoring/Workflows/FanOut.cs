using System.Text.Json.Serialization;
using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>A list whose items are each about to go through a step or a child workflow. Results keep the list's order.</summary>
/// <typeparam name="TItem">The items' type.</typeparam>
public sealed partial class FanOut<TItem>
{
    private readonly Node<IEnumerable<TItem>> _items;
    private readonly int _concurrency;

    internal FanOut(Node<IEnumerable<TItem>> items, int concurrency) => (_items, _concurrency) = (items, concurrency);

    /// <summary>Runs a step class for each item. An item that fails for good fails the run.</summary>
    /// <typeparam name="TStep">The step.</typeparam>
    /// <typeparam name="TOutput">What it returns for one item.</typeparam>
    /// <param name="configure">Changes the step's name, or each item's retries and timeouts.</param>
    public Node<IReadOnlyList<TOutput>> Then<TStep, TOutput>(Action<StepOptions>? configure = null)
        where TStep : class, IStep<TItem, TOutput> =>
        Add<TOutput>(StepClass<TStep, TItem, TOutput>.Describe(NodeKind.FanOut, configure), StepClass<TStep, TItem, TOutput>.Code, collect: false);

    /// <summary>Runs a lambda for each item. An item that fails for good fails the run.</summary>
    /// <typeparam name="TOutput">What it returns for one item.</typeparam>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt at one item.</param>
    /// <param name="configure">Changes each item's retries and timeouts.</param>
    /// <param name="rollback">Undoes one item when the run fails.</param>
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name,
        Func<TItem, StepContext, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Add<TOutput>(StepOptions.Describe(name, NodeKind.FanOut, configure), NodeCode.Of(run, rollback), collect: false);

    /// <summary>Runs a step class for each item, and collects errors beside outputs instead of failing.</summary>
    /// <typeparam name="TStep">The step.</typeparam>
    /// <typeparam name="TOutput">What it returns for one item.</typeparam>
    /// <param name="configure">Changes the step's name, or each item's retries and timeouts.</param>
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TStep, TOutput>(Action<StepOptions>? configure = null)
        where TStep : class, IStep<TItem, TOutput> =>
        Add<ItemResult<TOutput>>(
            StepClass<TStep, TItem, TOutput>.Describe(NodeKind.FanOut, configure), StepClass<TStep, TItem, TOutput>.Code, collect: true);

    /// <summary>Runs a lambda for each item, and collects errors beside outputs instead of failing.</summary>
    /// <typeparam name="TOutput">What it returns for one item.</typeparam>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt at one item.</param>
    /// <param name="configure">Changes each item's retries and timeouts.</param>
    /// <param name="rollback">Undoes one item that succeeded when the run fails.</param>
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name,
        Func<TItem, StepContext, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Add<ItemResult<TOutput>>(StepOptions.Describe(name, NodeKind.FanOut, configure), NodeCode.Of(run, rollback), collect: true);

    /// <summary>Runs a lambda that has no output for each item. An item that fails for good fails the run.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt at one item.</param>
    /// <param name="configure">Changes each item's retries and timeouts.</param>
    /// <param name="rollback">Undoes one item when the run fails.</param>
    public Node<Nothing> Do(
        string name, Func<TItem, StepContext, Task> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Add<object?>(StepOptions.Describe(name, NodeKind.FanOut, configure), NodeCode.OfAction(run, rollback), collect: false);

    /// <summary>Runs a child workflow for each item. One that fails for good fails the run, which cancels the others that are under way.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <typeparam name="TOutput">What it returns.</typeparam>
    /// <param name="configure">Names the step, or has each child retried.</param>
    public Node<IReadOnlyList<TOutput>> ThenWorkflow<TWorkflow, TOutput>(Action<ChildOptions>? configure = null)
        where TWorkflow : Workflow<TItem, TOutput> => AddChildren<TOutput>(typeof(TWorkflow), configure, collect: false);

    /// <summary>Runs a child workflow for each item, and collects errors beside results instead of failing.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <typeparam name="TOutput">What it returns.</typeparam>
    /// <param name="configure">Names the step, or has each child retried first.</param>
    public Node<IReadOnlyList<ItemResult<TOutput>>> TryWorkflow<TWorkflow, TOutput>(Action<ChildOptions>? configure = null)
        where TWorkflow : Workflow<TItem, TOutput> => AddChildren<ItemResult<TOutput>>(typeof(TWorkflow), configure, collect: true);

    private Node<IReadOnlyList<TResult>> AddChildren<TResult>(Type workflow, Action<ChildOptions>? configure, bool collect) => Add<TResult>(
        ChildOptions.Describe(workflow, NodeKind.FanOut, configure) with { StartsChildren = true }, NodeCode.OfChild<TItem>(workflow), collect);

    private Node<IReadOnlyList<TResult>> Add<TResult>(NodeSpec spec, NodeCode code, bool collect) =>
        _items.Add<IReadOnlyList<TResult>>(spec with { Concurrency = _concurrency, CollectsErrors = collect }, code);
}

/// <summary>How one item of a fan-out ended.</summary>
/// <typeparam name="T">The step's output.</typeparam>
/// <param name="Output">The output, if the item succeeded.</param>
/// <param name="Error">Why it failed, or null.</param>
public sealed record ItemResult<T>(
    [property: JsonPropertyName("output")] T? Output = default, [property: JsonPropertyName("error")] string? Error = null)
{
    /// <summary>Whether the item has an output.</summary>
    public bool Succeeded => Error is null;
}
