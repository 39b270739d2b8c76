using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.UnitTests.Docs;

public sealed partial class DocsTests
{
    private static readonly string[] Pages = [Path.Join(Repository.Root, "README.md"), .. Files("docs", "*.md")];

    // The packaging tests build these pages' code, as whole programs.
    private static readonly string[] PagesWithPrograms = ["README.md", Path.Join("docs", "getting-started", "tutorial.md")];

    [GeneratedRegex(@"^ *```(?:csharp|cs|c#) *\n(?<code>.*?)^ *```", RegexOptions.Multiline | RegexOptions.Singleline | RegexOptions.IgnoreCase)]
    private static partial Regex CSharpBlock { get; }

    [GeneratedRegex(@"^ *#region [^\n]+\n(?<code>.*?)^ *#endregion", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Region { get; }

    [GeneratedRegex(@"```.*?```|`[^`\n]*`", RegexOptions.Singleline)]
    private static partial Regex Code { get; }

    [GeneratedRegex(@"(?:\]\(|^\[\w+\]: )(?![a-z]+:)(?<path>[^)#\s]*)(?:#(?<anchor>[^)\s]*))?(?:\)|$)", RegexOptions.Multiline)]
    private static partial Regex RelativeLink { get; }

    [GeneratedRegex(@"^#+ (?<title>.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading { get; }

    [Fact]
    public void Every_csharp_block_is_a_region_of_the_compiled_examples_and_every_region_is_shown()
    {
        var regions = Files("tests/Delphi.DocExamples", "*.cs").Concat(Files("tests/Delphi.TestRemoteWorker", "*.cs"))
            .SelectMany(file => CodeIn(file, Region)).ToHashSet();
        var blocks = Pages.Where(page => !PagesWithPrograms.Contains(NameOf(page)))
            .SelectMany(page => CodeIn(page, CSharpBlock), (page, code) => (Page: page, Code: code)).ToList();

        Assert.NotEmpty(blocks);
        Findings.AssertNone(blocks.Where(block => !regions.Contains(block.Code))
            .Select(block => $"{NameOf(block.Page)} has a block that is no region of tests/Delphi.DocExamples:\n{block.Code}"));
        Findings.AssertNone(regions.Except(blocks.Select(block => block.Code)).Select(region => $"No page shows this region:\n{region}"));
    }

    [Fact]
    public void Every_csharp_block_declares_the_variables_that_it_uses()
    {
        Assert.Equal(["client", "id"], Variables.UndeclaredIn("var run = client.GetRun(runId: id); await run.GetAsync();"));
        Findings.AssertNone(Pages.SelectMany(page => CodeIn(page, CSharpBlock)
            .SelectMany(Variables.UndeclaredIn, (code, name) => $"{NameOf(page)} does not declare '{name}' in: {code.Split('\n')[0]}")));
    }

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_a_heading_that_exist()
    {
        var links = Pages.SelectMany(page => RelativeLink.Matches(Code.Replace(Read(page), "")), (page, link) => (Page: page, Link: link)).ToList();

        Assert.NotEmpty(links);
        Findings.AssertNone(links.Where(each => !Leads(each.Page, each.Link.Groups["path"].Value, each.Link.Groups["anchor"].Value))
            .Select(each => $"{NameOf(each.Page)} has a broken link: {each.Link.Value[1..]}"));
    }

    private static bool Leads(string page, string path, string anchor)
    {
        var target = path.Length == 0 ? page : Path.Join(Path.GetDirectoryName(page), path);
        return anchor.Length == 0
            ? Path.Exists(target)
            : File.Exists(target) && Heading.Matches(Read(target)).Any(heading => AnchorOf(heading.Groups["title"].Value) == anchor);
    }

    private static string AnchorOf(string title) =>
        string.Concat(title.ToLowerInvariant().Replace(' ', '-').Where(c => char.IsLetterOrDigit(c) || c is '-' or '_'));

    private static IEnumerable<string> CodeIn(string file, Regex pattern) => pattern.Matches(Read(file))
        .Select(match => string.Join('\n', match.Groups["code"].Value.Trim().Split('\n', StringSplitOptions.TrimEntries)));

    private static string[] Files(string folder, string pattern) =>
        Directory.GetFiles(Path.Join(Repository.Root, folder), pattern, SearchOption.AllDirectories);

    private static string Read(string file) => File.ReadAllText(file).ReplaceLineEndings("\n");

    private static string NameOf(string page) => Path.GetRelativePath(Repository.Root, page);
}
