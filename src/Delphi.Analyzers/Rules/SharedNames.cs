namespace Delphi.Analyzers.Rules;

/// <summary>Finds a step that handles a failure under another step's name. A retry skips the handler, and gives its result to the other.</summary>
internal static class SharedNames
{
    public static Diagnostic? Check(IOperation operation, Zones zones)
    {
        if (NameOfStep(operation) is not { } name
            || operation.Ancestors().TakeWhile(each => each.Function() is null).OfType<ICatchClauseOperation>()
                .FirstOrDefault(clause => clause.Rethrows()) is not { Parent: { } attempt } handler)
        {
            return null;
        }

        var function = operation.EnclosingFunctions().FirstOrDefault();
        return zones.Body.Descendants().Any(other => NameOfStep(other) == name && other.Syntax.SpanStart > attempt.Syntax.SpanStart
            && !other.Ancestors().Contains(handler) && other.EnclosingFunctions().FirstOrDefault() == function)
            ? Descriptors.SharedName.At(operation, name)
            : null;
    }

    private static string? NameOfStep(IOperation operation) => operation is IInvocationOperation { TargetMethod.Name: "StepAsync" } call
        ? call.Arguments.FirstOrDefault(argument => argument.ContextParameter() == "name")?.Value.ConstantValue.Value as string
        : null;
}
