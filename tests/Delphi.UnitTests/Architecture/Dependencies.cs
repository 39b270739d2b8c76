using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Delphi.UnitTests.Architecture;

/// <summary>One folder's use of the folder beside it, and a place that shows it.</summary>
internal sealed record Dependency(string From, string To, string Example);

/// <summary>Finds what a project's files use. Public types share one namespace, so using lines alone would not show it.</summary>
internal sealed class Dependencies
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;
        """;

    private static readonly MetadataReference[] Libraries =
    [
        .. from path in ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
           let name = Path.GetFileName(path)
           where name.Split('.') is ["System" or "Npgsql" or "Cronos", ..] or ["Microsoft", "Extensions", ..]
           select MetadataReference.CreateFromFile(path),
    ];

    private readonly SourceFile[] _files;
    private readonly CSharpCompilation _compilation;

    public Dependencies(IEnumerable<SourceFile> files)
    {
        _files = [.. files.Where(file => file.IsCSharp)];
        _compilation = CSharpCompilation.Create("Core", [.. _files.Select(file => file.Tree), CSharpSyntaxTree.ParseText(ImplicitUsings)], Libraries);
    }

    /// <summary>Gives each dependency between two folders with the same parent once, of those that are <paramref name="wanted"/>.</summary>
    public List<Dependency> BetweenFolders(Func<string, string, bool> wanted)
    {
        // Binding is slow, so a name is bound only if it could show something new.
        var declaredIn = _files.SelectMany(file => DeclaredNames(file.Tree), (file, name) => (file.Path, name)).ToLookup(d => d.name, d => d.Path);
        Dictionary<(string From, string To), string> found = [];
        foreach (var (file, name, model) in NamesIn(_files))
        {
            if (declaredIn[name.Identifier.Text].Any(path => NewPair(file.Path, path) is not null)
                && Bind(name, model)?.Locations.FirstOrDefault()?.SourceTree is { } target
                && NewPair(file.Path, target.FilePath) is { } pair)
            {
                found[pair] = $"{file.Path} uses {name}";
            }
        }

        return [.. found.Select(each => new Dependency(each.Key.From, each.Key.To, each.Value))];

        (string From, string To)? NewPair(string user, string used) =>
            WhereTheyPart(user, used) is { } pair && !found.ContainsKey(pair) && wanted(pair.From, pair.To) ? pair : null;
    }

    /// <summary>Gives each place where a file could use another folder's code without naming it.</summary>
    public IEnumerable<string> Hidden() =>
    [
        .. from file in _files
           where file.Tree.GetCompilationUnitRoot().Usings.Any(line => line.GlobalKeyword.IsKind(SyntaxKind.GlobalKeyword))
           select $"{file.Path} has a global using",
        .. from type in _compilation.GetSymbolsWithName(_ => true, SymbolFilter.Type)
           let folders = type.Locations.Select(part => Path.GetDirectoryName(part.SourceTree!.FilePath)).Distinct().ToList()
           where folders.Count > 1
           select $"{type.Name} is split between {string.Join(" and ", folders)}",
    ];

    /// <summary>Gives each place in a folder that names one of some types.</summary>
    public IEnumerable<string> UsesOf(string folder, IEnumerable<Type> types)
    {
        var sought = types.ToLookup(type => type.Name.Split('`')[0], type => type.Namespace);
        return from each in NamesIn(_files.Where(file => file.Folders.FirstOrDefault() == folder))
               where sought.Contains(each.Name.Identifier.Text)
               let symbol = Bind(each.Name, each.Model)
               where symbol is INamedTypeSymbol && sought[each.Name.Identifier.Text].Contains(symbol.ContainingNamespace.ToString())
               select $"{each.File.Path} uses {each.Name}";
    }

    private static ISymbol? Bind(SimpleNameSyntax name, SemanticModel model) =>
        model.GetSymbolInfo(name) is var info ? info.Symbol ?? info.CandidateSymbols.FirstOrDefault() : null;

    // Types and extension members. Any other member is reached through one of these.
    private static IEnumerable<string> DeclaredNames(SyntaxTree tree) =>
        tree.GetRoot().DescendantNodes(node => node is not BaseMethodDeclarationSyntax).SelectMany(node => node switch
        {
            MethodDeclarationSyntax { Parent: ExtensionBlockDeclarationSyntax } method => [method.Identifier.Text],
            PropertyDeclarationSyntax { Parent: ExtensionBlockDeclarationSyntax } property => [property.Identifier.Text],
            BaseTypeDeclarationSyntax type => [type.Identifier.Text, type.Identifier.Text.Replace("Attribute", "", StringComparison.Ordinal)],
            DelegateDeclarationSyntax type => [type.Identifier.Text],
            MethodDeclarationSyntax { ParameterList.Parameters: [var first, ..] } method when first.Modifiers.Any(SyntaxKind.ThisKeyword) =>
                [method.Identifier.Text],
            _ => Array.Empty<string>(),
        });

    // Null if either file is in a folder that holds the other.
    private static (string From, string To)? WhereTheyPart(string user, string used)
    {
        var (from, to) = (user.Split('/')[..^1], used.Split('/')[..^1]);
        var depth = from.AsSpan().CommonPrefixLength(to) + 1;
        return depth <= Math.Min(from.Length, to.Length) ? (string.Join('/', from[..depth]), string.Join('/', to[..depth])) : null;
    }

    private IEnumerable<(SourceFile File, SimpleNameSyntax Name, SemanticModel Model)> NamesIn(IEnumerable<SourceFile> files) =>
        from file in files
        let model = _compilation.GetSemanticModel(file.Tree)
        from name in file.Tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        select (file, name, model);
}
