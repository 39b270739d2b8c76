using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Packages;

/// <summary>Reads the code blocks of a page, so that tests run the very text that users copy.</summary>
internal static partial class Manual
{
    [GeneratedRegex(@"^```(?<language>\w+)\n(?<code>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex CodeBlock { get; }

    public static string[] Blocks(string page, string language) =>
    [
        .. CodeBlock.Matches(File.ReadAllText(Path.Join(Repository.Root, page)).ReplaceLineEndings("\n"))
            .Where(match => match.Groups["language"].Value == language).Select(match => match.Groups["code"].Value),
    ];

    public static string Block(string page, string language, string holding) =>
        Blocks(page, language).First(code => code.Contains(holding, StringComparison.Ordinal));
}
