using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Authoring.Steps;

/// <summary>Runs a user's step inside the host's interceptors, the first registered outermost.</summary>
internal sealed class Interceptors(IServiceProviderIsService services)
{
    // Without any, an attempt need not make a scope.
    private readonly bool _areRegistered = services.IsService(typeof(IStepInterceptor));

    public Task<object?> RunAsync(string workflow, NodeCode code, object? input, StepContext context) => _areRegistered
        ? InterceptAsync(new(workflow, context, input, isRollback: false), code.Output, () => code.Run(input, context))
        : code.Run(input, context);

    public Task RollBackAsync(string workflow, NodeCode code, object? input, object? output, StepContext context) => _areRegistered
        ? InterceptAsync(new(workflow, context, input, isRollback: true), typeof(object), async () =>
        {
            await code.Rollback!(input, output, context);
            return null;
        })
        : code.Rollback!(input, output, context);

    private static Task<object?> InterceptAsync(StepAttempt attempt, Type output, Func<Task<object?>> step) =>
        attempt.Context.Services.GetServices<IStepInterceptor>().Reverse().Aggregate(step, (inner, interceptor) => async () =>
        {
            var result = await interceptor.InterceptAsync(attempt, inner);
            return (result is null ? !output.IsValueType || Nullable.GetUnderlyingType(output) is not null : output.IsInstanceOfType(result))
                ? result
                : throw new NonRetryableException(
                    $"{interceptor.GetType().Name} gave {result?.GetType().Name ?? "null"} for the step '{attempt.Context.StepName}', " +
                    $"whose output is {output.Name}.");
        })();
}
