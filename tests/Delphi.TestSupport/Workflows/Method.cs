namespace Delphi.TestSupport.Workflows;

/// <summary>An async workflow written inside a test.</summary>
public class Method<TInput, TOutput>(
    Func<TInput, WorkflowContext, Task<TOutput>> run, Action<WorkflowOptions<TInput, TOutput>>? configure = null, string name = "method")
    : AsyncWorkflow<TInput, TOutput>
{
    protected override Task<TOutput> RunAsync(TInput input, WorkflowContext flow) => run(input, flow);

    protected override void Configure(WorkflowOptions<TInput, TOutput> workflow)
    {
        workflow.Name(name);
        configure?.Invoke(workflow);
    }
}
