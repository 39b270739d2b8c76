namespace Delphi.Analyzers;

/// <summary>Recognises calls that go to the WorkflowContext.</summary>
internal static class FlowCalls
{
    public static bool IsOnContext(this IInvocationOperation call) =>
        call.TargetMethod.ContainingType.IsContext() || call.TargetMethod.ContainingType.FullName() == "Delphi.ClassCalls";

    public static bool IsGivenContext(this IInvocationOperation call) => call.Inputs().Any(input => input.Type.CarriesContext());

    /// <summary>Whether it is a task from the context, or from a helper that is given the context.</summary>
    public static bool IsFlowTask(this IOperation? operation) =>
        operation is IInvocationOperation call && call.Type.IsTask() && (call.IsOnContext() || call.IsGivenContext());

    /// <summary>The name of the context's parameter that the operation is an argument for, if it is one.</summary>
    public static string? ContextParameter(this IOperation? operation) =>
        operation is IArgumentOperation { Parameter: { } parameter } && parameter.ContainingType.IsContext() ? parameter.Name : null;
}
