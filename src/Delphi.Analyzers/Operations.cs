namespace Delphi.Analyzers;

/// <summary>Finds the way around a tree of operations.</summary>
internal static class Operations
{
    /// <summary>Innermost first.</summary>
    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    /// <summary>The lambda or local function that the operation declares, if it does.</summary>
    public static IMethodSymbol? Function(this IOperation operation) =>
        (operation as IAnonymousFunctionOperation)?.Symbol ?? (operation as ILocalFunctionOperation)?.Symbol;

    /// <summary>The lambdas and local functions around an operation, innermost first.</summary>
    public static IEnumerable<IOperation> EnclosingFunctions(this IOperation operation) =>
        operation.Ancestors().Where(ancestor => ancestor.Function() is not null);

    public static IOperation Unconverted(this IOperation operation) =>
        operation is IConversionOperation conversion ? conversion.Operand.Unconverted() : operation;

    /// <summary>What takes the operation's value, past whatever only hands it on.</summary>
    public static IOperation? Consumer(this IOperation operation) => operation.Ancestors().FirstOrDefault(ancestor =>
        ancestor is not (IConversionOperation or IDelegateCreationOperation or IConditionalOperation { Type: not null } or ICoalesceOperation));

    /// <summary>The local variable that is set to the operation's value, if any.</summary>
    public static ILocalSymbol? AssignedLocal(this IOperation operation) => operation.Consumer() switch
    {
        IVariableInitializerOperation { Parent: IVariableDeclaratorOperation declarator } => declarator.Symbol,
        ISimpleAssignmentOperation { Target: ILocalReferenceOperation target } when target != operation => target.Local,
        _ => null,
    };

    /// <summary>What a call is made on, also where the method is an extension.</summary>
    public static IOperation? Receiver(this IInvocationOperation call) => (call.Instance
        ?? (call.TargetMethod.IsExtensionMethod ? call.Arguments.FirstOrDefault(each => each.Parameter?.Ordinal == 0)?.Value : null))?.Unconverted();

    /// <summary>A call's instance and arguments.</summary>
    public static IEnumerable<IOperation> Inputs(this IInvocationOperation call) =>
        call.Arguments.Select(argument => argument.Value).Prepend(call.Instance).OfType<IOperation>().Select(Unconverted);

    /// <summary>The variable, static member or member of <c>this</c> that an expression such as <c>a.B[0].C</c> starts from.</summary>
    public static ISymbol? Root(this IOperation operation) => operation.Unconverted() switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter,
        IArrayElementReferenceOperation element => element.ArrayReference.Root(),
        IMemberReferenceOperation { Instance: null or IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } }
            member => member.Member,
        IMemberReferenceOperation { Instance: { } instance } => instance.Root(),
        IConditionalAccessInstanceOperation instance => instance.Ancestors().OfType<IConditionalAccessOperation>()
            .FirstOrDefault(access => access.WhenNotNull.Descendants().Contains(instance))?.Operation.Root(),
        _ => null,
    };

    /// <summary>Whether it may throw, be it the same exception or another.</summary>
    public static bool Rethrows(this ICatchClauseOperation clause) => clause.Handler.Descendants().Any(operation =>
        operation is IThrowOperation or IInvocationOperation { TargetMethod: { Name: "Throw", ContainingType.Name: "ExceptionDispatchInfo" } });

    /// <summary>Whether a root belongs to a workflow's instance, as its fields and its primary constructor's parameters do.</summary>
    public static bool IsWorkflowMember(this ISymbol? root) =>
        root is IFieldSymbol or IPropertySymbol or IParameterSymbol { ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Constructor } }
        && root.ContainingType.IsWorkflow();
}
