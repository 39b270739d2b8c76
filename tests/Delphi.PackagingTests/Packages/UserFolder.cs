using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Packages;

/// <summary>A folder outside the checkout, whose projects have Delphi only as the packages in <c>DELPHI_PACKAGES</c>.</summary>
internal sealed class UserFolder : IDisposable
{
    public static readonly string Version = typeof(DelphiClient).Assembly.GetName().Version!.ToString(3);

    private static readonly string MachineCache = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
        ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");

    public UserFolder()
    {
        // Nothing that a build starts may outlive the test.
        Shell.Variables["MSBUILDDISABLENODEREUSE"] = "1";
        Shell.Variables["UseSharedCompilation"] = "false";
        Shell.Variables["NuGetAudit"] = "false";
        Shell.Variables["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1";

        // Delphi's packages stay out of the machine's cache, which lends all the others. The inner project that the Functions SDK generates
        // cannot work with lent packages. It names one patch of the host's queue extension, and a feed that lacks it may give a later one.
        Shell.Write("Directory.Build.props", $"""
            <Project>
              <PropertyGroup Condition="'$(MSBuildProjectName)' != 'WorkerExtensions'">
                <RestorePackagesPath>{OwnCache}</RestorePackagesPath>
                <RestoreAdditionalProjectFallbackFolders>{MachineCache}</RestoreAdditionalProjectFallbackFolders>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <AnalysisLevel>latest-recommended</AnalysisLevel>
              </PropertyGroup>
            </Project>
            """);
        Shell.Write("Directory.Build.targets", """
            <Project>
              <PropertyGroup>
                <_FunctionsExtensionCommonProps>$(_FunctionsExtensionCommonProps);NoWarn=NU1603</_FunctionsExtensionCommonProps>
              </PropertyGroup>
            </Project>
            """);
    }

    /// <summary>The folder that <c>dotnet pack</c> wrote to. Without one, the test is skipped.</summary>
    public static string Packages
    {
        get
        {
            var folder = Environment.GetEnvironmentVariable("DELPHI_PACKAGES");
            Assert.SkipWhen(string.IsNullOrEmpty(folder), "Set DELPHI_PACKAGES to the output of dotnet pack, as .ci/run does.");
            return Path.GetFullPath(folder!, Repository.Root);
        }
    }

    public Shell Shell { get; } = new();

    private string OwnCache => PathOf("cache");

    public string PathOf(string name) => Path.Join(Shell.Folder, name);

    /// <summary>Runs a script in a subfolder. The templates that it installs are seen only here.</summary>
    public Task<string> RunAsync(string folder, string script) => Shell.RunAsync("bash", Arguments(folder, script));

    public Task<string> FailAsync(string folder, string script) => Shell.FailAsync("bash", Arguments(folder, script));

    public void AssertUsedThePackages() =>
        Assert.True(Directory.Exists(Path.Join(OwnCache, "delphi.core")), $"An older Delphi.Core in {MachineCache} was used. Delete it.");

    public void Dispose() => Shell.Dispose();

    private string[] Arguments(string folder, string script) =>
    [
        "-ec",
        $$"""
        dotnet() { if [[ $1 == new ]]; then command dotnet "$@" --debug:custom-hive "$0"; else command dotnet "$@"; fi; }
        cd "$1"
        {{script}}
        """,
        PathOf("templates"),
        folder,
    ];
}
