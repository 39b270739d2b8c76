namespace Delphi.Analyzers.Rules;

/// <summary>Finds blocking waits. A call ends only after the method has given up its thread, so one that is blocked on never does.</summary>
internal static class Blocking
{
    public static Diagnostic? Check(IOperation operation, Zones _) => operation switch
    {
        IInvocationOperation call when AdviceFor(call.TargetMethod) is { } advice => Descriptors.Blocking.At(call, call.TargetMethod.Label(), advice),
        IPropertyReferenceOperation { Property.Name: "Result" } result when result.Instance.IsFlowTask() =>
            Descriptors.Blocking.At(result, "Task.Result", "await"),
        IInvocationOperation { TargetMethod.Name: "GetResult", Instance: IInvocationOperation { TargetMethod.Name: "GetAwaiter" } awaiter }
            when awaiter.Instance.IsFlowTask() => Descriptors.Blocking.At(operation, "GetAwaiter().GetResult()", "await"),
        _ => null,
    };

    private static string? AdviceFor(IMethodSymbol method) => (method.ContainingType.FullName(), method.Name) switch
    {
        ("System.Threading.Tasks.Task", "Wait") => "await",
        ("System.Threading.Tasks.Task", "WaitAll") => "await Task.WhenAll",
        ("System.Threading.Tasks.Task", "WaitAny") => "await flow.RaceAsync",
        ("System.Threading.Thread", "Sleep") => "await flow.SleepAsync",
        _ => null,
    };
}
