using System.Collections.Concurrent;
using Delphi.Model.Definitions;

namespace Delphi.Authoring.Steps;

/// <summary>A step class that was named without its input and output, as an async method names one.</summary>
internal abstract class AnyStepClass
{
    private static readonly ConcurrentDictionary<(Type Step, Type Input, Type Output), AnyStepClass> Known = new();

    public abstract NodeCode Code { get; }

    public static AnyStepClass Of(Type step, Type input, Type output) => Known.GetOrAdd(
        (step, input, output),
        static types => (AnyStepClass)Activator.CreateInstance(typeof(Typed<,,>).MakeGenericType(types.Step, types.Input, types.Output))!);

    public static AnyStepClass Of(Type step) =>
        step.GetInterfaces().Where(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IStep<,>)).ToList() is [var one]
            ? Of(step, one.GenericTypeArguments[0], one.GenericTypeArguments[1])
            : throw new WorkflowDefinitionException($"{step.Name} must implement IStep<TInput, TOutput>, and only once.");

    public abstract NodeSpec Describe(NodeKind kind, Action<StepOptions>? configure);

    private sealed class Typed<TStep, TInput, TOutput> : AnyStepClass
        where TStep : class, IStep<TInput, TOutput>
    {
        public override NodeCode Code { get; } = StepClass<TStep, TInput, TOutput>.Code;

        public override NodeSpec Describe(NodeKind kind, Action<StepOptions>? configure) =>
            StepClass<TStep, TInput, TOutput>.Describe(kind, configure);
    }
}
