using System.Runtime.CompilerServices;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi;

// What stands outside the workflow's own flow: its handlers, and what a method cannot show until it runs.
public sealed partial class WorkflowOptions<TInput, TOutput>
{
    /// <summary>
    /// Handles each signal of one name as a step of its own. A run's handlers go one at a time, in the order sent, and the run
    /// does not complete before they have.
    /// </summary>
    /// <typeparam name="TData">The signal's data.</typeparam>
    /// <param name="signal">The signal. No step may also wait for it.</param>
    /// <param name="handler">Gets the data. If it fails for good, so does the run.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    public WorkflowOptions<TInput, TOutput> OnSignal<TData>(
        Signal<TData> signal, Func<TData, StepContext, Task> handler, Action<StepOptions>? configure = null) =>
        AddHandler(signal, NodeCode.OfAction(handler), configure);

    /// <summary>The same for a handler that is also given the run's input.</summary>
    /// <typeparam name="TData">The signal's data.</typeparam>
    /// <param name="signal">The signal. No step may also wait for it.</param>
    /// <param name="handler">Gets the input and the data. If it fails for good, so does the run.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    [OverloadResolutionPriority(-1)]
    public WorkflowOptions<TInput, TOutput> OnSignal<TData>(
        Signal<TData> signal, Func<TInput, TData, StepContext, Task> handler, Action<StepOptions>? configure = null) =>
        AddHandler(signal, NodeCode.OfRunInput<TInput>(input => NodeCode.OfAction<TData>((data, step) => handler(input, data, step))), configure);

    /// <summary>Handles each request of one name as a step of its own, in turn with the run's other handlers.</summary>
    /// <typeparam name="TData">What is sent.</typeparam>
    /// <typeparam name="TReply">What is replied.</typeparam>
    /// <param name="request">The request.</param>
    /// <param name="handler">Gives the reply, or throws <see cref="RequestRefusedException"/>. If it fails for good, so does the run.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    public WorkflowOptions<TInput, TOutput> OnRequest<TData, TReply>(
        Request<TData, TReply> request, Func<TData, StepContext, Task<TReply>> handler, Action<StepOptions>? configure = null) =>
        AddHandler(request, NodeCode.Of(handler), configure);

    /// <summary>The same for a handler that is also given the run's input.</summary>
    /// <typeparam name="TData">What is sent.</typeparam>
    /// <typeparam name="TReply">What is replied.</typeparam>
    /// <param name="request">The request.</param>
    /// <param name="handler">Gets the input and the data, and gives the reply or throws <see cref="RequestRefusedException"/>.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    [OverloadResolutionPriority(-1)]
    public WorkflowOptions<TInput, TOutput> OnRequest<TData, TReply>(
        Request<TData, TReply> request, Func<TInput, TData, StepContext, Task<TReply>> handler, Action<StepOptions>? configure = null) =>
        AddHandler(request, NodeCode.OfRunInput<TInput>(input => NodeCode.Of<TData, TReply>((data, step) => handler(input, data, step))), configure);

    /// <summary>Names signals and requests that an async method waits for, other than the static members of its own class.</summary>
    /// <param name="signals">They are then checked as they are sent.</param>
    public WorkflowOptions<TInput, TOutput> Accepts(params Signal[] signals)
    {
        Array.ForEach(signals, GraphOfMethod(nameof(Accepts)).Declare);
        return this;
    }

    /// <summary>Names a step class that an async method leaves to remote workers. They have no journal, so they must be told of it.</summary>
    /// <typeparam name="TStep">The step.</typeparam>
    /// <param name="configure">Sets its labels, unless the class does, and the other options that its calls begin with.</param>
    public WorkflowOptions<TInput, TOutput> RemoteStep<TStep>(Action<StepOptions>? configure = null)
        where TStep : class
    {
        var step = AnyStepClass.Of(typeof(TStep));
        var spec = step.Describe(NodeKind.RemoteStep, configure);
        return spec.Labels is null
            ? throw new WorkflowDefinitionException($"The remote step '{spec.Name}' has no labels. Pass step => step.RequireLabels(\"...\").")
            : AddOutside(GraphOfMethod(nameof(RemoteStep)), spec, step.Code);
    }

    private GraphBuilder GraphOfMethod(string option) => _input.Graph.IsMethod
        ? _input.Graph
        : throw new WorkflowDefinitionException($"{option} is for an AsyncWorkflow. A graph's wiring says as much by itself.");

    private WorkflowOptions<TInput, TOutput> AddHandler(Signal signal, NodeCode code, Action<StepOptions>? configure)
    {
        var graph = _input.Graph;
        if (graph.Signals.ContainsKey(signal.Name))
        {
            throw new WorkflowDefinitionException(
                $"The signal '{signal.Name}' has a handler and is also awaited or handled elsewhere. Keep one of the two.");
        }

        graph.Declare(signal);
        return AddOutside(graph, StepOptions.Describe($"on_{signal.Name}", NodeKind.SignalHandler, configure) with { Signals = [signal.Name] }, code);
    }

    private WorkflowOptions<TInput, TOutput> AddOutside(GraphBuilder graph, NodeSpec spec, NodeCode code)
    {
        graph.Add(spec, code.ForRunInput is null ? graph.NodeOf(new Source<object?>(_ => null, [], [])) : _input.Map<object?>(input => input), code);
        return this;
    }
}
