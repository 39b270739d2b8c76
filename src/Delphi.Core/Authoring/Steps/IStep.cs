namespace Delphi;

/// <summary>
/// A unit of work with typed input and output. It knows nothing of its place in a workflow, and is created from a
/// dependency-injection scope for each attempt.
/// </summary>
/// <typeparam name="TInput">What it takes.</typeparam>
/// <typeparam name="TOutput">What it gives; stored as JSON.</typeparam>
public interface IStep<in TInput, TOutput>
{
    /// <summary>Sets the class's defaults. The workflow's wiring is applied afterwards, and wins.</summary>
    /// <param name="step">The options to change.</param>
    static virtual void Configure(StepOptions step)
    {
    }

    /// <summary>Makes one attempt. An exception fails the attempt.</summary>
    /// <param name="input">The upstream value.</param>
    /// <param name="context">The run, the attempt and its cancellation token.</param>
    Task<TOutput> RunAsync(TInput input, StepContext context);
}

/// <summary>A step that can be undone when its run fails.</summary>
/// <typeparam name="TInput">What it takes.</typeparam>
/// <typeparam name="TOutput">What it gives; stored as JSON.</typeparam>
public interface IReversibleStep<in TInput, TOutput> : IStep<TInput, TOutput>
{
    /// <summary>Undoes a completed attempt. It is retried like the step, and is transactional if the step is.</summary>
    /// <param name="input">What the step was given.</param>
    /// <param name="output">What the step returned.</param>
    /// <param name="context">The run, the attempt and its cancellation token.</param>
    Task RollbackAsync(TInput input, TOutput output, StepContext context);
}
