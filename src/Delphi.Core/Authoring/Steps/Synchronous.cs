using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Delphi.Authoring.Steps;

/// <summary>Gives a synchronous lambda the shape that the engine runs.</summary>
internal static class Synchronous
{
    public static Func<Task> AsTask(Action action)
    {
        RefuseAsyncVoid(action);
        return () =>
        {
            action();
            return Task.CompletedTask;
        };
    }

    public static Func<TInput, StepContext, Task> AsTask<TInput>(Action<TInput> action)
    {
        RefuseAsyncVoid(action);
        return AsTask<TInput>((input, _) => action(input));
    }

    [return: NotNullIfNotNull(nameof(action))]
    public static Func<TInput, StepContext, Task>? AsTask<TInput>(Action<TInput, StepContext>? action)
    {
        RefuseAsyncVoid(action);
        return action is null ? null : (input, context) =>
        {
            action(input, context);
            return Task.CompletedTask;
        };
    }

    public static Func<TInput, TOutput, StepContext, Task>? AsTask<TInput, TOutput>(Action<TInput, TOutput, StepContext>? action)
    {
        RefuseAsyncVoid(action);
        return action is null ? null : (input, output, context) =>
        {
            action(input, output, context);
            return Task.CompletedTask;
        };
    }

    private static void RefuseAsyncVoid(Delegate? action)
    {
        if (action?.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false) == true)
        {
            throw new ArgumentException($"'{action.Method.Name}' is async void, so its step could not wait for it. Have it return a Task.");
        }
    }
}
