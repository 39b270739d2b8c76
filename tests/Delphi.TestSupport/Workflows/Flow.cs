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

/// <summary>The joins, which a lambda outside a workflow's class could not otherwise reach.</summary>
internal abstract class Joins : Workflow<int, int>
{
    public static Node<(T1, T2)> Both<T1, T2>(Node<T1> first, Node<T2> second) => Join(first, second);

    public static Node<IReadOnlyList<T>> All<T>(params IEnumerable<Node<T>> nodes) => JoinAll(nodes);
}
