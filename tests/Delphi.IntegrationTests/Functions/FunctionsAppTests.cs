using System.Net;
using Delphi.FunctionsHost.Invocations;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.IntegrationTests.Functions;

public sealed class FunctionsAppTests
{
    [Fact]
    public async Task Two_tenants_complete_runs_in_their_own_databases_through_hint_dispatch_and_drain()
    {
        await using var app = await FunctionsApi.StartAsync();
        string[] tenants = ["acme", "globex"];
        var databases = await Task.WhenAll(tenants.Select(app.AddTenantAsync));

        await Task.WhenAll(tenants.Select(async (tenant, n) =>
        {
            var chain = await app.StartRunAsync(tenant, "chain3", $$"""{"n":{{n}}}""");
            var echo = await app.StartRunAsync(tenant, "echo", $"[\"{tenant}\"]");
            Assert.Equal($$"""{"n":{{n + 3}}}""", (await app.UntilAsync(chain))["output"].GetRawText());
            Assert.Equal($"[\"{tenant}\"]", (await app.UntilAsync(echo))["output"].GetRawText());
        }));

        foreach (var (tenant, database) in tenants.Zip(databases))
        {
            Assert.Equal($"{tenant} {tenant}", await Sql.ScalarAsync<string>(database, "SELECT string_agg(tenant, ' ') FROM delphi.runs"));
        }

        await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
        Assert.True(app.Host.Invocations.Count(call => call.FunctionName == "DelphiDispatch") >= tenants.Length);
        Assert.All(app.Host.Invocations, call => Assert.True(call.Result is null or { Status: InvocationStatus.Succeeded }, $"{call}"));
    }

    [Fact]
    public async Task A_drain_is_accepted_at_once_and_stays_in_its_invocation_when_the_caller_hangs_up()
    {
        // The app's own hints go to a route that refuses them, so only this test dispatches.
        await using var app = await FunctionsApi.StartAsync(options: new()
        {
            SettingsFromAddress = address => new Dictionary<string, string> { ["Delphi__Dispatch__Url"] = $"{address}api/nowhere" },
        });
        var database = await app.AddTenantAsync("acme");
        var run = await app.StartRunAsync("acme", "chain3", """{"n":1}""");
        await using var blocker = await Sql.ConnectAsync(database);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.queue IN EXCLUSIVE MODE");

        using (var request = ApiHost.Request(HttpMethod.Post, "dispatch/worker", """{"tenantId":"acme"}""", ApiHost.DispatchKey))
        using (var response = await app.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead))
        {
            Assert.Equal(HttpStatusCode.Accepted, response.StatusCode);
            await TenantHost.UntilBlockedByAsync(database, blocker);
        }

        Assert.NotEqual("COMPLETED", (await app.GetAsync(run)).Text("status"));
        var dispatch = Assert.Single(app.Host.Invocations, call => call.FunctionName == "DelphiDispatch");
        Assert.True(dispatch.IsRunning);

        await blocker.ScalarAsync<object>("COMMIT");
        await dispatch.Completion.WaitAsync(RunWaits.MaxWait);
        var ended = await app.GetAsync(run);
        Assert.Equal("COMPLETED", ended.Text("status"));
        Assert.All(ended["steps"].EnumerateArray(), step => Assert.Equal(1, step.GetProperty("attempts").GetInt32()));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    public async Task Without_an_administrators_key_every_call_is_refused(string? setting)
    {
        await using var app = await FunctionsApi.StartAsync(settings =>
        {
            settings.Remove("Delphi__AdminKey");
            settings.Remove("Delphi__Dispatch__Key");
            if (setting is not null)
            {
                settings["Delphi__AdminKey"] = setting;
            }
        });

        foreach (var key in new[] { null, "", ApiHost.AdminKey })
        {
            HttpRequestMessage[] requests =
            [
                ApiHost.Request(HttpMethod.Put, "tenants/acme", "{}", key),
                ApiHost.Request(HttpMethod.Get, "tenants", key: key),
                ApiHost.Request(HttpMethod.Post, "tenants/acme/workflows/echo/runs", "1", key),
                ApiHost.Request(HttpMethod.Get, $"tenants/acme/runs/{Guid.NewGuid()}", key: key),
                ApiHost.Request(HttpMethod.Post, "dispatch/worker", """{"tenantId":"acme"}""", key),
            ];
            foreach (var request in requests)
            {
                (await app.SendAsync(request)).IsProblem(HttpStatusCode.Unauthorized, "Delphi:AdminKey");
            }
        }
    }

    [Fact]
    public async Task The_app_starts_without_its_database_and_is_healthy_once_that_is_there()
    {
        var server = await TestPostgres.CreateDatabaseAsync();
        var platform = new NpgsqlConnectionStringBuilder(server);
        platform.Database += "_late";
        await using var app = await FunctionsApi.StartAsync(platform: platform.ConnectionString);

        var unready = (await app.GetAsync("health")).IsProblem(HttpStatusCode.ServiceUnavailable, "database");
        Assert.DoesNotContain(platform.Database, unready.Body, StringComparison.Ordinal);

        await Sql.ExecuteAsync(server, $"CREATE DATABASE {platform.Database} TEMPLATE template0");
        await Wait.UntilAsync(async () => (await app.GetAsync("health")).Status == HttpStatusCode.OK, "the app to be healthy");
    }

    [Fact]
    public async Task An_app_with_release_1s_settings_and_no_listener_has_no_indexing_error_and_logs_nothing_for_a_run()
    {
        await using var app = await FunctionsApi.StartAsync(settings =>
        {
            (settings["DelphiWakeSchedule"], settings["DelphiCronSchedule"]) = ("*/10 * * * * *", "*/20 * * * * *");
            (settings["DelphiTimeoutsSchedule"], settings["AzureWebJobs.DelphiListener.Disabled"]) = ("*/30 * * * * *", "true");
        });
        await app.AddSharedAsync("acme");
        await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
        var before = app.Host.Logs.Count;

        // No timer ticks here: a tick might come too late for a sleep of less than the period, so the drain stays for it.
        await app.UntilAsync(await app.StartRunAsync("acme", "reminder", """{"seconds":6.5}"""));

        Assert.All(app.Host.Functions, function => Assert.Null(function.Error));
        Assert.DoesNotContain(app.Host.Functions, function => function.Name is "DelphiAlarm" or "DelphiListener");
        Assert.DoesNotContain(app.Host.Logs.Skip(before), line => line.Level >= LogLevel.Information);
    }
}
