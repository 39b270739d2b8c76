namespace Delphi.Analyzers.Rules;

/// <summary>Finds catch clauses that would take a run's cancellation for a step's failure.</summary>
internal static class SwallowedCancellation
{
    public static Diagnostic? Check(IOperation operation, Zones _)
    {
        if (operation is not ITryOperation attempt || !AwaitsIn(attempt))
        {
            return null;
        }

        // Only the first clause that fits sees the cancellation, and one that names it means to handle it.
        var clause = attempt.Catches.FirstOrDefault(each => NamesCancellation(each) || (each.Filter is null && IsBroad(each.ExceptionType)));
        return clause is null || NamesCancellation(clause) || clause.Rethrows()
            ? null
            : Diagnostic.Create(Descriptors.SwallowedCancellation, clause.Syntax.GetFirstToken().GetLocation());
    }

    private static bool AwaitsIn(ITryOperation attempt) => attempt.Body.Descendants().OfType<IAwaitOperation>()
        .Any(each => each.EnclosingFunctions().FirstOrDefault() == attempt.EnclosingFunctions().FirstOrDefault());

    private static bool NamesCancellation(ICatchClauseOperation clause) => clause.ExceptionType.FullName() == "Delphi.RunCancelledException";

    private static bool IsBroad(ITypeSymbol type) =>
        type.FullName() is "System.Object" or "System.Exception" or "System.SystemException" or "System.OperationCanceledException";
}
