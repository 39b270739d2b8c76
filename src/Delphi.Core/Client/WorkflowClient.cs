using Delphi.Authoring.Workflows;
using Delphi.Client;

namespace Delphi;

/// <summary>A client typed by one workflow. Its calls are the extension methods of <see cref="WorkflowClient"/>.</summary>
/// <typeparam name="TWorkflow">A registered workflow.</typeparam>
public interface IWorkflowClient<out TWorkflow>
    where TWorkflow : Workflow
{
    /// <summary>The untyped client for the same tenant and actor.</summary>
    DelphiClient Client { get; }

    /// <summary>The workflow's one instance.</summary>
    TWorkflow Workflow { get; }
}

/// <summary>The calls of a typed client. As extension methods they infer the workflow's input and output from its class.</summary>
public static class WorkflowClient
{
    /// <summary>The same client for another tenant.</summary>
    /// <param name="workflow">The client.</param>
    /// <param name="tenantId">The tenant.</param>
    public static IWorkflowClient<TWorkflow> ForTenant<TWorkflow>(this IWorkflowClient<TWorkflow> workflow, string tenantId)
        where TWorkflow : Workflow => new TypedClient<TWorkflow>(workflow.Client.ForTenant(tenantId), workflow.Workflow);

    /// <summary>Starts a run, and by default returns once it is stored.</summary>
    /// <param name="workflow">The client.</param>
    /// <param name="input">The run's input.</param>
    /// <param name="options">An idempotency key, a delay and so on.</param>
    /// <param name="cancellationToken">Stops the waiting. The run may be stored all the same.</param>
    /// <exception cref="DelphiValidationException">The input is not valid, and no run exists.</exception>
    /// <exception cref="DelphiConflictException">The idempotency key was used for something else.</exception>
    public static Task<RunHandle<TOutput>> StartAsync<TInput, TOutput>(
        this IWorkflowClient<Workflow<TInput, TOutput>> workflow,
        TInput input,
        StartOptions? options = null,
        CancellationToken cancellationToken = default) =>
        workflow.Client.StartAsync<TInput, TOutput>(workflow.Live(), input, options, cancellationToken);

    /// <summary>Starts a workflow that has no input. To give options, pass <c>default</c> as the input before them.</summary>
    /// <param name="workflow">The client.</param>
    // With options here, the compiler would blame this overload whenever another workflow is given an input of the wrong type.
    public static Task<RunHandle<TOutput>> StartAsync<TOutput>(this IWorkflowClient<Workflow<Nothing, TOutput>> workflow) =>
        workflow.StartAsync(default(Nothing));

    /// <summary>A handle on an existing run of the workflow. Nothing is read until it is used.</summary>
    /// <param name="workflow">The client.</param>
    /// <param name="runId">The run.</param>
    public static RunHandle<TOutput> GetRun<TInput, TOutput>(this IWorkflowClient<Workflow<TInput, TOutput>> workflow, Guid runId) =>
        new(workflow.Client, runId, workflow.Live().Name);

    internal static LiveWorkflow Live(this IWorkflowClient<Workflow> workflow) => workflow.Client.Catalog.Get(workflow.Workflow);
}
