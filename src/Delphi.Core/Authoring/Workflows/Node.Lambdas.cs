using System.ComponentModel;
using System.Runtime.CompilerServices;
using Delphi.Authoring.Steps;

namespace Delphi;

// The other shapes of a step's lambda. Where one fits several, the asynchronous comes first, so that no task is left unawaited.
public sealed partial class Node<T>
{
    /// <summary>Runs a lambda that needs no context.</summary>
    /// <remarks>
    /// The synchronous overload would take this lambda too, and give its task as the output. Ranking the plain overload above that one would
    /// change what <c>Then&lt;int&gt;(name, _ =&gt; default)</c> means. A call that gives one type argument never sees this one, which has two.
    /// </remarks>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(1)]
    public Node<TOutput> Then<TName, TOutput>(
        TName name, Func<T, Task<TOutput>> run, Action<StepOptions>? configure = null, Func<T, TOutput, StepContext, Task>? rollback = null)
        where TName : IEquatable<string> => Then($"{name}", (input, _) => run(input), configure, rollback);

    /// <summary>Runs a lambda that needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<TOutput> Then<TOutput>(
        string name, Func<T, Task<TOutput>> run, Action<StepOptions>? configure = null, Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, _) => run(input), configure, rollback);

    /// <summary>Runs a synchronous lambda.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<TOutput> Then<TOutput>(
        string name, Func<T, TOutput> run, Action<StepOptions>? configure = null, Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, _) => Task.FromResult(run(input)), configure, rollback);

    /// <summary>Runs a synchronous lambda with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<TOutput> Then<TOutput>(
        string name,
        Func<T, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Then(name, (input, context) => Task.FromResult(run(input, context)), configure, rollback);

    /// <summary>Runs a synchronous lambda whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<TOutput> Then<TOutput>(
        string name, Func<T, TOutput> run, Action<StepOptions>? configure = null, Action<T, TOutput, StepContext>? rollback = null) =>
        Then(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<TOutput> Then<TOutput>(
        string name, Func<T, StepContext, TOutput> run, Action<StepOptions>? configure = null, Action<T, TOutput, StepContext>? rollback = null) =>
        Then(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Runs a lambda that has no output and needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<T> Do(string name, Func<T, Task> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        Do(name, (input, _) => run(input), configure, rollback);

    /// <summary>Runs a synchronous lambda that has no output.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<T> Do(string name, Action<T> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        Do(name, Synchronous.AsTask(run), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<T> Do(string name, Action<T, StepContext> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        Do(name, Synchronous.AsTask(run), configure, rollback);

    /// <summary>Runs a lambda that has no output, and whose rollback is synchronous.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<T> Do(string name, Func<T, Task> run, Action<StepOptions>? configure = null, Action<T, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<T> Do(string name, Func<T, StepContext, Task> run, Action<StepOptions>? configure = null, Action<T, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Runs a synchronous lambda that has no output, and whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<T> Do(string name, Action<T> run, Action<StepOptions>? configure = null, Action<T, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<T> Do(string name, Action<T, StepContext> run, Action<StepOptions>? configure = null, Action<T, StepContext>? rollback = null) =>
        Do(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>Tries a lambda that needs no context.</summary>
    [OverloadResolutionPriority(-1)]
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name, Func<T, Task<TOutput>> run, Action<StepOptions>? configure = null, Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => run(input), configure, rollback);

    /// <summary>Tries a lambda that has no output.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<StepResult<Nothing>> Try(
        string name, Func<T, Task> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => run(input), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-2)]
    public Node<StepResult<Nothing>> Try(
        string name, Func<T, StepContext, Task> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        Try<Nothing>(
            name, NodeCode.WithoutOutput<T, Nothing>(run), configure, rollback is null ? null : (input, _, context) => rollback(input, context));

    /// <summary>Tries a synchronous lambda.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name, Func<T, TOutput> run, Action<StepOptions>? configure = null, Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, _) => Task.FromResult(run(input)), configure, rollback);

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-3)]
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name,
        Func<T, StepContext, TOutput> run,
        Action<StepOptions>? configure = null,
        Func<T, TOutput, StepContext, Task>? rollback = null) =>
        Try(name, (input, context) => Task.FromResult(run(input, context)), configure, rollback);

    /// <summary>Tries a synchronous lambda whose rollback is synchronous too.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name, Func<T, TOutput> run, Action<StepOptions>? configure = null, Action<T, TOutput, StepContext>? rollback = null) =>
        Try(name, run, configure, Synchronous.AsTask(rollback));

    /// <summary>The same with its context.</summary>
    [OverloadResolutionPriority(-4)]
    public Node<StepResult<TOutput>> Try<TOutput>(
        string name, Func<T, StepContext, TOutput> run, Action<StepOptions>? configure = null, Action<T, TOutput, StepContext>? rollback = null) =>
        Try(name, run, configure, Synchronous.AsTask(rollback));
}
