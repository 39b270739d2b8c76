using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.IntegrationTests.Local;

/// <summary>All of a <c>func start</c> but the real host and Azurite, which only that host talks to.</summary>
public sealed class LocalSettingsTests
{
    private static readonly Dictionary<string, string> Sample =
        Json("local.settings.sample.json")["Values"].Deserialize<Dictionary<string, string>>()!;

    private static readonly Uri Postgres = new(Sample["ConnectionStrings__Platform"]);
    private static readonly string Local = Repository.LocalApp;

    private static bool IsPortTaken => IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(each => each.Port == Postgres.Port);

    [Fact]
    public async Task The_sample_settings_as_they_stand_complete_a_run_on_the_Postgres_of_the_documented_command()
    {
        var published = await PublishedApp.PublishAsync("src/Delphi.App");
        Assert.SkipWhen(IsPortTaken, $"Port {Postgres.Port} is in use, and this test must not write to your own server.");
        using var shell = new Shell();
        var command = new ProcessStartInfo("dotnet", [Local, "--postgres-only", "--data", shell.Folder]) { RedirectStandardOutput = true };
        using var server = Process.Start(command)!;
        try
        {
            string? line;
            do
            {
                line = await server.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(5));
            }
            while (line?.StartsWith("Serving", StringComparison.Ordinal) == false);

            Assert.Equal($"Serving {Postgres.OriginalString} until Ctrl+C.", line);
            Assert.Contains($"Port {Postgres.Port} is taken", await shell.FailAsync("dotnet", Local, "--postgres-only"), StringComparison.Ordinal);

            await using var app = await HostedApp.StartAsync(published, Sample);
            (await SendAsync(app, HttpMethod.Put, "tenants/acme", "{}")).Is(HttpStatusCode.OK);
            var started = await SendAsync(app, HttpMethod.Post, "tenants/acme/workflows/chain3/runs", """{"n":1}""");
            var run = started.Is(HttpStatusCode.Accepted).Location;
            await Wait.UntilAsync(
                async () => (await SendAsync(app, HttpMethod.Get, run)).Text("status") == "COMPLETED", "the run to complete", RunWaits.MaxWait);

            var timers = app.Host.Functions.Where(function => function.Schedule is not null).ToLookup(timer => timer.IsDisabled, timer => timer.Name);
            Assert.Equal(["DelphiListener"], timers[true]);
            Assert.Equal(["DelphiCron", "DelphiTimeouts", "DelphiWake"], timers[false]);
            foreach (var timer in timers[false])
            {
                Assert.Equal(InvocationStatus.Succeeded, (await app.Host.InvokeTimerAsync(timer)).Status);
            }
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
            var pidFile = Path.Join(shell.Folder, "postgres", "data", "postmaster.pid");
            await Wait.UntilAsync(() => !File.Exists(pidFile), "Postgres to stop with its parent");
        }
    }

    [Fact]
    public async Task The_published_functions_keep_the_hosts_rules()
    {
        var published = await PublishedApp.PublishAsync("src/Delphi.App");
        await using var app = await FunctionsApi.StartAsync(settings =>
        {
            foreach (var (name, value) in Sample)
            {
                settings.TryAdd(name, value);
            }
        });
        var routes = app.Host.Functions.Where(function => function.Route is not null)
            .OrderBy(function => function.Name, StringComparer.OrdinalIgnoreCase);
        var alarm = Assert.Single(app.Host.Functions, function => function.QueueName == "delphi-alarms");

        // An error is a reserved route, or a schedule whose setting is missing.
        Assert.All(app.Host.Functions, function => Assert.Null(function.Error));
        Assert.All(app.Host.Functions, function => Assert.Matches("^[A-Za-z][A-Za-z0-9_-]{0,127}$", function.Name));
        Assert.Equal([("dispatch/worker", "POST"), ("{*path}", "")], routes.Select(each => (each.Route!, string.Join(',', each.Methods))));
        Assert.All(routes, function => Assert.Equal("Anonymous", function.AuthLevel));
        Assert.All(app.Host.Functions.Except(routes).Except([alarm]), timer => Assert.Equal(6, timer.Schedule!.Split(' ').Length));

        Assert.True(JsonNode.DeepEquals(Json("host.json"), Json(Path.Join(published, "host.json"))));
        Assert.True(Directory.Exists(Path.Join(published, ".azurefunctions")));
        Assert.Empty(Directory.GetFiles(published, "local.settings*"));

        // The host ignores a name that it does not know, so a misspelling would pass unseen.
        var host = Json("host.json").AsObject();
        Assert.Equal("2.0", (string?)host["version"]);
        Assert.All(host, each => Assert.Contains(each.Key, (string[])["version", "functionTimeout", "telemetryMode", "logging", "extensions"]));
        Assert.Subset(
            app.Host.Functions.Select(function => $"Function.{function.Name}").ToHashSet(),
            host["logging"]!["logLevel"]!.AsObject().Select(each => each.Key).ToHashSet());
    }

    [Fact]
    public async Task Postgres_only_refuses_the_options_of_the_app()
    {
        using var shell = new Shell();

        Assert.Contains("neither --once nor --urls", await shell.FailAsync("dotnet", Local, "--postgres-only", "--once"), StringComparison.Ordinal);
    }

    private static JsonNode Json(string path) => JsonNode.Parse(File.ReadAllText(Path.Combine(Repository.Root, path)))!;

    private static Task<Reply> SendAsync(HostedApp app, HttpMethod method, string path, string? body = null) =>
        app.SendAsync(ApiHost.Request(method, path, body, Sample["Delphi__AdminKey"]));
}
