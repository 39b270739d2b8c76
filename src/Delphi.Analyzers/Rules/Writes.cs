namespace Delphi.Analyzers.Rules;

/// <summary>Finds writes that a replay would miss, or that other runs would see.</summary>
internal static class Writes
{
    private static readonly string[] MutatingPrefixes =
    [
        "Add", "Append", "Clear", "Dequeue", "Enqueue", "ExceptWith", "GetOrAdd", "Insert", "IntersectWith", "Pop", "Push", "Remove", "Reverse",
        "Sort", "TryAdd", "TryDequeue", "TryPop", "TryRemove", "TryTake", "TryUpdate", "UnionWith",
    ];

    public static Diagnostic? CheckStep(IOperation operation, Zones zones) =>
        Written(operation) is { } root && IsMethodVariable(root, operation, zones)
            ? Descriptors.LostWrite.At(operation, root.Name, "does not run the step. Return the value from the step")
            : null;

    public static Diagnostic? CheckMethod(IOperation operation, Zones zones) => Written(operation) switch
    {
        null => null,
        var root when root.IsWorkflowMember() || (root.IsStatic && root.IsInSource()) => Descriptors.SharedWrite.At(operation, root.Name),
        var root when IsMethodVariable(root, operation, zones) && IsOutsidePass(root, operation, zones) =>
            Descriptors.LostWrite.At(operation, root.Name, "skips the loop's earlier passes. Keep the value in the loop's state"),
        _ => null,
    };

    private static ISymbol? Written(IOperation operation) => IsTarget(operation) ? operation.Root() : null;

    private static bool IsTarget(IOperation operation) => operation.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == operation,
        IIncrementOrDecrementOperation => true,
        ITupleOperation tuple => IsTarget(tuple),
        IArgumentOperation { Parameter.RefKind: RefKind.Out or RefKind.Ref } => true,
        IInvocationOperation call => call.Instance == operation && Mutates(call.TargetMethod),
        _ => false,
    };

    private static bool Mutates(IMethodSymbol method) =>
        (method.Namespace() is "System.Collections" or "System.Collections.Generic" or "System.Collections.Concurrent"
            or "System.Collections.ObjectModel" || method.ContainingType.FullName() == "System.Text.StringBuilder")
        && MutatingPrefixes.Any(prefix => method.Name.StartsWith(prefix, StringComparison.Ordinal));

    // A primary constructor's parameter is an injected service, which a step may well change.
    private static bool IsMethodVariable(ISymbol root, IOperation write, Zones zones) =>
        root is ILocalSymbol or IParameterSymbol { ContainingSymbol: not IMethodSymbol { MethodKind: MethodKind.Constructor } }
        && zones.Inside(write.EnclosingFunctions().FirstOrDefault(function => function.Function().Is(root.ContainingSymbol))) == Zone.Method;

    private static bool IsOutsidePass(ISymbol variable, IOperation write, Zones zones) => write.EnclosingFunctions()
        .TakeWhile(function => !function.Function().Is(variable.ContainingSymbol))
        .Any(function => zones.UsesOf(function).Any(use => use.ContextParameter() == "pass"));
}
