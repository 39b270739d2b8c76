using Xunit.v3;

namespace Delphi.TestSupport.Databases;

/// <summary>Gives a test databases that do not go through PgBouncer, when the rest of the suite does.</summary>
/// <param name="reason">What it needs that a pooler in transaction mode does not pass on.</param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class DirectConnectionAttribute(string reason) : Attribute, ITraitAttribute
{
    private const string Trait = "DirectConnection";

    public static bool IsOnRunningTest => TestContext.Current.Test?.Traits.ContainsKey(Trait) == true;

    public string Reason => reason;

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new(Trait, reason)];
}
