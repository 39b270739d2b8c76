namespace Delphi.Analyzers;

/// <summary>How a piece of code is run. Code that is run in several ways is in the last of them.</summary>
internal enum Zone
{
    /// <summary>It has nothing to do with a workflow, or there is no telling.</summary>
    Unknown,

    /// <summary>As a step or a rollback, which a replay does not run.</summary>
    Step,

    /// <summary>As a part of the workflow's method, in every replay.</summary>
    Method,
}

/// <summary>Tells the zone of the code in one member's body. That of a lambda or local function follows from where it is used.</summary>
internal sealed class Zones(ISymbol owner, IOperation body)
{
    private readonly Dictionary<IOperation, Zone> _functions = [];

    public IOperation Body => body;

    public Zone Of(IOperation operation) => Inside(operation.EnclosingFunctions().FirstOrDefault());

    /// <summary>The zone of a lambda's or local function's code, or for null of the member's own.</summary>
    public Zone Inside(IOperation? function)
    {
        if (function is null)
        {
            return owner.TakesContext() ? Zone.Method : Zone.Unknown;
        }

        if (!_functions.TryGetValue(function, out var zone))
        {
            // A recursive call says nothing about its own zone.
            _functions[function] = Zone.Unknown;
            _functions[function] = zone = Classify(function);
        }

        return zone;
    }

    /// <summary>The calls of a function, and the arguments and other operations that take it as a delegate.</summary>
    public IEnumerable<IOperation> UsesOf(IOperation function) => function is ILocalFunctionOperation local
        ? body.Descendants().SelectMany(operation => operation switch
        {
            IInvocationOperation call when call.TargetMethod.OriginalDefinition.Is(local.Symbol) => [call],
            IMethodReferenceOperation reference when reference.Method.OriginalDefinition.Is(local.Symbol) => ConsumersOf(reference),
            _ => [],
        })
        : ConsumersOf(function);

    private static bool CallsContext(IOperation function) => function.Descendants().Any(FlowCalls.IsFlowTask);

    // LINQ and the like, as opposed to a collection that stores a delegate, or a task that runs it on another thread.
    private static bool RunsInPlace(IParameterSymbol parameter) => parameter.OriginalDefinition.Type.TypeKind == TypeKind.Delegate
        && parameter.ContainingSymbol is IMethodSymbol { MethodKind: MethodKind.Ordinary }
        && parameter.Namespace() is "System" or "System.Linq" or "System.Collections.Generic" or "System.Collections.Immutable";

    private IEnumerable<IOperation> ConsumersOf(IOperation value)
    {
        IEnumerable<IOperation> values = value.AssignedLocal() is { } local
            ? body.Descendants().OfType<ILocalReferenceOperation>().Where(reference => reference.Local.Is(local))
            : [value];
        return values.Select(Operations.Consumer).OfType<IOperation>();
    }

    private Zone Classify(IOperation function)
    {
        if (function.Function().TakesContext())
        {
            return Zone.Method;
        }

        var outer = Of(function);
        var zone = outer == Zone.Step ? outer : UsesOf(function).Select(ZoneOfUse).DefaultIfEmpty().Max();

        // A helper may run a delegate as a step. One that calls the context can only be meant as a part of the method.
        return zone == Zone.Unknown && outer == Zone.Method && CallsContext(function) ? outer : zone;
    }

    private Zone ZoneOfUse(IOperation use) => use.ContextParameter() switch
    {
        "run" or "rollback" => Zone.Step,
        "configure" => Zone.Unknown,
        not null => Zone.Method,
        _ => use is IInvocationOperation || (use is IArgumentOperation { Parameter: { } parameter } && RunsInPlace(parameter))
            ? Of(use)
            : Zone.Unknown,
    };
}
