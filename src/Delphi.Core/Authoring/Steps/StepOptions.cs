using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>How a step is named, retried and run.</summary>
public sealed class StepOptions
{
    internal const int DefaultRetries = 3;

    private StepOptions(NodeSpec spec) => Spec = spec;

    internal NodeSpec Spec { get; private set; }

    /// <summary>Names the step. A class is otherwise named in snake case, less a final <c>Step</c>.</summary>
    /// <param name="name">Unique within the workflow. Runs in flight find their code by it.</param>
    public StepOptions Name(string name) => Set(Spec with { Name = name });

    /// <summary>Sets how often a failed step is tried again. The default is three times, at once.</summary>
    /// <param name="retries">The attempts allowed after the first.</param>
    /// <param name="backoff">The wait before each; none if null.</param>
    public StepOptions Retry(int retries, Backoff? backoff = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(retries);
        return Set(Spec with { Retries = retries, Backoff = backoff });
    }

    /// <summary>Cancels an attempt that takes longer than this, and counts it as failed.</summary>
    /// <param name="timeout">The time allowed for one attempt.</param>
    public StepOptions Timeout(TimeSpan timeout) => Set(Spec with { Timeout = Positive(timeout) });

    /// <summary>Cancels an attempt that goes this long without a heartbeat, and counts it as failed.</summary>
    /// <param name="timeout">The longest silence allowed.</param>
    public StepOptions HeartbeatTimeout(TimeSpan timeout) => Set(Spec with { HeartbeatTimeout = Positive(timeout) });

    /// <summary>Runs the step inside the transaction that records its completion, so that its writes happen exactly once.</summary>
    /// <param name="transactional">False overrides a class's default.</param>
    public StepOptions Transactional(bool transactional = true) => Set(Spec with { Transactional = transactional });

    /// <summary>Leaves the step, and its rollback, to remote workers that have all of these labels.</summary>
    /// <param name="labels">The labels. None overrides a class's default, so that the step runs beside the database.</param>
    public StepOptions RequireLabels(params string[] labels)
    {
        Array.ForEach(labels, label => ArgumentException.ThrowIfNullOrWhiteSpace(label));
        return Set(Spec with { Labels = labels.Length == 0 ? null : [.. labels.Distinct().Order(StringComparer.Ordinal)] });
    }

    /// <summary>Lets only so many attempts of the step run at once, across a tenant's runs and all processes.</summary>
    /// <param name="limit">How many.</param>
    /// <param name="key">The limit then holds for each key.</param>
    public StepOptions Concurrency(int limit, string? key = null) => Add(Own(limit).WithKey(key));

    /// <summary>The same for each key that the step's input gives.</summary>
    /// <typeparam name="TInput">The step's input; in a fan-out, an item.</typeparam>
    /// <param name="limit">How many.</param>
    /// <param name="key">Computes the key.</param>
    public StepOptions Concurrency<TInput>(int limit, Func<TInput, string> key) => Add(Own(limit).KeyedBy(key));

    /// <summary>Has each attempt take a permit under a limit that other steps share. A step may have several, beside its own.</summary>
    /// <param name="limit">The limit.</param>
    /// <param name="key">The limit then holds for each key.</param>
    public StepOptions Concurrency(SharedLimit limit, string? key = null) => Add(Shared(limit).WithKey(key));

    /// <summary>The same for each key that the step's input gives.</summary>
    /// <typeparam name="TInput">The step's input; in a fan-out, an item.</typeparam>
    /// <param name="limit">The limit.</param>
    /// <param name="key">Computes the key.</param>
    public StepOptions Concurrency<TInput>(SharedLimit limit, Func<TInput, string> key) => Add(Shared(limit).KeyedBy(key));

    /// <summary>Refuses a key's code that cannot take the step's input.</summary>
    internal static void CheckKeys(NodeSpec spec, Type input)
    {
        if (spec.Limits?.Select(limit => limit.KeyCode?.Input).FirstOrDefault(type => type?.IsAssignableFrom(input) == false) is { } wrong)
        {
            throw new WorkflowDefinitionException(
                $"The step '{spec.Name}' takes {input.Name}, but the key of its limit is computed from {wrong.Name}.");
        }
    }

    internal static NodeSpec Describe(string name, NodeKind kind, Action<StepOptions>? configure = null) =>
        Change(new() { Name = name, Kind = kind, After = [], Retries = DefaultRetries }, configure);

    internal static NodeSpec Change(NodeSpec spec, Action<StepOptions>? configure)
    {
        var options = new StepOptions(spec);
        try
        {
            configure?.Invoke(options);
            return options.Spec;
        }
        catch (ArgumentException error)
        {
            throw new WorkflowDefinitionException($"The step '{options.Spec.Name}' has a bad option: {error.Message}", error);
        }
    }

    internal static TimeSpan Positive(TimeSpan timeout)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(timeout, TimeSpan.Zero);
        return timeout;
    }

    private static FlowLimit Own(int limit)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        return new(LimitKind.Step, Name: null, limit);
    }

    private static FlowLimit Shared(SharedLimit limit)
    {
        ArgumentNullException.ThrowIfNull(limit);
        return new(LimitKind.Shared, limit.Name, limit.Limit);
    }

    private StepOptions Add(FlowLimit limit) => Set(Spec with { Limits = [.. (Spec.Limits ?? []).Where(other => !other.IsLike(limit)), limit] });

    private StepOptions Set(NodeSpec spec)
    {
        Spec = spec;
        return this;
    }
}
