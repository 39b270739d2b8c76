using System.Runtime.CompilerServices;
using Delphi.Authoring.Steps;

namespace Delphi;

// The other shapes of an item's lambda, ranked as a single step's are.
public sealed partial class FanOut<TItem>
{
    /// <summary>Runs, for each item, a lambda that needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name,
        Func<TItem, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, _) => run(input), configure, rollback);

    /// <summary>Runs, for each item, a synchronous lambda.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name, Func<TItem, TOutput> run, Action<StepOptions>? configure = null, Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, _) => Task.FromResult(run(input)), configure, rollback);

    /// <summary>Runs, for each item, a synchronous lambda with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name,
        Func<TItem, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, context) => Task.FromResult(run(input, context)), configure, rollback);

    /// <summary>Runs, for each item, a synchronous lambda whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name, Func<TItem, TOutput> run, Action<StepOptions>? configure = null, Action<TItem, TOutput, StepContext>? rollback = null) =>
        Then(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<IReadOnlyList<TOutput>> Then<TOutput>(
        string name,
        Func<TItem, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Action<TItem, TOutput, StepContext>? rollback = null) =>
        Then(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Runs, for each item, a lambda that has no output and needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<Nothing> Do(
        string name, Func<TItem, Task> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Do(name, (input, _) => run(input), configure, rollback);

    /// <summary>Runs, for each item, a synchronous lambda that has no output.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<Nothing> Do(string name, Action<TItem> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Do(name, Synchronous.AsTask(run), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<Nothing> Do(
        string name, Action<TItem, StepContext> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Do(name, Synchronous.AsTask(run), configure, rollback);

    /// <summary>Runs, for each item, a lambda that has no output, and whose rollback is synchronous.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<Nothing> Do(string name, Func<TItem, Task> run, Action<StepOptions>? configure = null, Action<TItem, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<Nothing> Do(
        string name, Func<TItem, StepContext, Task> run, Action<StepOptions>? configure = null, Action<TItem, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Runs, for each item, a synchronous lambda that has no output, and whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<Nothing> Do(string name, Action<TItem> run, Action<StepOptions>? configure = null, Action<TItem, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<Nothing> Do(
        string name, Action<TItem, StepContext> run, Action<StepOptions>? configure = null, Action<TItem, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Tries, for each item, a lambda that needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name,
        Func<TItem, Task<TOutput>> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => run(input), configure, rollback);

    /// <summary>Tries, for each item, a lambda that has no output.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<IReadOnlyList<ItemResult<Nothing>>> Try(
        string name, Func<TItem, Task> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => run(input), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<IReadOnlyList<ItemResult<Nothing>>> Try(
        string name, Func<TItem, StepContext, Task> run, Action<StepOptions>? configure = null, Func<TItem, StepContext, Task>? rollback = null) =>
        Try<Nothing>(
            name, NodeCode.WithoutOutput<TItem, Nothing>(run), configure, rollback is null ? null : (input, _, context) => rollback(input, context));

    /// <summary>Tries, for each item, a synchronous lambda.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name, Func<TItem, TOutput> run, Action<StepOptions>? configure = null, Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => Task.FromResult(run(input)), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name,
        Func<TItem, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Func<TItem, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, context) => Task.FromResult(run(input, context)), configure, rollback);

    /// <summary>Tries, for each item, a synchronous lambda whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name, Func<TItem, TOutput> run, Action<StepOptions>? configure = null, Action<TItem, TOutput, StepContext>? rollback = null) =>
        Try(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<IReadOnlyList<ItemResult<TOutput>>> Try<TOutput>(
        string name,
        Func<TItem, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Action<TItem, TOutput, StepContext>? rollback = null) =>
        Try(name, run, configure, Synchronous.AsTask(rollback));
}
