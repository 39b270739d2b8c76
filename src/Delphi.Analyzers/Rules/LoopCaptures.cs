namespace Delphi.Analyzers.Rules;

/// <summary>Finds steps that read the variable of a <c>for</c> loop after the loop has moved on.</summary>
internal static class LoopCaptures
{
    public static Diagnostic? Check(IOperation operation, Zones zones)
    {
        if (operation is not ILocalReferenceOperation { Local: var variable }
            || operation.Ancestors().OfType<IForLoopOperation>().FirstOrDefault(each => each.Locals.Any(variable.Is)) is not { } loop
            || zones.Of(loop) == Zone.Step)
        {
            return null;
        }

        // A rollback runs long after its step was awaited.
        var uses = operation.Ancestors().TakeWhile(ancestor => ancestor != loop).Where(ancestor => ancestor.Function() is not null)
            .Select(function => zones.UsesOf(function).ToList()).ToList();
        return uses.Exists(each => each.Exists(use => use.ContextParameter() == "rollback"))
            || (uses.Count > 0 && !uses.Last().TrueForAll(use => IsAwaitedIn(loop, use)))
            ? Descriptors.LoopCapture.At(operation, variable.Name)
            : null;
    }

    private static bool IsAwaitedIn(IForLoopOperation loop, IOperation use) =>
        IsUnderAwait(loop, use) || (use.Parent?.AssignedLocal() is { } task
            && loop.Body.Descendants().OfType<ILocalReferenceOperation>().Any(each => each.Local.Is(task) && IsUnderAwait(loop, each)));

    private static bool IsUnderAwait(IForLoopOperation loop, IOperation operation) =>
        operation.Ancestors().TakeWhile(ancestor => ancestor != loop).Any(ancestor => ancestor is IAwaitOperation or IReturnOperation);
}
