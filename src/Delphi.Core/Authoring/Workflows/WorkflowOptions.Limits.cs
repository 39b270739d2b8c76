using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>What a start does when a run with its key has not ended.</summary>
public enum WhileRunning
{
    /// <summary>The new run is cancelled before it begins.</summary>
    SkipNewer,

    /// <summary>The older run is cancelled and rolled back. The new one begins once that has ended.</summary>
    CancelOlder,
}

// What may hold a run back before it begins. Each holds within a tenant, across processes and the workflow's versions.
public sealed partial class WorkflowOptions<TInput, TOutput>
{
    /// <summary>Lets only so many of a tenant's runs be under way at once, across all processes. The rest are <c>PENDING</c>.</summary>
    /// <param name="limit">How many.</param>
    /// <param name="key">Groups the runs, so that the limit holds for each key rather than for the whole workflow.</param>
    public WorkflowOptions<TInput, TOutput> Concurrency(int limit, Func<TInput, string>? key = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        return Set(Settings with { ConcurrencyLimit = limit, ConcurrencyKey = key is null ? null : input => key((TInput)input) });
    }

    /// <summary>Lets only so many runs begin in any stretch of time. The rest are <c>PENDING</c> until their turn.</summary>
    /// <param name="limit">How many.</param>
    /// <param name="period">In how long.</param>
    /// <param name="key">Groups the runs, so that the limit holds for each key.</param>
    public WorkflowOptions<TInput, TOutput> Throttle(int limit, TimeSpan period, Func<TInput, string>? key = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(period, TimeSpan.Zero);
        return AddGate(new FlowLimit(LimitKind.Throttle, Name: null, limit) { Period = period }.KeyedBy(key));
    }

    /// <summary>Of starts that follow each other closely, runs only the last. Each of the others is cancelled as the next arrives.</summary>
    /// <param name="quiet">How long a run waits for a newer start.</param>
    /// <param name="key">Groups the runs, so that only a start with the same key replaces another.</param>
    /// <param name="longestWait">This long after the first of them, the latest begins in any case. No limit by default.</param>
    public WorkflowOptions<TInput, TOutput> Debounce(TimeSpan quiet, Func<TInput, string>? key = null, TimeSpan? longestWait = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(quiet, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(longestWait ?? quiet, quiet, nameof(longestWait));
        return AddGate(new FlowLimit(LimitKind.Debounce, Name: null) { Period = quiet, LongestWait = longestWait }.KeyedBy(key));
    }

    /// <summary>Allows one run at a time, and keeps no backlog.</summary>
    /// <param name="whileRunning">Which of two runs gives way.</param>
    /// <param name="key">Groups the runs, so that there is one for each key.</param>
    public WorkflowOptions<TInput, TOutput> Singleton(WhileRunning whileRunning, Func<TInput, string>? key = null)
    {
        var kind = whileRunning switch
        {
            WhileRunning.SkipNewer => LimitKind.SkipNewer,
            WhileRunning.CancelOlder => LimitKind.CancelOlder,
            _ => throw new ArgumentOutOfRangeException(nameof(whileRunning)),
        };
        return AddGate(new FlowLimit(kind, Name: null).KeyedBy(key));
    }

    private WorkflowOptions<TInput, TOutput> AddGate(FlowLimit gate) =>
        Array.Exists(Settings.Gates, other => other.Kind == gate.Kind || (other.IsSingleton && gate.IsSingleton))
            ? throw new WorkflowDefinitionException($"It calls {(gate.IsSingleton ? nameof(Singleton) : $"{gate.Kind}")} twice. Keep one of the two.")
            : Set(Settings with { Gates = [.. Settings.Gates, gate] });
}
