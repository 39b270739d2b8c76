using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Packages;

/// <summary>Builds the docs' own text outside the checkout, from the packages in <c>DELPHI_PACKAGES</c> alone.</summary>
public sealed partial class PackageTests : IDisposable
{
    private const string Usings = "using Delphi;\nusing Microsoft.Extensions.DependencyInjection;\nusing Microsoft.Extensions.Hosting;\n";

    private static readonly string Version = typeof(DelphiClient).Assembly.GetName().Version!.ToString(3);

    private readonly Shell _shell = new();

    [GeneratedRegex(@"^```\w+\n(?<code>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex CodeBlock { get; }

    [GeneratedRegex("\"postgres://[^\"]+\"")]
    private static partial Regex ConnectionString { get; }

    private static string Packages
    {
        get
        {
            var folder = Environment.GetEnvironmentVariable("DELPHI_PACKAGES");
            Assert.SkipWhen(string.IsNullOrEmpty(folder), "Set DELPHI_PACKAGES to the output of dotnet pack, as .ci/run does.");
            return Path.GetFullPath(folder!, Repository.Root);
        }
    }

    [Fact]
    public void There_are_six_packages_of_one_version_each_with_readme_docs_and_symbols()
    {
        string[] ids = ["Delphi.Agents", "Delphi.AspNetCore", "Delphi.Core", "Delphi.Functions", "Delphi.Redis", "Delphi.Testing"];

        Assert.Equal(ids.Select(id => $"{id}.{Version}.nupkg"), Directory.GetFiles(Packages, "*.nupkg").Select(Path.GetFileName).Order());
        Assert.All(ids, id =>
        {
            using var package = ZipFile.OpenRead(Path.Join(Packages, $"{id}.{Version}.nupkg"));
            using var symbols = ZipFile.OpenRead(Path.Join(Packages, $"{id}.{Version}.snupkg"));
            Assert.All(["README.md", $"lib/net10.0/{id}.dll", $"lib/net10.0/{id}.xml"], file => Assert.NotNull(package.GetEntry(file)));
            Assert.NotNull(symbols.GetEntry($"lib/net10.0/{id}.pdb"));

            using var manifest = package.GetEntry($"{id}.nuspec")!.Open();
            var siblings = XDocument.Load(manifest).Descendants()
                .Where(each => each.Name.LocalName == "dependency" && each.Attribute("id")!.Value.StartsWith("Delphi.", StringComparison.Ordinal));
            Assert.Equal(id == "Delphi.Core" ? [] : [$"[{Version}]"], siblings.Select(each => each.Attribute("version")!.Value).Distinct());
        });
    }

    [Fact]
    public async Task The_readmes_quick_start_runs_as_a_console_app()
    {
        var packages = Packages;
        var database = await TestPostgres.CreateDatabaseAsync();
        var program = ConnectionString.Replace(Block("README.md", "Host.CreateApplicationBuilder"), "args[0]");

        var app = await BuildAsync(packages, Block("docs/reference/packages.md", "Include=\"Delphi.Core\""), program);

        Assert.Contains("Welcome, ada@example.com", await _shell.RunAsync("dotnet", Path.Join(app, "App.dll"), database), StringComparison.Ordinal);
        await using var engine = await Engine.StartAsync([], database, options => options.ClientOnly = true);
        Assert.Equal(RunStatus.Completed, Assert.Single((await engine.Client.ListRunsAsync(new())).Items).Status);
    }

    [Fact]
    public async Task The_readmes_workflow_runs_in_a_new_Functions_app_that_gets_its_functions_from_the_package()
    {
        const string Page = "docs/production/azure-functions.md";
        var packages = Packages;
        _shell.Write("App/host.json", File.ReadAllText(Path.Join(Repository.Root, "host.json")));
        var program = $"using Microsoft.Azure.Functions.Worker.Builder;\n{Block(Page, "FunctionsApplication.CreateBuilder")}";

        var folder = await BuildAsync(packages, Block(Page, "Include=\"Delphi.Functions\""), program);

        await using var app = await HostedApp.StartAsync(folder, new Dictionary<string, string>
        {
            ["ConnectionStrings__Platform"] = await TestPostgres.CreateDatabaseAsync(),
            ["Delphi__AdminKey"] = ApiHost.AdminKey,
            ["DelphiListenerSchedule"] = "0 */5 * * * *",
        });
        Assert.Equal(
            ["DelphiCron", "DelphiDispatch", "DelphiListener", "DelphiTimeouts", "DelphiWake", "ZzDelphiApi"],
            app.Host.Functions.Select(function => function.Name));
        await app.AddTenantAsync("acme");
        var run = await app.UntilAsync(await app.StartRunAsync("acme", "onboarding", """{"email":"ada@example.com"}"""));
        Assert.Equal("ada@example.com", run["output"].GetProperty("email").GetString());
    }

    public void Dispose() => _shell.Dispose();

    private static string Block(string page, string holding) =>
        CodeBlock.Matches(File.ReadAllText(Path.Join(Repository.Root, page)).ReplaceLineEndings("\n")).Select(match => match.Groups["code"].Value)
            .First(code => code.Contains(holding, StringComparison.Ordinal));

    // Gives the folder of the published app.
    private async Task<string> BuildAsync(string packages, string project, string program)
    {
        var machineCache = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        var ownCache = Path.Join(_shell.Folder, "cache");
        _shell.Write("App/App.csproj", project);
        _shell.Write("App/Program.cs", Usings + program);
        _shell.Write("App/Onboarding.cs", Usings + Block("README.md", ": Workflow<"));

        // The compiler's log lists even what is suppressed, so the build that must succeed also shows that the analyzers ran.
        _shell.Write("App/Misuse.cs", """
            #pragma warning disable DELPHI001
            static class Misuse { public static Task WaitAsync(Delphi.WorkflowContext flow) => Task.Delay(1); }
            """);

        // Delphi's packages come only from the folder, and stay out of the machine's cache, which lends all the others. The inner
        // project that the Functions SDK generates cannot work with lent packages.
        _shell.Write("Directory.Build.props", $"""
            <Project>
              <PropertyGroup Condition="'$(MSBuildProjectName)' == 'App'">
                <RestorePackagesPath>{ownCache}</RestorePackagesPath>
                <RestoreAdditionalProjectFallbackFolders>{machineCache}</RestoreAdditionalProjectFallbackFolders>
                <ErrorLog>compiler.sarif</ErrorLog>
              </PropertyGroup>
            </Project>
            """);

        // As in the repository's own file of this name: a feed may lack the very patch of the host's queue extension that the SDK names.
        _shell.Write("Directory.Build.targets", """
            <Project>
              <PropertyGroup>
                <_FunctionsExtensionCommonProps>$(_FunctionsExtensionCommonProps);NoWarn=NU1603</_FunctionsExtensionCommonProps>
              </PropertyGroup>
            </Project>
            """);
        _shell.Write("nuget.config", $"""
            <configuration>
              <packageSources><add key="delphi" value="{packages}" /></packageSources>
              <packageSourceMapping>
                <packageSource key="delphi"><package pattern="Delphi.*" /></packageSource>
                <packageSource key="nuget.org"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """);
        await _shell.RunAsync(
            "dotnet", "publish", "App", "--output", "out", "--disable-build-servers", "-maxCpuCount:1", "-warnaserror", "-p:NuGetAudit=false");

        Assert.True(Directory.Exists(Path.Join(ownCache, "delphi.core")), $"An older Delphi.Core in {machineCache} was used. Delete it.");
        Assert.Contains("Write flow.SleepAsync", File.ReadAllText(Path.Join(_shell.Folder, "App", "compiler.sarif")), StringComparison.Ordinal);
        return Path.Join(_shell.Folder, "out");
    }
}
