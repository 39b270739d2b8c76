namespace Delphi;

/// <summary>Runs around every attempt of a step, an item, a rollback, a handler or a callback, as middleware does around a request.</summary>
public interface IStepInterceptor
{
    /// <summary>Makes the attempt by calling <paramref name="proceed"/>. An exception fails the attempt, as the step's own would.</summary>
    /// <param name="attempt">The step, its input and its context.</param>
    /// <param name="proceed">Runs the later interceptors and the step, and gives its output: null for one that has none.</param>
    /// <returns>What to store as the output.</returns>
    Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed);
}

/// <summary>What an interceptor is told of an attempt.</summary>
public sealed class StepAttempt
{
    internal StepAttempt(string workflow, StepContext context, object? input, bool isRollback) =>
        (Workflow, Context, Input, IsRollback) = (workflow, context, input, isRollback);

    /// <summary>The workflow's name.</summary>
    public string Workflow { get; }

    /// <summary>The context that the step gets, with its name, run and tenant.</summary>
    public StepContext Context { get; }

    /// <summary>What the step gets, with no field redacted. It is null for an async method's lambda.</summary>
    public object? Input { get; }

    /// <summary>Whether it undoes the step.</summary>
    public bool IsRollback { get; }
}
