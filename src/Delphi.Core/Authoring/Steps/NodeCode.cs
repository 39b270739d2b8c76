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

    /// <summary>For a handler or a callback that is given the run's input beside its own: gives its code for one run.</summary>
    public Func<object?, NodeCode>? ForRunInput { get; init; }

    /// <summary>Computes how long a wait lasts.</summary>
    public Func<object?, TimeSpan>? WaitTimeout { get; init; }

    public static NodeCode Of<TInput, TOutput>(
        Func<TInput, StepContext, Task<TOutput>> run, Func<TInput, TOutput, StepContext, Task>? rollback = null) =>
        new(typeof(TInput), typeof(TOutput), async (input, context) => await (run((TInput)input!, context) ?? throw NoTask(context)))
        {
            Rollback = rollback is null ? null : (input, output, context) => rollback((TInput)input!, (TOutput)output!, context),
        };

    public static NodeCode Of<TInput, TOutput>(Func<TInput, TOutput> compute) =>
        new(typeof(TInput), typeof(TOutput), (input, _) => Task.FromResult<object?>(compute((TInput)input!)));

    public static NodeCode OfChild<TInput>(Type workflow) => Of<TInput, TInput>(input => input) with { ChildWorkflow = workflow };

    public static NodeCode OfRunInput<TRunInput>(Func<TRunInput, NodeCode> code) =>
        code(default!) with { ForRunInput = input => code((TRunInput)input!) };

    public static NodeCode OfAction<TInput>(Func<TInput, StepContext, Task> action, Func<TInput, StepContext, Task>? rollback = null) =>
        Of(WithoutOutput<TInput, object?>(action), rollback is null ? null : (input, _, context) => rollback(input, context));

    /// <summary>Makes an action a step whose output is the default value.</summary>
    public static Func<TInput, StepContext, Task<TOutput>> WithoutOutput<TInput, TOutput>(Func<TInput, StepContext, Task> action) =>
        async (input, context) =>
        {
            await (action(input, context) ?? throw NoTask(context));
            return default!;
        };

    // A lambda that returns null or default fits the asynchronous shape too, and is taken for one.
    private static InvalidOperationException NoTask(StepContext context) =>
        new($"The step '{context.StepName}' returned null in place of a task. For a null output, cast it: (string?)null.");
}

/// <summary>What a loop's last node computes: the pass's value, and whether it is the final one.</summary>
internal sealed record LoopPass(object? Value, bool IsLast);
