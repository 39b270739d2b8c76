namespace Delphi.Analyzers.Rules;

/// <summary>Finds waits for signals that are raced by <c>Task.WhenAny</c>, which leaves its losers running.</summary>
internal static class LosingWaits
{
    public static Diagnostic? Check(IOperation operation, Zones _) =>
        operation is IInvocationOperation { TargetMethod.Name: "WaitForAsync" or "WaitForFirstAsync" } wait && wait.IsOnContext()
        && wait.Ancestors().FirstOrDefault(ancestor => !OnlyPassesOn(ancestor)) is IInvocationOperation { TargetMethod: { Name: "WhenAny" } race }
        && race.ContainingType.IsTask()
            ? Descriptors.LosingWait.At(wait)
            : null;

    private static bool OnlyPassesOn(IOperation operation) => operation
        is IArgumentOperation or IConversionOperation or IArrayInitializerOperation or IArrayCreationOperation or ICollectionExpressionOperation;
}
