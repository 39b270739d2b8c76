namespace Delphi.Analyzers.Rules;

/// <summary>Finds steps that use the context, whose calls belong to the method alone.</summary>
internal static class ContextInStep
{
    private const string DrawFirst = "Draw the value before the step, and use that";

    public static Diagnostic? Check(IOperation operation, Zones _) => operation switch
    {
        IPropertyReferenceOperation { Property: { Name: "Random" } property } when property.ContainingType.IsContext() =>
            Descriptors.ContextInStep.At(operation, property.Label(), DrawFirst),

        // These only name a class. The call is the RunAsync that follows.
        IInvocationOperation { TargetMethod.Name: "Step" or "Child" } call when call.IsOnContext() => null,
        IInvocationOperation call when call.IsOnContext() => Descriptors.ContextInStep.At(
            call,
            call.TargetMethod.ContainingType.IsContext() ? call.TargetMethod.Label() : call.TargetMethod.Name,
            call.TargetMethod.Name == "NewGuid" ? DrawFirst : "Return a value from the step, and make the call after it"),

        // A helper may read no more than the run's id.
        IInvocationOperation call when call.Type.IsTask() && call.Inputs().Any(input => input.Type.IsContext()) =>
            Descriptors.ContextPassedInStep.At(call, call.TargetMethod.Label()),
        _ => null,
    };
}
