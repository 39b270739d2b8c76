using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi;

/// <summary>What applies to a workflow as a whole.</summary>
/// <typeparam name="TInput">The workflow's input.</typeparam>
/// <typeparam name="TOutput">The workflow's output.</typeparam>
public sealed partial class WorkflowOptions<TInput, TOutput>
{
    private readonly Node<TInput> _input;
    private readonly Node<(TInput, TOutput)> _completion;

    internal WorkflowOptions(string name, Node<TInput> input, Node<(TInput, TOutput)> completion) =>
        (Settings, _input, _completion) = (new(name), input, completion);

    internal WorkflowSettings Settings { get; private set; }

    /// <summary>Names the workflow. It is otherwise its class name in snake case, less a final <c>Workflow</c>.</summary>
    /// <param name="name">The name used over HTTP and in the database.</param>
    public WorkflowOptions<TInput, TOutput> Name(string name) => Set(Settings with { Name = name });

    /// <summary>Lets this class be registered beside an older one of the same name, which goes on serving its own runs.</summary>
    /// <param name="version">1 by default. Starts by name take the highest.</param>
    public WorkflowOptions<TInput, TOutput> Version(int version)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(version);
        return Set(Settings with { Version = version });
    }

    /// <summary>Fails a run that takes longer than this, counted from when its first steps become ready. None by default.</summary>
    /// <param name="timeout">The time allowed, waits included.</param>
    public WorkflowOptions<TInput, TOutput> Timeout(TimeSpan timeout) => Set(Settings with { Timeout = StepOptions.Positive(timeout) });

    /// <summary>Sets the budget of runs that are started without one. Going over it fails the run.</summary>
    /// <param name="budget">The limits, which the run's children draw on too.</param>
    public WorkflowOptions<TInput, TOutput> Budget(Budget budget) => Set(Settings with { Budget = budget.Checked() });

    /// <summary>Sets the priority of runs that are started without one.</summary>
    /// <param name="priority">The priority.</param>
    public WorkflowOptions<TInput, TOutput> Priority(Priority priority) => Set(Settings with { Priority = priority });

    /// <summary>Sets what a start over HTTP waits for; buffered by default. Committed also becomes the default for starts in code.</summary>
    /// <param name="durability">The durability.</param>
    public WorkflowOptions<TInput, TOutput> Durability(Durability durability) => Set(Settings with { Durability = durability });

    /// <summary>Gives each run an attribute, which it can be found by. A step or the method can change it, or set others.</summary>
    /// <param name="name">The attribute's name, such as <c>orderId</c>.</param>
    /// <param name="value">Takes its value from the input. Null or blank leaves it out.</param>
    public WorkflowOptions<TInput, TOutput> Attribute(string name, Func<TInput, string?> value)
    {
        RunAttribute.Checked(name, value: null, _input.Graph.Serializer.Limits);
        return Array.Exists(Settings.Attributes, declared => declared.Name == name)
            ? throw new WorkflowDefinitionException($"The attribute '{name}' is declared twice.")
            : Set(Settings with { Attributes = [.. Settings.Attributes, (name, input => value((TInput)input))] });
    }

    /// <summary>Adds a check that an input must pass before its run exists. DataAnnotations are applied first.</summary>
    /// <param name="isValid">The check.</param>
    /// <param name="message">What the caller is told when it fails.</param>
    public WorkflowOptions<TInput, TOutput> Validate(Func<TInput, bool> isValid, string message) =>
        Validate(input => isValid(input) ? [] : [message]);

    /// <summary>Adds a validator that an input must pass before its run exists. DataAnnotations are applied first.</summary>
    /// <param name="problems">Lists what is wrong with an input; nothing if it is valid.</param>
    public WorkflowOptions<TInput, TOutput> Validate(Func<TInput, IEnumerable<string>> problems) =>
        Set(Settings with { Validators = [.. Settings.Validators, input => problems((TInput)input)] });

    /// <summary>Runs once a run has completed, as durably as a step. Its failure does not change the run's status.</summary>
    /// <param name="callback">Gets the run's input and output.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    public WorkflowOptions<TInput, TOutput> OnCompleted(Func<TInput, TOutput, StepContext, Task> callback, Action<StepOptions>? configure = null) =>
        AddCallback(StepOptions.Describe("on_completed", NodeKind.OnCompleted, configure), _completion, callback);

    /// <summary>Runs once a run has failed and been rolled back, as durably as a step. A cancelled run has not failed.</summary>
    /// <param name="callback">Gets the run's input and error.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    public WorkflowOptions<TInput, TOutput> OnFailed(Func<TInput, string, StepContext, Task> callback, Action<StepOptions>? configure = null)
    {
        var input = _input.Source;
        var failure = _input.Graph.NodeOf(new Source<(TInput, string)>(upstream => (input.Compute(upstream), upstream.RunError!), input.Reads, []));
        return AddCallback(StepOptions.Describe("on_failed", NodeKind.OnFailed, configure), failure, callback);
    }

    /// <summary>Runs for each rollback that has failed for good, as durably as a step. The run's other rollbacks go on beside it.</summary>
    /// <param name="callback">Gets the run's input, and what could not be undone.</param>
    /// <param name="configure">Changes its retries or timeouts, or makes it transactional.</param>
    public WorkflowOptions<TInput, TOutput> OnRollbackFailed(
        Func<TInput, RollbackFailure, StepContext, Task> callback, Action<StepOptions>? configure = null) => AddOutside(
        _input.Graph,
        StepOptions.Describe("on_rollback_failed", NodeKind.OnRollbackFailed, configure),
        NodeCode.OfRunInput<TInput>(input => NodeCode.OfAction<RollbackFailure>((failure, step) => callback(input, failure, step))));

    internal WorkflowOptions<TInput, TOutput> Set(WorkflowSettings settings)
    {
        Settings = settings;
        return this;
    }

    private WorkflowOptions<TInput, TOutput> AddCallback<TResult>(
        NodeSpec spec, Node<(TInput, TResult)> ending, Func<TInput, TResult, StepContext, Task> callback)
    {
        ending.Graph.Add(
            spec, ending, NodeCode.OfAction<(TInput Input, TResult Result)>((end, context) => callback(end.Input, end.Result, context)));
        return this;
    }
}
