using System.Diagnostics;
using System.Reflection;
using Delphi.Authoring.Methods;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>
/// A workflow written as an async method. The method is replayed from its journal whenever a process takes up a run, so it awaits only
/// its <see cref="WorkflowContext"/>, and leaves all effects to steps. One instance serves every run.
/// </summary>
/// <typeparam name="TInput">What a run is started with.</typeparam>
/// <typeparam name="TOutput">What a completed run gives.</typeparam>
public abstract class AsyncWorkflow<TInput, TOutput> : Workflow<TInput, TOutput>, IMethodWorkflow
{
    async Task<object?> IMethodWorkflow.RunAsync(object? input, WorkflowContext flow) => await RunAsync((TInput)input!, flow);

    /// <summary>The workflow. Its signals and requests are the static members of its class.</summary>
    /// <param name="input">The run's input.</param>
    /// <param name="flow">Runs steps, and waits.</param>
    protected abstract Task<TOutput> RunAsync(TInput input, WorkflowContext flow);

    /// <inheritdoc/>
    protected sealed override Node<TOutput> Define(Node<TInput> input) => input.Add<TOutput>(
        new() { Name = "$method", Kind = NodeKind.Method, After = [] }, NodeCode.Of<TInput, TOutput>(_ => throw new UnreachableException()));

    private protected sealed override void Declare(GraphBuilder graph)
    {
        const BindingFlags Own = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        for (var type = GetType(); type is not null; type = type.BaseType)
        {
            foreach (var signal in type.GetFields(Own).Where(field => field.FieldType.IsAssignableTo(typeof(Signal)))
                .Select(field => field.GetValue(null)))
            {
                graph.Declare((Signal?)signal ?? throw new WorkflowDefinitionException($"A static signal of {type.Name} is null."));
            }
        }
    }
}
