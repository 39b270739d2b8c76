using System.Reflection;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Authoring.Workflows;

/// <summary>Finds out, before any run needs them, whether a workflow's step classes can be created.</summary>
internal static class StepDependencies
{
    /// <summary>Checks either the steps that remote workers run, or the others.</summary>
    public static void Check(LiveWorkflow workflow, IServiceProviderIsService services, bool labelled)
    {
        var steps = workflow.Nodes.Where(node => node.Spec.Labels is not null == labelled).Select(node => node.Code.StepClass).OfType<Type>();
        foreach (var step in steps.Where(step => !services.IsService(step)))
        {
            Check(workflow, step, services);
        }
    }

    private static void Check(LiveWorkflow workflow, Type step, IServiceProviderIsService services)
    {
        var constructors = step.IsAbstract ? [] : step.GetConstructors();
        var chosen = constructors.Length == 1
            ? constructors[0]
            : Array.Find(constructors, c => c.IsDefined(typeof(ActivatorUtilitiesConstructorAttribute)));
        if (chosen is null)
        {
            throw new WorkflowDefinitionException(
                $"The step {step.Name} of '{workflow.Name}' cannot be created. Give it one public constructor, or register it as a service.");
        }

        if (Array.Find(chosen.GetParameters(), IsMissing) is { } missing)
        {
            var needed = missing.ParameterType.Name + (KeyOf(missing) is { } key ? $" with the key '{key}'" : "");
            throw new WorkflowDefinitionException(
                $"The step {step.Name} of '{workflow.Name}' needs a {needed}, which is not registered. Add it to the host's services.");
        }

        static object? KeyOf(ParameterInfo parameter) => parameter.GetCustomAttribute<FromKeyedServicesAttribute>()?.Key;

        bool IsMissing(ParameterInfo parameter) => !parameter.HasDefaultValue && (KeyOf(parameter) is { } key
            ? services is IServiceProviderIsKeyedService keyed && !keyed.IsKeyedService(parameter.ParameterType, key)
            : !services.IsService(parameter.ParameterType));
    }
}
