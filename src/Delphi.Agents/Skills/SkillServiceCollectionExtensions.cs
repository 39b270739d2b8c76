using Delphi.Agents.Output;
using Delphi.Authoring.Steps;
using Delphi.Model.Payloads;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Delphi;

/// <summary>Registers skills. A skill's input is checked against its type and annotations, and <c>[Description]</c> reaches the model.</summary>
public static class SkillServiceCollectionExtensions
{
    /// <summary>Registers a lambda as a skill.</summary>
    /// <typeparam name="TInput">Its arguments.</typeparam>
    /// <typeparam name="TOutput">Its result, which the model gets as JSON.</typeparam>
    /// <param name="services">The services of a host with Delphi, or of a remote worker.</param>
    /// <param name="name">Up to 64 letters, digits, underscores and hyphens.</param>
    /// <param name="description">What it does, and when the model should use it.</param>
    /// <param name="run">Makes one call, with the context of the step that asked the model or, for an async method, of its own step.</param>
    public static IServiceCollection AddSkill<TInput, TOutput>(
        this IServiceCollection services, string name, string description, Func<TInput, StepContext, Task<TOutput>> run)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(description);
        if (name is not { Length: > 0 and <= 64 } || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-'))
        {
            throw new ArgumentException($"A skill's name must be 1 to 64 letters, digits, underscores and hyphens, not '{name}'.", nameof(name));
        }

        if (services.Any(service => service.ServiceType == typeof(Skill) && name.Equals(service.ServiceKey)))
        {
            throw new ArgumentException($"There is already a skill named '{name}'.", nameof(name));
        }

        services.TryAddSingleton(provider => new SkillRegistry(provider.GetKeyedServices<Skill>(KeyedService.AnyKey)));
        return services.AddKeyedSingleton(name, (provider, _) =>
        {
            var serializer = provider.GetRequiredService<PayloadSerializer>();
            var schema = new ObjectSchema<TInput>(serializer);
            return new Skill(name, description, schema.Json, arguments =>
            {
                var input = schema.Read(arguments, $"The input of '{name}'");
                return async context => serializer.Show(await run(input, context), typeof(TOutput), $"The result of the skill '{name}'");
            });
        });
    }

    /// <summary>Registers a step class as a skill. It is created from the calling attempt's scope.</summary>
    /// <typeparam name="TStep">The step. Its own options, such as retries, do not apply.</typeparam>
    /// <typeparam name="TInput">Its arguments.</typeparam>
    /// <typeparam name="TOutput">Its result, which the model gets as JSON.</typeparam>
    /// <param name="services">The services of a host with Delphi, or of a remote worker.</param>
    /// <param name="name">Up to 64 letters, digits, underscores and hyphens.</param>
    /// <param name="description">What it does, and when the model should use it.</param>
    public static IServiceCollection AddSkill<TStep, TInput, TOutput>(this IServiceCollection services, string name, string description)
        where TStep : class, IStep<TInput, TOutput> =>
        services.AddSkill<TInput, TOutput>(
            name, description, async (input, context) => (TOutput)(await StepClass<TStep, TInput, TOutput>.Code.Run(input, context))!);
}
