using System.IO.Compression;
using System.Xml.Linq;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Packages;

public sealed class PackageTests
{
    private static readonly string Version = UserFolder.Version;

    [Fact]
    public void There_are_six_libraries_of_one_version_each_with_readme_docs_and_symbols_and_the_templates()
    {
        string[] ids = ["Delphi.Agents", "Delphi.AspNetCore", "Delphi.Core", "Delphi.Functions", "Delphi.Redis", "Delphi.Testing"];

        Assert.Equal(
            ids.Append("Delphi.Templates").Select(id => $"{id}.{Version}.nupkg").Order(),
            Directory.GetFiles(UserFolder.Packages, "*.nupkg").Select(Path.GetFileName).Order());
        Assert.All(ids, id =>
        {
            using var package = ZipFile.OpenRead(Path.Join(UserFolder.Packages, $"{id}.{Version}.nupkg"));
            using var symbols = ZipFile.OpenRead(Path.Join(UserFolder.Packages, $"{id}.{Version}.snupkg"));
            Assert.All(["README.md", $"lib/net10.0/{id}.dll", $"lib/net10.0/{id}.xml"], file => Assert.NotNull(package.GetEntry(file)));
            Assert.NotNull(symbols.GetEntry($"lib/net10.0/{id}.pdb"));

            using var manifest = package.GetEntry($"{id}.nuspec")!.Open();
            var siblings = XDocument.Load(manifest).Descendants()
                .Where(each => each.Name.LocalName == "dependency" && IsOurs(each.Attribute("id")!.Value));
            Assert.Equal(id == "Delphi.Core" ? [] : [$"[{Version}]"], siblings.Select(each => each.Attribute("version")!.Value).Distinct());
        });
    }

    [Fact]
    public void The_templates_name_the_versions_that_the_repository_is_built_with()
    {
        var central = VersionsIn(Path.Join(Repository.Root, "Directory.Packages.props"), "PackageVersion").ToDictionary();
        var named = Directory.GetFiles(Path.Join(Repository.Root, "src/Delphi.Templates"), "MyProject*.csproj", SearchOption.AllDirectories)
            .SelectMany(project => VersionsIn(project, "PackageReference")).ToList();

        Assert.NotEmpty(named);
        Assert.Equal(named.Select(each => (each.Id, IsOurs(each.Id) ? Version : central[each.Id])), named);
    }

    private static bool IsOurs(string id) => id.StartsWith("Delphi.", StringComparison.Ordinal);

    private static IEnumerable<(string Id, string Version)> VersionsIn(string file, string element) =>
        XDocument.Load(file).Descendants(element).Select(each => (each.Attribute("Include")!.Value, each.Attribute("Version")!.Value));
}
