using System.Runtime.CompilerServices;
using Delphi.Authoring.Methods;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi;

public sealed partial class WorkflowContext
{
    /// <summary>Runs a step, and gives its output as it was stored.</summary>
    /// <typeparam name="T">What the step returns.</typeparam>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt. It must not change the method's variables, since a replay does not run it.</param>
    /// <param name="configure">Changes the step's retries or timeouts, or makes it transactional.</param>
    /// <param name="rollback">Undoes the step, given its output, when the run fails.</param>
    /// <exception cref="StepFailedException">It is out of retries.</exception>
    public Task<T> StepAsync<T>(
        string name, Func<StepContext, Task<T>> run, Action<StepOptions>? configure = null, Func<T, StepContext, Task>? rollback = null) =>
        OpenLambda<T>(
            name,
            configure,
            NodeCode.Of<object?, T>((_, step) => run(step), rollback is null ? null : (_, output, step) => rollback(output, step)));

    /// <summary>Runs a step that has no output.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt. It must not change the method's variables, since a replay does not run it.</param>
    /// <param name="configure">Changes the step's retries or timeouts, or makes it transactional.</param>
    /// <param name="rollback">Undoes the step when the run fails.</param>
    /// <exception cref="StepFailedException">It is out of retries.</exception>
    public Task StepAsync(
        string name, Func<StepContext, Task> run, Action<StepOptions>? configure = null, Func<StepContext, Task>? rollback = null) =>
        OpenLambda<object?>(
            name,
            configure,
            NodeCode.OfAction<object?>((_, step) => run(step), rollback is null ? null : (_, step) => rollback(step)));

    /// <summary>Runs a step that has no use for its context.</summary>
    /// <typeparam name="T">What the step returns.</typeparam>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step, given its output, when the run fails.</param>
    public Task<T> StepAsync<T>(string name, Func<Task<T>> run, Action<StepOptions>? configure = null, Func<T, Task>? rollback = null) =>
        StepAsync(name, _ => run(), configure, rollback is null ? null : (output, _) => rollback(output));

    /// <summary>Runs a step that has no use for its context, and no output.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step when the run fails.</param>
    public Task StepAsync(string name, Func<Task> run, Action<StepOptions>? configure = null, Func<Task>? rollback = null) =>
        StepAsync(name, _ => run(), configure, rollback is null ? null : _ => rollback());

    /// <summary>Runs a synchronous step.</summary>
    /// <typeparam name="T">What the step returns.</typeparam>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step, given its output, when the run fails.</param>
    [OverloadResolutionPriority(-1)] // A lambda that gives a task must have it awaited.
    public Task<T> StepAsync<T>(string name, Func<T> run, Action<StepOptions>? configure = null, Func<T, Task>? rollback = null) =>
        StepAsync<T>(name, () => Task.FromResult(run()), configure, rollback);

    /// <summary>Runs a synchronous step that has no output.</summary>
    /// <param name="name">The step's name.</param>
    /// <param name="run">Makes one attempt.</param>
    /// <param name="configure">Changes the step's retries or timeouts.</param>
    /// <param name="rollback">Undoes the step when the run fails.</param>
    [OverloadResolutionPriority(-2)] // A lambda that gives a value must not have it dropped.
    public Task StepAsync(string name, Action run, Action<StepOptions>? configure = null, Func<Task>? rollback = null) =>
        StepAsync(name, Synchronous.AsTask(run), configure, rollback);

    /// <summary>Names a step class, to run with <c>RunAsync(input)</c>.</summary>
    /// <typeparam name="TStep">The step. It need not be registered with dependency injection.</typeparam>
    /// <param name="configure">Changes the step's name, retries or timeouts.</param>
    public IStepCall<TStep> Step<TStep>(Action<StepOptions>? configure = null)
        where TStep : class => new StepCall<TStep>(this, configure);

    /// <summary>Names a workflow of either kind, to run as a child with <c>RunAsync(input)</c>. The child ends when its parent does.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <param name="name">The call's name; the child's class name in snake case by default.</param>
    public IChildCall<TWorkflow> Child<TWorkflow>(string? name = null)
        where TWorkflow : Workflow => Child<TWorkflow>(child => _ = name is null ? child : child.Name(name));

    /// <summary>The same, with options.</summary>
    /// <typeparam name="TWorkflow">The child, which must be registered too.</typeparam>
    /// <param name="configure">Names the call, or has the child retried.</param>
    [OverloadResolutionPriority(-1)]
    public IChildCall<TWorkflow> Child<TWorkflow>(Action<ChildOptions> configure)
        where TWorkflow : Workflow => new ChildCall<TWorkflow>(this, ChildOptions.Describe(typeof(TWorkflow), NodeKind.Child, configure));

    internal Task<TOutput> RunStepClass<TInput, TOutput>(Type type, Action<StepOptions>? configure, TInput input)
    {
        var step = AnyStepClass.Of(type, typeof(TInput), typeof(TOutput));
        var remote = _method.Setup.Code.Workflow.Nodes.Where(node => node.Spec.Kind == NodeKind.RemoteStep && node.Code.StepClass == type).ToList();
        var spec = remote is [var first, ..]
            ? StepOptions.Change(first.Spec with { Kind = NodeKind.Step, PassedFrom = null }, configure)
            : step.Describe(NodeKind.Step, configure);
        var isDeclared = spec.Labels is { } labels && remote.Exists(node => node.Spec.Name == spec.Name && node.Spec.Labels!.SequenceEqual(labels));
        var json = Serializer.Write(input, step.Code.Input, $"The input of '{spec.Name}'");
        StepOptions.CheckKeys(spec, step.Code.Input);
        return OpenStep<TOutput>(
            spec.Name, spec with { Name = "", Limits = spec.Limits?.Select(limit => limit.For(input)).ToArray() }, step.Code, json, isDeclared);
    }

    internal Task<TOutput> RunChild<TOutput>(Type type, NodeSpec spec, object? input)
    {
        var (catalog, child) = (_method.Setup.Code.Catalog, _method.Setup.Code.Catalog.Get(type));
        var json = Serializer.Write(input, child.InputType, child.InputSubject);
        var call = Describe(spec.Name, spec with { Name = "" }, json);
        var subject = $"The output of '{call.Key}'";
        var isOwn = catalog.WritesOutputOf(child.Definition, child.Definition.Result);
        return Open(new OpenCall<TOutput>(
            new(call), Scope, entry => isOwn ? Serializer.ReadOwn<TOutput>(entry.Value!, subject) : Serializer.Read<TOutput>(entry.Value!, subject))
        {
            Code = NodeCode.Of<object?, TOutput>(_ => default!) with { ChildWorkflow = type },
            Input = json,
        });
    }

    private Task<T> OpenLambda<T>(string name, Action<StepOptions>? configure, NodeCode code)
    {
        var spec = configure is null ? null : StepOptions.Describe(name, NodeKind.Step, configure);
        if (spec?.Limits?.Any(limit => limit.ComputesKey) == true)
        {
            throw new WorkflowDefinitionException($"The step '{spec.Name}' has no input to compute a key from. Give its limit the key itself.");
        }

        return OpenStep<T>(spec?.Name ?? name, spec is null ? Call.PlainStep : spec with { Name = "" }, code, input: null);
    }

    private Task<T> OpenStep<T>(string name, NodeSpec spec, NodeCode code, string? input, bool mayBeRemote = false)
    {
        if (spec.Labels is not null && (!mayBeRemote || spec.Transactional))
        {
            throw new WorkflowDefinitionException(
                $"The step '{name}' requires labels, but remote workers do not know of it. Make it a class that is not transactional, " +
                "and declare it in Configure, under that name and with those labels: workflow.RemoteStep<TStep>().");
        }

        _method.Setup.Code.CheckOutput(name, typeof(T));
        var call = Describe(name, code.Rollback is null ? spec : spec with { HasRollback = true }, input);
        return Open(new OpenCall<T>(
            new(call) { Payload = spec.Labels is null ? null : input }, Scope,
            entry => Serializer.ReadOwn<T>(entry.Value!, $"The output of '{call.Key}'"))
        {
            Code = code,
            Input = input,
        });
    }
}
