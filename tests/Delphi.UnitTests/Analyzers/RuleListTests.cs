using Delphi.Analyzers;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.UnitTests.Analyzers;

public sealed class RuleListTests
{
    [Fact]
    public void The_docs_list_every_rule_with_its_severity() => Assert.Equal(
        new AsyncWorkflowAnalyzer().SupportedDiagnostics.Concat(new GraphAnalyzer().SupportedDiagnostics)
            .Select(rule => $"{rule.Id} {rule.DefaultSeverity}"),
        File.ReadLines(Path.Join(Repository.Root, "docs/reference/analyzers.md")).Where(line => line.StartsWith("| DELPHI", StringComparison.Ordinal))
            .Select(row => string.Join(' ', row.Split('|', StringSplitOptions.TrimEntries)[1..3])));
}
