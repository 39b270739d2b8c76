using System.Collections.Immutable;
using Delphi.Analyzers.Rules;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Delphi.Analyzers;

/// <summary>Finds code in workflows written as async methods that a replay would not repeat faithfully.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class AsyncWorkflowAnalyzer : DiagnosticAnalyzer
{
    private static readonly Func<IOperation, Zones, Diagnostic?>[] MethodRules =
    [
        ForeignAwaits.Check, Blocking.Check, Nondeterminism.Check, Writes.CheckMethod, SwallowedCancellation.Check, LosingWaits.Check,
        SharedNames.Check, SensitiveNames.Check,
    ];

    private static readonly Func<IOperation, Zones, Diagnostic?>[] StepRules = [ContextInStep.Check, Writes.CheckStep, LoopCaptures.Check];

    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => Descriptors.OfMethods;

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterOperationBlockAction(Analyze);
    }

    private static void Analyze(OperationBlockAnalysisContext context)
    {
        foreach (var block in context.OperationBlocks.Where(block => HasContext(context.OwningSymbol, block)))
        {
            var zones = new Zones(context.OwningSymbol, block);
            foreach (var operation in block.Descendants().Where(operation => !operation.Ancestors().OfType<INameOfOperation>().Any()))
            {
                context.CancellationToken.ThrowIfCancellationRequested();
                foreach (var rule in zones.Of(operation) switch { Zone.Method => MethodRules, Zone.Step => StepRules, _ => [] })
                {
                    if (rule(operation, zones) is { } diagnostic)
                    {
                        context.ReportDiagnostic(diagnostic);
                    }
                }
            }
        }
    }

    // Most code has nothing to do with a workflow, and pays only for this.
    private static bool HasContext(ISymbol owner, IOperation block) =>
        owner.TakesContext() || block.Descendants().Any(operation => operation.Type.IsContext() || operation.Function().TakesContext());
}
