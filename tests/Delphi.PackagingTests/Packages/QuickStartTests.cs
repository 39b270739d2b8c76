using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Packages;

/// <summary>Builds the programs that the docs give for a project of one's own, from the packages alone.</summary>
public sealed partial class QuickStartTests : IDisposable
{
    private const string PackagesPage = "docs/reference/packages.md";

    private readonly UserFolder _user = new();

    [GeneratedRegex("\"postgres://[^\"]+\"")]
    private static partial Regex ConnectionString { get; }

    private static string Readme => string.Join('\n', Manual.Blocks("README.md", "csharp"));

    [Fact]
    public async Task The_readmes_program_runs_as_a_console_app()
    {
        var app = await BuildAsync(Manual.Block(PackagesPage, "xml", "Include=\"Delphi.Core\""), ConnectionString.Replace(Readme, "args[0]"));
        var database = await TestPostgres.CreateDatabaseAsync();

        var output = await _user.Shell.RunAsync("dotnet", Path.Join(app, "App.dll"), database);

        Assert.Contains("Welcome, ada@example.com", output, StringComparison.Ordinal);
        await using var engine = await Engine.StartAsync([], database, options => options.ClientOnly = true);
        Assert.Equal(RunStatus.Completed, Assert.Single((await engine.Client.ListRunsAsync(new())).Items).Status);
    }

    [Fact]
    public async Task The_readmes_workflow_runs_in_a_new_Functions_app_that_gets_its_functions_from_the_package()
    {
        const string Page = "docs/production/azure-functions.md";
        _user.Shell.Write("App/host.json", File.ReadAllText(Path.Join(Repository.Root, "host.json")));
        var program = $"""
            using Delphi;
            using Microsoft.Azure.Functions.Worker.Builder;
            using Microsoft.Extensions.Hosting;
            {Manual.Block(Page, "csharp", "FunctionsApplication.CreateBuilder")}
            {Readme[Readme.IndexOf("public sealed", StringComparison.Ordinal)..]}
            """;

        var folder = await BuildAsync(Manual.Block(Page, "xml", "Include=\"Delphi.Functions\""), program);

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

    public void Dispose() => _user.Dispose();

    // Gives the folder of the published app.
    private async Task<string> BuildAsync(string project, string program)
    {
        var sources = Manual.Block(PackagesPage, "xml", "<packageSources>");
        _user.Shell.Write("App/nuget.config", sources.Replace("PACKAGE_FOLDER", UserFolder.Packages, StringComparison.Ordinal));
        _user.Shell.Write("App/App.csproj", project);

        // Neither rule is on by default. They ask for a namespace, and for parameters that are all named input.
        _user.Shell.Write("App/Program.cs", $"#pragma warning disable CA1050, CA1725\n{program}");

        // The compiler's log lists even what is suppressed, so the build that must succeed also shows that the analyzers ran.
        _user.Shell.Write("App/Misuse.cs", """
            #pragma warning disable DELPHI001
            static class Misuse { public static Task WaitAsync(Delphi.WorkflowContext flow) => Task.Delay(1); }
            """);
        await _user.RunAsync("App", "dotnet publish --output ../out -warnaserror -p:ErrorLog=compiler.sarif");

        _user.AssertUsedThePackages();
        Assert.Contains("Write flow.SleepAsync", _user.Shell.Read("App/compiler.sarif"), StringComparison.Ordinal);
        return _user.PathOf("out");
    }
}
