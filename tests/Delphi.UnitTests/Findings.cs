namespace Delphi.UnitTests;

internal static class Findings
{
    /// <summary>Shows each in full, which <c>Assert.Empty</c> would not.</summary>
    public static void AssertNone(IEnumerable<string> findings)
    {
        var text = string.Join("\n\n", findings);
        Assert.True(text.Length == 0, text);
    }
}
