using System.Globalization;
using System.Text.RegularExpressions;
using Delphi.Analyzers;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Delphi.UnitTests.Analyzers;

/// <summary>Runs the analyzer over a workflow. A line that should be flagged ends in a comment: the id, and perhaps a part of the message.</summary>
internal static partial class Analysis
{
    private static readonly MetadataReference[] Libraries =
    [
        .. from path in ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
           where Path.GetFileName(path).Split('.') is ["System", ..] or ["Delphi", "Core", ..] or ["Microsoft", "Extensions", "Logging", ..]
           select MetadataReference.CreateFromFile(path),
    ];

    [GeneratedRegex(@"// (?<id>DELPHI\d+) ?(?<text>.*)$")]
    private static partial Regex Mark { get; }

    /// <param name="body">The statements of the workflow's method.</param>
    /// <param name="members">The workflow's other members.</param>
    /// <param name="types">Other types.</param>
    public static async Task CheckAsync(string body, string members = "", string types = "")
    {
        var source = $$"""
            using System; using System.Collections.Generic; using System.Collections.Immutable; using System.Diagnostics; using System.IO;
            using System.Linq; using System.Threading; using System.Threading.Tasks; using Delphi; using Microsoft.Extensions.Logging;
            interface IMail { int Sent { get; set; } Task<int> SendAsync(int n = 0); IAsyncEnumerable<int> ReadAsync(); }
            class Order { public int Total; public List<int> Lines = []; }
            abstract class Twice : IStep<int, int> { public abstract Task<int> RunAsync(int input, StepContext step); }
            class Subject(IMail mail, TimeProvider time, List<int> shared) : AsyncWorkflow<Order, int>
            {
                static readonly Signal<int> Go = new("go");
                protected override async Task<int> RunAsync(Order order, WorkflowContext flow)
                {
                    {{body}}
                    return 0;
                }
                {{members}}
            }
            {{types}}
            """.ReplaceLineEndings("\n");
        var compilation = CSharpCompilation.Create("App", [CSharpSyntaxTree.ParseText(source)], Libraries, new(OutputKind.DynamicallyLinkedLibrary));

        // The compiler's errors count too, and so does an exception in the analyzer, which is a diagnostic with no line.
        var found = (await compilation.WithAnalyzers([new AsyncWorkflowAnalyzer(), new GraphAnalyzer()]).GetAllDiagnosticsAsync())
            .Where(each => each.Severity == DiagnosticSeverity.Error || !each.Id.StartsWith("CS", StringComparison.Ordinal))
            .ToLookup(
                each => each.Location.GetLineSpan().StartLinePosition.Line,
                each => $"{each.Id} {each.GetMessage(CultureInfo.InvariantCulture)}");

        Findings.AssertNone(source.Split('\n').Index().Where(line => !Fits(Mark.Match(line.Item), [.. found[line.Index]]))
            .Select(line => $"{line.Item.Trim()}\n  gave: {string.Join("\n  and: ", found[line.Index].DefaultIfEmpty("nothing"))}"));
    }

    private static bool Fits(Match mark, string[] found) => mark.Success
        ? found is [var only] && only.StartsWith(mark.Groups["id"].Value, StringComparison.Ordinal)
            && only.Contains(mark.Groups["text"].Value, StringComparison.Ordinal)
        : found is [];
}
