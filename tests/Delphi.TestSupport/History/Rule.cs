using System.Diagnostics.CodeAnalysis;

namespace Delphi.TestSupport.History;

/// <summary>The assertion of the rules that the property tests and the fault runs share.</summary>
internal static class Rule
{
    public static void Holds([DoesNotReturnIf(false)] bool condition, string rule)
    {
        if (!condition)
        {
            throw new BrokenRuleException($"Broken rule: {rule}.");
        }
    }
}

internal sealed class BrokenRuleException(string message) : InvalidOperationException(message);
