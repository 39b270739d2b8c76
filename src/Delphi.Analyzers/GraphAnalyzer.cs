using System.Collections.Immutable;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Delphi.Analyzers;

/// <summary>Finds a graph's step whose lambda fits a synchronous overload only because its task is not awaited.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class GraphAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => [Descriptors.UnawaitedStep];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterOperationAction(Analyze, OperationKind.Invocation);
    }

    private static void Analyze(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        if (call.TargetMethod.Name is not ("Then" or "Do" or "Try")
            || call.TargetMethod.ContainingType.FullName() is not ("Delphi.Node" or "Delphi.FanOut"))
        {
            return;
        }

        foreach (var argument in call.Arguments.Where(argument => argument.Parameter?.Name is "run" or "rollback"))
        {
            if (AdviceFor(argument) is { } advice)
            {
                context.ReportDiagnostic(Descriptors.UnawaitedStep.At(argument, advice));
            }
        }
    }

    private static string? AdviceFor(IArgumentOperation argument)
    {
        const string Await = "Write the lambda as 'async', and await the task";
        if (ResultOf(argument.Parameter!.OriginalDefinition) is ITypeParameterSymbol && ResultOf(argument.Parameter) is { } output
            && IsAwaitable(output))
        {
            return output is INamedTypeSymbol { IsGenericType: false } && argument.Parameter.ContainingSymbol.Name == "Then"
                ? "A step without an output is written with Do, not Then"
                : output.Name == "Task" ? "The rollback of an asynchronous step must return a Task too"
                : Await;
        }

        return argument.Value is IDelegateCreationOperation { Target: IAnonymousFunctionOperation { Symbol.ReturnsVoid: true } lambda }
            && (lambda.Symbol.IsAsync || lambda.Body.Descendants().OfType<IExpressionStatementOperation>().Any(statement =>
                StartsTask(statement.Operation) && statement.EnclosingFunctions().First() == lambda))
                ? Await
                : null;
    }

    private static bool StartsTask(IOperation operation) => operation is IConditionalAccessOperation access
        ? StartsTask(access.WhenNotNull)
        : operation is IInvocationOperation call && IsAwaitable(call.Type);

    private static ITypeSymbol? ResultOf(IParameterSymbol parameter) => (parameter.Type as INamedTypeSymbol)?.DelegateInvokeMethod?.ReturnType;

    private static bool IsAwaitable(ITypeSymbol? type) => type?.GetMembers("GetAwaiter").IsEmpty == false;
}
