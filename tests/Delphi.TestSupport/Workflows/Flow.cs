namespace Delphi.TestSupport.Workflows;

/// <summary>A workflow written inside a test.</summary>
public class Flow<TInput, TOutput>(
    Func<Node<TInput>, Node<TOutput>> define, Action<WorkflowOptions<TInput, TOutput>>? configure = null, string name = "flow")
    : Workflow<TInput, TOutput>
{
    protected override Node<TOutput> Define(Node<TInput> input) => define(input);

    protected override void Configure(WorkflowOptions<TInput, TOutput> workflow)
    {
        workflow.Name(name);
        configure?.Invoke(workflow);
    }
}
