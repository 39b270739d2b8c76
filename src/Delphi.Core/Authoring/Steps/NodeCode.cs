namespace Delphi.Authoring.Steps;

/// <summary>The live code behind a node.</summary>
/// <param name="Input">The types of what <paramref name="Run"/> takes: for a fan-out, one item.</param>
/// <param name="Output">The type of what is stored: for a wait, the answer or signal.</param>
/// <param name="Run">The step itself; for a control node, what computes its condition, prompt or delay.</param>
internal sealed record NodeCode(Type Input, Type Output, Func<object?, StepContext, Task<object?>> Run)
{
    public Func<object?, object?, StepContext, Task>? Rollback { get; init; }

    /// <summary>The class that dependency injection must be able to create.</summary>
    public Type? StepClass { get; init; }

    public Type? ChildWorkflow { get; init; }

    public static NodeCode Of<TInput, TOutput>(
        Func<TInput, StepContext, Task<TOutput>> run, Func<TInput, TOutput, StepContext, Task>? rollback = null) =>
        new(typeof(TInput), typeof(TOutput), async (input, context) => await run((TInput)input!, context))
        {
            Rollback = rollback is null ? null : (input, output, context) => rollback((TInput)input!, (TOutput)output!, context),
        };

    public static NodeCode Of<TInput, TOutput>(Func<TInput, TOutput> compute) =>
        new(typeof(TInput), typeof(TOutput), (input, _) => Task.FromResult<object?>(compute((TInput)input!)));

    public static NodeCode OfAction<TInput>(Func<TInput, StepContext, Task> action) =>
        Of<TInput, object?>(async (input, context) =>
        {
            await action(input, context);
            return null;
        });
}

/// <summary>What a loop's last node computes: the pass's value, and whether it is the final one.</summary>
internal sealed record LoopPass(object? Value, bool IsLast);
