namespace Delphi.Analyzers.Rules;

/// <summary>Finds clocks and sources of chance.</summary>
internal static class Nondeterminism
{
    public static Diagnostic? Check(IOperation operation, Zones _)
    {
        var (member, arguments) = operation switch
        {
            IPropertyReferenceOperation property => ((ISymbol?)property.Property, 0),
            IInvocationOperation call => (call.TargetMethod, call.Arguments.Length),
            IObjectCreationOperation creation => (creation.Constructor, creation.Arguments.Length),
            _ => default,
        };
        if (member is null)
        {
            return null;
        }

        var label = operation is IObjectCreationOperation ? $"new {member.ContainingType.Name}()" : member.Label();
        return (member.ContainingType.FullName(), member.Name, arguments) switch
        {
            ("System.DateTime" or "System.DateTimeOffset", "Now" or "UtcNow" or "Today", _)
                or ("System.TimeProvider", "GetUtcNow" or "GetLocalNow" or "GetTimestamp", _)
                or ("System.Diagnostics.Stopwatch", ".ctor" or "StartNew" or "GetTimestamp", _)
                or ("System.TimeProvider" or "System.Diagnostics.Stopwatch", "GetElapsedTime", 1)
                or ("System.Environment", "TickCount" or "TickCount64", _) => Descriptors.Clock.At(operation, label),
            ("System.Guid", "NewGuid" or "CreateVersion7", _) => Descriptors.Randomness.At(operation, label, "Write flow.NewGuid()"),
            ("System.Random", "Shared" or ".ctor", 0) => Descriptors.Randomness.At(operation, label, "Write flow.Random"),
            ("System.Security.Cryptography.RandomNumberGenerator", not "Dispose", _) =>
                Descriptors.Randomness.At(operation, label, "Make a secret inside flow.StepAsync, and anything else with flow.Random"),
            _ => null,
        };
    }
}
