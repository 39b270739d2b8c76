using Delphi.Model.Definitions;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.Authoring.Steps;

/// <summary>Turns a step class into a node's description and code.</summary>
internal static class StepClass<TStep, TInput, TOutput>
    where TStep : class, IStep<TInput, TOutput>
{
    private static readonly Lazy<ObjectFactory<TStep>> Factory = new(() => ActivatorUtilities.CreateFactory<TStep>([]));

    public static NodeCode Code => NodeCode.Of<TInput, TOutput>(RunAsync, IsReversible ? RollbackAsync : null) with
    {
        StepClass = typeof(TStep),
    };

    private static bool IsReversible => typeof(TStep).IsAssignableTo(typeof(IReversibleStep<TInput, TOutput>));

    public static NodeSpec Describe(NodeKind kind, Action<StepOptions>? configure) =>
        StepOptions.Describe(DefaultName.Of(typeof(TStep), "Step"), kind, options =>
        {
            TStep.Configure(options);
            configure?.Invoke(options);
        });

    private static Task<TOutput> RunAsync(TInput input, StepContext context) => UseAsync(context, step => step.RunAsync(input, context));

    private static Task<TOutput> RollbackAsync(TInput input, TOutput output, StepContext context) => UseAsync(context, async step =>
    {
        await ((IReversibleStep<TInput, TOutput>)step).RollbackAsync(input, output, context);
        return output;
    });

    private static async Task<TOutput> UseAsync(StepContext context, Func<TStep, Task<TOutput>> use)
    {
        if (context.Services.GetService<TStep>() is { } registered)
        {
            return await use(registered);
        }

        // The scope disposes only what it made.
        var created = Factory.Value(context.Services, null);

        // An attempt that is abandoned may have no scope left by the time that it ends.
        var logger = created is IAsyncDisposable or IDisposable ? context.Services.GetRequiredService<ILogger<TStep>>() : null;
        try
        {
            return await use(created);
        }
        finally
        {
            if (logger is not null)
            {
                await StepDisposal.DisposeAsync(created, context, logger);
            }
        }
    }
}
