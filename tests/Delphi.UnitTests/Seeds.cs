using System.Globalization;

namespace Delphi.UnitTests;

/// <summary>
/// <c>DELPHI_TEST_SEEDS</c> sets how many seeds a property test tries, and <c>DELPHI_TEST_FIRST_SEED</c> where they begin, which repeats a
/// failure from the seed in its message.
/// </summary>
internal static class Seeds
{
    public static List<int> Take(int byDefault) =>
        [.. Enumerable.Range(Setting("DELPHI_TEST_FIRST_SEED", 0), Setting("DELPHI_TEST_SEEDS", byDefault))];

    private static int Setting(string name, int fallback) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? int.Parse(value, CultureInfo.InvariantCulture) : fallback;
}
