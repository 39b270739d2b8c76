namespace Delphi.Analyzers.Rules;

/// <summary>Finds a sensitive field in a call's name or an item's key. Operators act on calls by name, so names are never redacted.</summary>
internal static class SensitiveNames
{
    public static Diagnostic? Check(IOperation operation, Zones zones) =>
        operation is IArgumentOperation argument && argument.ContextParameter() is "name" or "key"
        && SourcesOf(argument.Value, zones).OfType<IMemberReferenceOperation>().FirstOrDefault(each => IsSensitive(each.Member)) is { } field
            ? Descriptors.SensitiveName.At(argument, field.Member.Label())
            : null;

    // A name is often put in a variable first.
    private static IEnumerable<IOperation> SourcesOf(IOperation value, Zones zones) => value.DescendantsAndSelf().SelectMany(part =>
        part is ILocalReferenceOperation { Local: { Type.SpecialType: SpecialType.System_String } local }
            ? zones.Body.Descendants().Where(each => each.AssignedLocal().Is(local)).SelectMany(each => each.DescendantsAndSelf())
            : [part]);

    // On a positional record, the mark lands on the constructor's parameter.
    private static bool IsSensitive(ISymbol member) => member.ContainingType.InstanceConstructors
        .SelectMany(constructor => constructor.Parameters)
        .Where(parameter => string.Equals(parameter.Name, member.Name, StringComparison.OrdinalIgnoreCase))
        .Prepend(member)
        .Any(symbol => symbol.GetAttributes().Any(attribute => attribute.AttributeClass.FullName() == "Delphi.SensitiveAttribute"));
}
