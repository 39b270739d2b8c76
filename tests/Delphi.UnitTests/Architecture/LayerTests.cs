using System.Data.Common;
using System.Diagnostics;
using System.IO.Compression;
using System.IO.MemoryMappedFiles;
using System.IO.Pipes;
using System.Net;
using System.Net.Sockets;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Npgsql;

namespace Delphi.UnitTests.Architecture;

/// <summary>Keeps Delphi.Core to the layout in docs/internals/architecture.md.</summary>
public sealed class LayerTests
{
    private static readonly string[] LowestFirst =
        ["Model", "Authoring", "Store", "Runtime", "Client", "Tenancy", "Features", "Monitoring", "Hosting"];

    private static readonly Type[] InputAndOutput =
    [
        .. TypesBeside(typeof(NpgsqlConnection)), .. TypesBeside(typeof(DbConnection)), .. TypesBeside(typeof(HttpClient)),
        .. TypesBeside(typeof(Socket)), typeof(File), typeof(FileInfo), typeof(FileStream), typeof(Directory), typeof(DirectoryInfo),
        typeof(StreamReader), typeof(StreamWriter), typeof(Console), typeof(Environment), typeof(Process), typeof(TimeProvider),
        typeof(Task), typeof(ValueTask), typeof(Thread), typeof(DriveInfo), typeof(FileSystemWatcher), typeof(RandomAccess), typeof(Dns),
        typeof(WebClient), typeof(WebRequest), typeof(HttpListener), typeof(ZipFile), typeof(MemoryMappedFile), .. TypesBeside(typeof(PipeStream)),
    ];

    private static readonly Dependencies Core = new(SourceFile.Core);

    [Fact]
    public void Every_file_is_in_one_of_the_nine_layers() =>
        Assert.Equal(LowestFirst.Order(), SourceFile.Core.Select(file => file.Path.Split('/')[0]).Distinct().Order());

    [Fact]
    public void No_dependency_points_up_or_goes_round() => Findings.AssertNone(Violations(Core));

    [Fact]
    public void The_model_does_no_input_or_output() => Findings.AssertNone(Core.UsesOf("Model", InputAndOutput));

    [Fact]
    public void Internal_types_have_their_folders_namespace() => Findings.AssertNone(
        from file in SourceFile.All
        where file.IsCSharp
        from type in file.Tree.GetRoot().DescendantNodes(node => node is not BaseTypeDeclarationSyntax).OfType<BaseTypeDeclarationSyntax>()
        let expected = string.Join('.', file.Folders.Prepend(file.Project == "Delphi.Core" ? "Delphi" : file.Project))
        where !type.Modifiers.Any(SyntaxKind.PublicKeyword) && (type.Parent as BaseNamespaceDeclarationSyntax)?.Name.ToString() != expected
        select $"{type.Identifier} in {file} belongs in {expected}");

    [Theory]
    [InlineData("Store/A.cs", "Runtime/B.cs", "class A { B? _b; }", "class B;", "Store uses Runtime")]
    [InlineData("Model/A.cs", "Hosting/B.cs", "class A { int N => 1.Up(); }", "static class B { public static int Up(this int n) => n; }", "up:")]
    [InlineData("Model/A.cs", "Store/B.cs", "class A { int N => 1.Up; }", "static class B { extension(int n) { public int Up => n; } }", "up:")]
    [InlineData("Model/A.cs", "Store/B.cs", "class A { int N => 1.Up(); }", "static class B { extension(int n) { public int Up() => n; } }", "up:")]
    [InlineData("Model/A.cs", "Store/B.cs", "partial class A { int N => M; }", "partial class A { int M => 1; }", "is split")]
    [InlineData("Model/A.cs", "Store/B.cs", "class A { C? _c; }", "global using C = B; class B;", "global using")]
    [InlineData("Features/X/A.cs", "Features/Y/B.cs", "class A { B? _b; }", "class B { A? _a; }", "goes round")]
    public void The_check_finds_a_bad_dependency(string first, string second, string firstText, string secondText, string expected) =>
        Assert.Contains(
            Violations(new([SourceFile.InCore(first, firstText), SourceFile.InCore(second, secondText)])),
            violation => violation.Contains(expected, StringComparison.Ordinal));

    [Fact]
    public void The_check_finds_output_in_the_model_and_is_not_misled_by_a_name()
    {
        var file = SourceFile.InCore("Model/A.cs", """class A { int Console => 1; int M() { File.Delete(""); return Console; } }""");

        Assert.Equal(["Model/A.cs uses File"], new Dependencies([file]).UsesOf("Model", InputAndOutput));
    }

    [Theory]
    [InlineData("System.Net.Dns")]
    [InlineData("System.IO.DriveInfo")]
    [InlineData("System.IO.Pipes.NamedPipeClientStream")]
    [InlineData("System.IO.Compression.ZipFile")]
    public void The_check_finds_less_usual_input_and_output(string type) =>
        Assert.Single(
            new Dependencies([SourceFile.InCore("Model/A.cs", $"class A {{ object T => typeof({type}); }}")]).UsesOf("Model", InputAndOutput));

    private static IEnumerable<Type> TypesBeside(Type type) => type.Assembly.GetExportedTypes().Where(other => other.Namespace == type.Namespace);

    private static List<string> Violations(Dependencies code)
    {
        var found = code.BetweenFolders((from, to) => !LowestFirst.Contains(from) || PointsUp(from, to));
        return
        [
            .. from each in found
               let fault = PointsUp(each.From, each.To) ? "points up" : Reaches(each.To, each.From, []) ? "goes round" : null
               where fault is not null
               select $"{each.From} uses {each.To}, which {fault}: {each.Example}",
            .. code.Hidden(),
        ];

        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && found.Exists(next => next.From == from && Reaches(next.To, to, seen)));
    }

    private static bool PointsUp(string from, string to) => LowestFirst.IndexOf(from) < LowestFirst.IndexOf(to);
}
