namespace Delphi.TestSupport.Workflows;

/// <summary>Steps that the tests of workflows have in common.</summary>
internal static class TestSteps
{
    /// <summary>Adds one, and notes its name.</summary>
    public static Node<int> Noted(this Node<int> node, string name, CallLog callLog) => node.Then(name, n => callLog.Add(name, n + 1));

    /// <summary>Adds one, and notes its rollback.</summary>
    public static Node<int> Undoable(this Node<int> node, string name, CallLog callLog) =>
        node.Then(name, (n, _) => Task.FromResult(n + 1), rollback: (_, _, _) => callLog.AddAsync($"undo {name}"));

    public static Node<T> Failing<T>(this Node<T> node, string name = "fail") =>
        node.Then(name, T (T _) => throw new NonRetryableException("It broke."));

    /// <summary>Waits at a gate until it opens or the attempt is cancelled.</summary>
    public static Node<T> Gated<T>(this Node<T> node, string name, Gate gate, Action<StepOptions>? configure = null) =>
        node.Then(name, (value, step) => gate.PassAsync(value, step.CancellationToken), configure);
}
