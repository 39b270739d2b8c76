using System.Diagnostics;
using System.Reflection;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi.Authoring.Methods;

/// <summary>Describes an async method as a graph of one node.</summary>
internal static class MethodDefinition
{
    public static Node<TOutput> Define<TInput, TOutput>(Node<TInput> input) => input.Add<TOutput>(
        new() { Name = "$method", Kind = NodeKind.Method, After = [] }, NodeCode.Of<TInput, TOutput>(_ => throw new UnreachableException()));

    public static void DeclareSignals(Type workflow, GraphBuilder graph)
    {
        const BindingFlags Own = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        for (var type = workflow; type is not null; type = type.BaseType)
        {
            foreach (var signal in type.GetFields(Own).Where(field => field.FieldType.IsAssignableTo(typeof(Signal)))
                .Select(field => field.GetValue(null)))
            {
                graph.Declare((Signal?)signal ?? throw new WorkflowDefinitionException($"A static signal of {type.Name} is null."));
            }
        }
    }
}
