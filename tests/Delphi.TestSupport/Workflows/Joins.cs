namespace Delphi.TestSupport.Workflows;

/// <summary>The joins, which a lambda outside a workflow's class could not otherwise reach.</summary>
internal abstract class Joins : Workflow<int, int>
{
    public static Node<(T1, T2)> Both<T1, T2>(Node<T1> first, Node<T2> second) => Join(first, second);

    public static Node<IReadOnlyList<T>> All<T>(params IEnumerable<Node<T>> nodes) => JoinAll(nodes);
}
