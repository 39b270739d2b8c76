namespace Delphi.Analyzers.Rules;

/// <summary>Finds tasks that do not come from the context, and so are not in the journal.</summary>
internal static class ForeignAwaits
{
    private const string UseStep = "Call it inside flow.StepAsync";

    // ConfigureAwaitOptions.ContinueOnCapturedContext, which netstandard2.0 lacks.
    private const int ContinueOnCapturedContext = 1;

    public static Diagnostic? Check(IOperation operation, Zones zones)
    {
        if (operation is not IInvocationOperation call)
        {
            return null;
        }

        var label = call.TargetMethod.MethodKind == MethodKind.DelegateInvoke ? $"{call.Instance?.Syntax}" : call.TargetMethod.Label();
        if (AdviceForFramework(call) is { } advice)
        {
            return Descriptors.ForeignAwait.At(call, label, advice);
        }

        if (!IsAsync(call) || IsOwn(call, zones) || IsHarmless(call.TargetMethod))
        {
            return null;
        }

        // What is given the method's own tasks or delegates may well wait for nothing else.
        var isLibrary = IsLibrary(call.TargetMethod.ContainingAssembly);
        if ((call.Instance?.Type).IsTask() || call.Arguments.Any(IsGivenTasks))
        {
            return isLibrary ? Descriptors.LikelyForeignAwait.At(call, label) : null;
        }

        var isCertain = call.TargetMethod.MethodKind != MethodKind.DelegateInvoke && call.TargetMethod.Namespace() != "System.Threading.Channels"
            && (isLibrary || (call.Receiver()?.Root()).IsWorkflowMember());
        return isCertain ? Descriptors.ForeignAwait.At(call, label, UseStep) : Descriptors.LikelyForeignAwait.At(call, label);
    }

    private static string? AdviceForFramework(IInvocationOperation call) => call.TargetMethod.Namespace() != Symbols.Tasks
        ? null
        : (call.TargetMethod.ContainingType.Name, call.TargetMethod.Name) switch
        {
            ("Task", "Delay") => "Write flow.SleepAsync",
            ("Task", "Run") or ("TaskFactory", "StartNew") => "Write flow.StepAsync",
            ("Parallel", "ForAsync" or "ForEachAsync") => "Write flow.ForEachAsync",
            ("Task", "WaitAsync") when call.TargetMethod.Parameters.Any(parameter => parameter.Type.Name == nameof(TimeSpan)) =>
                "Give the step or the wait a timeout, or race it against flow.SleepAsync with flow.RaceAsync",
            (_, "ConfigureAwait") when call.Arguments.Any(argument => LeavesContext(argument.Value.ConstantValue.Value)) =>
                "Remove it, and await the task itself",
            _ => null,
        };

    private static bool LeavesContext(object? constant) =>
        constant is false || (constant is int options && (options & ContinueOnCapturedContext) == 0);

    // By its declaration, since tasks.First() only hands over a task. An async sequence does nothing until it is enumerated.
    private static bool IsAsync(IInvocationOperation call) => call.TargetMethod.OriginalDefinition.ReturnType.IsTask()
        || (call.TargetMethod.MethodKind == MethodKind.DelegateInvoke && call.Type.IsTask())
        || (call.Type?.Name == "IAsyncEnumerable" && call.Consumer() is IForEachLoopOperation { IsAsynchronous: true });

    private static bool IsOwn(IInvocationOperation call, Zones zones) =>
        call.IsOnContext() || call.IsGivenContext() || call.TargetMethod.MethodKind == MethodKind.LocalFunction
        || (call.TargetMethod.MethodKind == MethodKind.DelegateInvoke && !(call.Instance?.Root()).IsWorkflowMember())
        || call.Inputs().Any(input => IsMadeFromContext(input, zones));

    // Such as what factory.Create(flow) gives, whose type may be an interface that does not show what it holds.
    private static bool IsMadeFromContext(IOperation value, Zones zones) => value is ILocalReferenceOperation reference
        ? zones.Body.Descendants().Any(each => IsBuiltWithContext(each) && each.AssignedLocal().Is(reference.Local))
        : IsBuiltWithContext(value);

    private static bool IsBuiltWithContext(IOperation value) => value switch
    {
        IObjectCreationOperation creation => creation.Type.CarriesContext(),
        IInvocationOperation call => call.Type?.TypeKind == TypeKind.Interface && !call.IsOnContext() && call.IsGivenContext(),
        _ => false,
    };

    private static bool IsHarmless(IMethodSymbol method) => method.Namespace() == Symbols.Tasks
        ? method.Name is "WhenAll" or "WhenAny" or "FromResult" or "FromException" or "FromCanceled" or "WaitAsync" or "Unwrap" or "AsTask"
        : method is { Name: "WaitAsync", Parameters.Length: 0 } && method.ContainingType.FullName() == "System.Threading.SemaphoreSlim";

    // Code that was built without Delphi.Core, or is Delphi.Core's own, has no context to reach by some other way.
    private static bool IsLibrary(IAssemblySymbol assembly) =>
        !assembly.Modules.SelectMany(module => module.ReferencedAssemblies).Any(reference => reference.Name == "Delphi.Core");

    private static bool IsGivenTasks(IArgumentOperation argument) =>
        argument.ArgumentKind != ArgumentKind.DefaultValue && HoldsTasks(argument.Value.Type);

    private static bool HoldsTasks(ITypeSymbol? type) => type.IsTask() || type switch
    {
        IArrayTypeSymbol array => HoldsTasks(array.ElementType),
        INamedTypeSymbol named => named.Name == "IAsyncEnumerable" || (named.DelegateInvokeMethod?.ReturnType).IsTask()
            || named.TypeArguments.Any(HoldsTasks),
        _ => false,
    };
}
