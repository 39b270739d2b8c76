using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Delphi.Authoring.Steps;

/// <summary>Gives a synchronous lambda the shape that the engine runs.</summary>
internal static class Synchronous
{
    public static Func<TInput, StepContext, Task> AsTask<TInput>(Action<TInput> action) =>
        AsTask<TInput>(action, (input, _) => action(input));

    [return: NotNullIfNotNull(nameof(action))]
    public static Func<TInput, StepContext, Task>? AsTask<TInput>(Action<TInput, StepContext>? action) =>
        action is null ? null : AsTask(action, action);

    public static Func<TInput, TOutput, StepContext, Task>? AsTask<TInput, TOutput>(Action<TInput, TOutput, StepContext>? action)
    {
        var call =
            action is null ? null : AsTask<(TInput Input, TOutput Output)>(action, (step, context) => action(step.Input, step.Output, context));
        return call is null ? null : (input, output, context) => call((input, output), context);
    }

    private static Func<TInput, StepContext, Task> AsTask<TInput>(Delegate written, Action<TInput, StepContext> call) =>
        written.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false)
            ? throw new ArgumentException($"'{written.Method.Name}' is async void, so its step could not wait for it. Have it return a Task.")
            : (input, context) =>
            {
                call(input, context);
                return Task.CompletedTask;
            };
}
