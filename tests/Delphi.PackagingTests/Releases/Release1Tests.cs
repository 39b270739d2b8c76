using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Publishing;
using Npgsql;

namespace Delphi.PackagingTests.Releases;

/// <summary>Holds today's packages and apps to release 1 itself, built from the repository's history.</summary>
public sealed class Release1Tests : IDisposable
{
    private const string Reply = """{"from":"release 1"}""";

    private readonly Shell _shell = new();

    [Fact]
    public async Task Packing_fails_when_a_member_that_release_1_had_is_gone()
    {
        var baseline = await OrSkipAsync(Release1.PackagesAsync());
        foreach (var file in (string[])["Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props", "README.md"])
        {
            _shell.Write(file, File.ReadAllText(Path.Join(Repository.Root, file)));
        }

        _shell.Write("Delphi.Redis.csproj", """
            <Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><IsPackable>true</IsPackable></PropertyGroup></Project>
            """);
        _shell.Write("Extensions.cs", "namespace Delphi;\n/// <summary>It has lost AddRedis.</summary>\npublic static class RedisBuilderExtensions;");

        var said = await _shell.FailAsync(
            "dotnet", "pack", "--disable-build-servers", "-p:RunAnalyzers=false", "-p:NuGetAudit=false", $"-p:BaselinePackages={baseline}");

        Assert.Matches(@"error CP0002: Member '[^']*RedisBuilderExtensions\.AddRedis\(", said);
    }

    [Fact]
    public async Task The_local_app_completes_runs_on_databases_that_release_1_wrote()
    {
        var (platform, run) = await WriteWithRelease1Async();
        _shell.Variables["ConnectionStrings__Platform"] = platform;

        var said = await _shell.RunAsync(
            "dotnet", Repository.LocalApp, "--once", "--urls=http://127.0.0.1:0");

        Assert.Contains(" for acme: COMPLETED ", said, StringComparison.Ordinal);
        var acme = new NpgsqlConnectionStringBuilder(platform) { Database = Regex.Match(said, @"acme has the database (\S+)\.").Groups[1].Value };
        Assert.Equal("COMPLETED", await Sql.ScalarAsync<string>(acme.ConnectionString, $"SELECT status FROM delphi.runs WHERE id = '{run[^36..]}'"));
    }

    [Fact]
    public async Task The_published_Functions_app_completes_runs_on_databases_that_release_1_wrote()
    {
        var (platform, run) = await WriteWithRelease1Async();

        await using var app = await FunctionsApi.StartAsync(settings => settings["DelphiWakeSchedule"] = "* * * * * *", platform);

        // Nothing but the wake index, as release 1 left it, tells of this run.
        await Wait.UntilAsync(
            async () => (await app.Host.InvokeTimerAsync("DelphiWake")).Status == InvocationStatus.Succeeded
                && (await app.GetAsync(run)).Text("status") == "COMPLETED",
            "the run that release 1 began to complete",
            RunWaits.MaxWait);
        Assert.Equal(Reply, (await app.GetAsync(run))["output"].GetRawText());
        var chain = await app.StartRunAsync("globex", "chain3", """{"n":1}""");
        Assert.Equal("""{"n":4}""", (await app.UntilAsync(chain))["output"].GetRawText());
    }

    public void Dispose() => _shell.Dispose();

    private static async Task<string> OrSkipAsync(Task<string> building)
    {
        try
        {
            return await building;
        }
        catch (ReleaseUnavailableException error)
        {
            Assert.Skip(error.Message);
            throw;
        }
    }

    // Release 1 creates the databases, completes one run, and leaves another with its signal received and its last step still to do.
    private static async Task<(string Platform, string Run)> WriteWithRelease1Async()
    {
        var (program, platform) = (await OrSkipAsync(Release1.LocalAppAsync()), await TestPostgres.CreateDatabaseAsync());
        string run;
        await using (var working = await OldApp.StartAsync(program, platform, clientOnly: false))
        {
            await working.UntilAsync(await working.StartRunAsync("acme", "chain3", """{"n":1}"""));
            var started = await working.PostAsync("tenants/acme/workflows/await_reply/runs?durability=committed", "{}");
            run = started.Is(HttpStatusCode.Accepted).Location;
        }

        await using var client = await OldApp.StartAsync(program, platform, clientOnly: true);
        (await client.PostAsync($"{run}/signals/reply", Reply)).Is(HttpStatusCode.Accepted);
        Assert.Equal("RUNNING", (await client.GetAsync(run)).Text("status"));
        return (platform, run);
    }

    /// <summary>Release 1's Delphi.Local.</summary>
    private sealed class OldApp(Process process, Uri address, string platform) : ApiHost(address, platform)
    {
        private const string Listening = "Now listening on: ";

        public static async Task<OldApp> StartAsync(string program, string platform, bool clientOnly)
        {
            var process = Process.Start(new ProcessStartInfo("dotnet", [program, "--urls=http://127.0.0.1:0"])
            {
                RedirectStandardOutput = true,
                Environment =
                {
                    ["ConnectionStrings__Platform"] = platform,
                    ["Delphi__AdminKey"] = AdminKey,
                    ["Delphi__ClientOnly"] = $"{clientOnly}",
                    ["Delphi__Dispatch__Hints"] = clientOnly ? "None" : "Direct",
                    ["Logging__LogLevel__Microsoft.Hosting.Lifetime"] = "Information",
                    ["DOTNET_EnableDiagnostics"] = "0",
                },
            })!;
            try
            {
                while (await process.StandardOutput.ReadLineAsync().WaitAsync(RunWaits.MaxWait) is { } line)
                {
                    if (line.Split(Listening) is [_, var url])
                    {
                        _ = process.StandardOutput.ReadToEndAsync();
                        return new(process, new(url), platform);
                    }
                }

                throw new InvalidOperationException("Release 1's Delphi.Local exited before it was serving.");
            }
            catch
            {
                process.Kill();
                throw;
            }
        }

        protected override async ValueTask StopAsync()
        {
            using (process)
            {
                process.Kill();
                await process.WaitForExitAsync();
            }
        }
    }
}
