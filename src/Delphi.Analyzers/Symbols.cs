namespace Delphi.Analyzers;

/// <summary>Recognises types and members by name.</summary>
internal static class Symbols
{
    public const string Tasks = "System.Threading.Tasks";

    public static bool IsContext(this ITypeSymbol? type) => type is { Name: "WorkflowContext" } && type.Namespace() == "Delphi";

    public static bool TakesContext(this ISymbol? symbol) => symbol is IMethodSymbol method
        && (method.Parameters.Any(parameter => parameter.Type.IsContext()) || (method.ContainingType?.ExtensionParameter?.Type).IsContext());

    /// <summary>Whether a value of the type is the context, or could pass it on as a wrapper or a tuple does.</summary>
    public static bool CarriesContext(this ITypeSymbol? type) => type.IsContext() || (!type.IsWorkflow() && type.WithBases()
        .SelectMany(each => each.GetMembers()).Any(member => member switch
        {
            IFieldSymbol field => field.Type.IsContext(),
            IPropertySymbol property => property.Type.IsContext(),
            _ => member is IMethodSymbol { MethodKind: MethodKind.Constructor } && member.TakesContext(),
        }));

    public static bool IsWorkflow(this ITypeSymbol? type) => type.WithBases().Any(each => each.Name == "Workflow" && each.Namespace() == "Delphi");

    public static bool IsTask(this ITypeSymbol? type) => type is { Name: "Task" or "ValueTask" } && type.Namespace() == Tasks;

    public static bool IsInSource(this ISymbol symbol) => symbol.Locations.Any(location => location.IsInSource);

    public static bool Is(this ISymbol? symbol, ISymbol? other) => SymbolEqualityComparer.Default.Equals(symbol, other);

    public static string Namespace(this ISymbol symbol) => symbol.ContainingNamespace?.ToDisplayString() ?? "";

    /// <summary>The name with its namespace, and without type arguments.</summary>
    public static string FullName(this ITypeSymbol? type) => type is null ? "" : $"{type.Namespace()}.{type.Name}";

    /// <summary>A member as a message names it.</summary>
    public static string Label(this ISymbol member) =>
        member.ContainingType is { Name.Length: > 0 } type && member is not IMethodSymbol { MethodKind: MethodKind.LocalFunction }
            ? $"{type.Name}.{member.Name}"
            : member.Name;

    private static IEnumerable<ITypeSymbol> WithBases(this ITypeSymbol? type)
    {
        for (; type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }
}
