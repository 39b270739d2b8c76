using Delphi.FunctionsHost.Publishing;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Delphi.UnitTests.Architecture;

/// <summary>A C# or SQL file of one of the projects under <c>src</c>.</summary>
/// <param name="Project">Its project's name.</param>
/// <param name="Path">Its path within the project, with forward slashes.</param>
/// <param name="Text">What it holds.</param>
internal sealed record SourceFile(string Project, string Path, string Text)
{
    private static readonly Lazy<SourceFile[]> Files = new(ReadAll);

    public static SourceFile[] All => Files.Value;

    public static IEnumerable<SourceFile> Core => All.Where(file => file.Project == "Delphi.Core");

    public bool IsCSharp => Path.EndsWith(".cs", StringComparison.Ordinal);

    public string[] Folders => Path.Split('/')[..^1];

    public SyntaxTree Tree => LazyInitializer.EnsureInitialized(ref field, () => CSharpSyntaxTree.ParseText(Text, path: Path));

    public static SourceFile InCore(string path, string text) => new("Delphi.Core", path, text);

    public override string ToString() => $"{Project}/{Path}";

    private static SourceFile[] ReadAll() =>
    [
        .. from project in Directory.GetDirectories(System.IO.Path.Join(Repository.Root, "src"))
           where System.IO.Path.GetFileName(project) != "Delphi.Templates" // Its files are a user's app.
           from file in Directory.GetFiles(project, "*", SearchOption.AllDirectories)
           let path = System.IO.Path.GetRelativePath(project, file).Replace('\\', '/')
           where System.IO.Path.GetExtension(path) is ".cs" or ".sql" && path.Split('/')[0] is not ("bin" or "obj")
           select new SourceFile(System.IO.Path.GetFileName(project), path, File.ReadAllText(file)),
    ];
}
