using Delphi.Authoring.Methods;

namespace Delphi;

/// <summary>A step class that a method is about to run.</summary>
/// <typeparam name="TStep">The step.</typeparam>
public interface IStepCall<out TStep>
    where TStep : class;

/// <summary>A workflow that a method is about to run as its child.</summary>
/// <typeparam name="TWorkflow">The workflow.</typeparam>
public interface IChildCall<out TWorkflow>
    where TWorkflow : Workflow;

/// <summary>Runs step classes and children. As extension methods these infer the input and output from the class.</summary>
public static class ClassCalls
{
    /// <summary>Runs the step, and gives its output as it was stored.</summary>
    /// <param name="step">From <see cref="WorkflowContext.Step{TStep}"/>.</param>
    /// <param name="input">The step's input. Each attempt is given a copy.</param>
    /// <exception cref="StepFailedException">It is out of retries.</exception>
    public static Task<TOutput> RunAsync<TInput, TOutput>(this IStepCall<IStep<TInput, TOutput>> step, TInput input)
    {
        var call = (StepCall)step;
        return call.Flow.RunStepClass<TInput, TOutput>(call.Class, call.Configure, input);
    }

    /// <summary>Starts the child, and gives its result. Waiting for it holds no slot.</summary>
    /// <param name="child">From <see cref="WorkflowContext.Child{TWorkflow}(string)"/>.</param>
    /// <param name="input">The child's input.</param>
    /// <exception cref="StepFailedException">Its input is not valid, or it failed or was cancelled.</exception>
    public static Task<TOutput> RunAsync<TInput, TOutput>(this IChildCall<Workflow<TInput, TOutput>> child, TInput input)
    {
        var call = (ChildCall)child;
        return call.Flow.RunChild<TOutput>(call.Class, call.Spec, input);
    }

    /// <summary>Starts a child that takes no input, and gives its result.</summary>
    /// <param name="child">The child.</param>
    /// <exception cref="StepFailedException">It failed or was cancelled.</exception>
    public static Task<TOutput> RunAsync<TOutput>(this IChildCall<Workflow<Nothing, TOutput>> child) => child.RunAsync(default);
}
