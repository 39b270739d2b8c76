using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Storage;

namespace Delphi.PackagingTests.Packages;

/// <summary>Makes, tests and runs what the <c>dotnet new</c> templates give, by the tutorial's own commands.</summary>
public sealed class ProjectTemplateTests : IDisposable
{
    private const string Tutorial = "docs/getting-started/tutorial.md";
    private const string TestAndCheckFormat = "dotnet test && dotnet format *.slnx --verify-no-changes --no-restore";
    private const string Key = "local-admin-key";
    private const string Claim = """{"employee": "ada@example.com", "amount": 250}""";

    private readonly UserFolder _user = new();

    private static string Commands => Manual.Block(Tutorial, "sh", "dotnet new install");

    [Fact]
    public async Task The_tutorials_claim_survives_a_crash_and_is_approved()
    {
        await MakeAsync(Commands);
        var (told, paid) = (Manual.Block(Tutorial, "text", "Told").Trim(), Manual.Block(Tutorial, "text", "Paid").Trim());
        string id;
        await using (var app = await RunningWebApp.StartAsync(_user, "Shop"))
        {
            var curl = Manual.Block(Tutorial, "sh", "curl").Replace("localhost:5171", app.Dashboard.Authority, StringComparison.Ordinal);
            id = (string)JsonNode.Parse(await _user.RunAsync(".", $"export no_proxy=127.0.0.1; {curl}"))!["id"]!;
            await UntilAsync(app, $"tenants/default/runs/{id}", "WAITING_HUMAN");
            await Wait.UntilAsync(() => app.HasPrinted(told), told);
            (await app.PostAsync("/expenses", """{"employee": "ada", "amount": 250}""")).Is(HttpStatusCode.BadRequest);
        }

        await using (var app = await RunningWebApp.StartAsync(_user, "Shop"))
        {
            Assert.Equal($"#key={Key}", app.Dashboard.Fragment);
            Assert.Contains("name=\"key\"", await app.Http.GetStringAsync(app.Dashboard), StringComparison.Ordinal);
            await ApproveAsync(app, $"tenants/default/runs/{id}");
            await Wait.UntilAsync(() => app.HasPrinted(paid), paid);
            Assert.False(app.HasPrinted(told));
            Assert.Equal("paid", (await app.GetAsync($"/expenses/{id}")).Is(HttpStatusCode.OK).Text("output"));
        }

        await PostgresStopsAsync();
        _user.AssertUsedThePackages();
        Assert.Contains("http://localhost:5171", _user.Shell.Read("Shop/Properties/launchSettings.json"), StringComparison.Ordinal);
        Assert.Contains(
            "Set ConnectionStrings__Delphi",
            await _user.FailAsync("Shop", "ulimit -c 0; dotnet run --no-build -- --environment Production"),
            StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_tutorials_new_test_fails_until_its_change_is_made()
    {
        const string Workflow = "Shop/Expenses/ExpenseClaim.cs";
        await MakeAsync(Commands);
        var (code, diff) = (Manual.Blocks(Tutorial, "csharp"), Assert.Single(Manual.Blocks(Tutorial, "diff")).TrimEnd().Split('\n'));
        Assert.Equal(2, code.Length);
        Assert.Contains(code[0], _user.Shell.Read(Workflow), StringComparison.Ordinal);

        _user.Shell.Write("Shop/Tests/EscalationTests.cs", code[1]);
        Assert.Matches("Failed: 1, Passed: 2,", await _user.FailAsync("Shop", "dotnet test"));

        _user.Shell.Write(Workflow, _user.Shell.Read(Workflow).Replace(Without('+'), Without('-'), StringComparison.Ordinal));
        Assert.Matches("Failed: +0, Passed: +3,", await _user.RunAsync("Shop", TestAndCheckFormat));

        string Without(char mark) => string.Join('\n', diff.Where(line => line[0] != mark).Select(line => line[1..]));
    }

    [Fact]
    public async Task A_new_Functions_app_passes_its_tests_and_runs_with_its_local_settings()
    {
        await MakeAsync(Commands.Replace("new delphi ", "new delphi-functions --name Acme.Shop ", StringComparison.Ordinal)
            .Replace("--packages ", "--packages \"$PWD\"/", StringComparison.Ordinal));
        Assert.Matches("Failed: +0, Passed: +2,", await _user.RunAsync("Shop", TestAndCheckFormat));
        _user.AssertUsedThePackages();

        // As func does, which runs in the build's folder.
        await using var storage = await Azurite.StartAsync();
        var built = _user.PathOf("Shop/bin/Debug/net10.0");
        var settings =
            JsonNode.Parse(File.ReadAllText(Path.Join(built, "local.settings.json")))!["Values"].Deserialize<Dictionary<string, string>>()!;
        (settings["AZURE_FUNCTIONS_ENVIRONMENT"], settings["AzureWebJobsStorage"]) = ("Development", storage.ConnectionString);
        await using (var app = await HostedApp.StartAsync(built, settings))
        {
            var started = await app.SendAsync(ApiHost.Request(HttpMethod.Post, "tenants/default/workflows/expense_claim/runs", Claim, Key));
            await ApproveAsync(app, started.Is(HttpStatusCode.Accepted).Location);
            Assert.Contains("name=\"key\"", await app.Http.GetStringAsync("dashboard/sign-in"), StringComparison.Ordinal);
            Assert.Contains(app.Host.Functions, function => function.QueueName == "delphi-alarms");
        }

        await PostgresStopsAsync();
    }

    [Fact]
    public async Task A_new_Functions_app_has_the_repositorys_own_deployment()
    {
        await MakeAsync(Commands.Replace("new delphi ", "new delphi-functions ", StringComparison.Ordinal));
        var files = (await _user.RunAsync(Repository.Root, "git ls-files infra host.json")).Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(files.Length - 1, Directory.GetFiles(_user.PathOf("Shop/infra"), "*", SearchOption.AllDirectories).Length);
        Assert.All(files, file => Assert.Equal(File.ReadAllText(Path.Join(Repository.Root, file)), _user.Shell.Read($"Shop/{file}")));
        Assert.Contains("project: .\n", _user.Shell.Read("Shop/azure.yaml"), StringComparison.Ordinal);
    }

    [Fact]
    public void The_readme_makes_an_app_as_the_tutorial_does() => Assert.Equal(
        [.. Commands.Trim().Split('\n'), "dotnet run"],
        Manual.Block("README.md", "sh", "dotnet new install").Trim().Split('\n').Select(line => line.Split(" #")[0].TrimEnd()));

    public void Dispose() => _user.Dispose();

    private static Task UntilAsync(ApiHost app, string run, string status) => Wait.UntilAsync(
        async () => (await app.SendAsync(ApiHost.Request(HttpMethod.Get, run, key: Key))).Is(HttpStatusCode.OK).Text("status") == status,
        $"the run to be {status}",
        RunWaits.MaxWait);

    private static async Task ApproveAsync(ApiHost app, string run)
    {
        await UntilAsync(app, run, "WAITING_HUMAN");
        (await app.SendAsync(ApiHost.Request(HttpMethod.Post, $"{run}/steps/approve/input", """{"approved": true}""", Key))).Is(HttpStatusCode.OK);
        await UntilAsync(app, run, "COMPLETED");
    }

    // The folder "clone" stands for the repository after the first command, which packs it.
    private Task<string> MakeAsync(string commands)
    {
        var packages = UserFolder.Packages;
        Directory.CreateDirectory(_user.PathOf("clone/artifacts"));
        Directory.CreateSymbolicLink(_user.PathOf("clone/artifacts/packages"), packages);
        var lines = commands.Split('\n', 2);
        Assert.Equal("dotnet pack --output artifacts/packages", lines[0]);
        return _user.RunAsync("clone", lines[1]);
    }

    private Task PostgresStopsAsync()
    {
        var data = _user.PathOf("Shop/.data/postgres/data");
        Assert.True(Directory.Exists(data));
        return Wait.UntilAsync(() => !File.Exists(Path.Join(data, "postmaster.pid")), "Postgres to stop with the app");
    }
}
