using Delphi.Authoring.Methods;
using Delphi.Authoring.Workflows;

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
    protected sealed override Node<TOutput> Define(Node<TInput> input) => MethodDefinition.Define<TInput, TOutput>(input);

    private protected sealed override void Declare(GraphBuilder graph) => MethodDefinition.DeclareSignals(GetType(), graph);
}

/// <summary>A workflow written as an async method that gives no result. See <see cref="AsyncWorkflow{TInput, TOutput}"/>.</summary>
/// <typeparam name="TInput">What a run is started with.</typeparam>
public abstract class AsyncWorkflow<TInput> : Workflow<TInput, Nothing>, IMethodWorkflow
{
    async Task<object?> IMethodWorkflow.RunAsync(object? input, WorkflowContext flow)
    {
        await RunAsync((TInput)input!, flow);
        return default(Nothing);
    }

    /// <summary>The workflow. Its signals and requests are the static members of its class.</summary>
    /// <param name="input">The run's input.</param>
    /// <param name="flow">Runs steps, and waits.</param>
    protected abstract Task RunAsync(TInput input, WorkflowContext flow);

    /// <inheritdoc/>
    protected sealed override Node<Nothing> Define(Node<TInput> input) => MethodDefinition.Define<TInput, Nothing>(input);

    private protected sealed override void Declare(GraphBuilder graph) => MethodDefinition.DeclareSignals(GetType(), graph);
}
