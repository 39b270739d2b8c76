using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml;
using Delphi.Features.Schedules;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.PackagingTests.Infra;

/// <summary>The settings are bound and validated, but no host is started, so nothing signs in or connects.</summary>
public sealed partial class TemplateSettingsTests
{
    // Read by the Functions host, the credential and the telemetry exporter.
    private static readonly string[] PlatformSettings =
    [
        "AZURE_CLIENT_ID", "AZURE_TOKEN_CREDENTIALS", "APPLICATIONINSIGHTS_CONNECTION_STRING", "APPLICATIONINSIGHTS_AUTHENTICATION_STRING",
        "AzureWebJobsStorage__accountName", "AzureWebJobsStorage__credential", "AzureWebJobsStorage__clientId",
    ];

    private static readonly string[] Backstops = ["DelphiWakeSchedule", "DelphiCronSchedule", "DelphiTimeoutsSchedule"];

    private static readonly Dictionary<string, int> Limits = JsonNode.Parse(File.ReadAllText(Path.Join(Templates.Infra, "postgres-sizes.json")))!
        .AsObject().ToDictionary(size => size.Key, size => (int)size.Value!["maxConnections"]!);

    // One size for each limit. A deployment that has this many must stay accepted.
    private static readonly (string Size, int Instances)[] MostInstances =
        [("Standard_B2s", 46), ("Standard_B2ms", 100), ("Standard_D4ds_v5", 207), ("Standard_D8ds_v5", 422), ("Standard_D16ds_v5", 617)];

    private static readonly Deployment[] Deployments =
    [
        new(), new(Listener: true), new(Redis: true), new(Listener: true, Redis: true, Extras: true, HttpConcurrency: 64),
        new(MaxInstances: 1, HttpConcurrency: 1),
        .. Limits.Keys.Select(size => new Deployment(size, MaxInstances: 40)),
        .. MostInstances.Select(most => new Deployment(most.Size, most.Instances)),
    ];

    private static readonly Lazy<Task<JsonArray>> Bicep = new(() => Templates.ConfigureWithBicepAsync(Deployments));
    private static readonly Lazy<Task<JsonArray>> Terraform = new(() => Templates.ConfigureWithTerraformAsync(Deployments));

    [GeneratedRegex("""(windowSize: '|window_duration += ")(?<window>\w+)""")]
    private static partial Regex AlertWindow { get; }

    [Fact]
    public async Task Bicep_and_Terraform_tell_the_app_the_same()
    {
        var (bicep, terraform) = (await Bicep.Value, await Terraform.Value);

        Assert.Equal(Deployments.Length, bicep.Count);
        Assert.All(bicep.Zip(terraform), pair => Assert.True(JsonNode.DeepEquals(pair.First, pair.Second), $"{pair.First}\n{pair.Second}"));
    }

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task Every_setting_is_one_that_something_reads_and_every_timer_has_its_schedule(string tool)
    {
        var schedules = typeof(TimerFunctions).GetMethods().SelectMany(method => method.GetParameters())
            .Select(parameter => parameter.GetCustomAttribute<TimerTriggerAttribute>()?.Schedule!.Trim('%')).OfType<string>().ToList();
        var switches = typeof(TimerFunctions).GetMethods().Select(method => method.GetCustomAttribute<FunctionAttribute>()?.Name).OfType<string>()
            .Select(function => $"AzureWebJobs.{function}.Disabled");
        string[] known =
            [.. PlatformSettings, .. schedules, .. switches, "DelphiAlarmQueue", "ConnectionStrings__Platform", "ConnectionStrings__Redis"];

        Assert.All(await EvaluateAsync(tool), each =>
        {
            // Binding refuses a setting of Delphi's that does not exist.
            Assert.DoesNotContain(each.Settings.Keys.Except(known), name => !name.StartsWith("Delphi__", StringComparison.Ordinal));
            Assert.All(schedules, name => Assert.NotNull(CronSchedule.Parse(each.Settings[name], "UTC").Next(DateTime.UtcNow)));
        });
    }

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task The_settings_bind_and_keep_every_instances_connections_under_the_servers_limit(string tool) =>
        Assert.All(await EvaluateAsync(tool), each =>
        {
            var options = Bind(each.Settings, resolve: true);

            // HTTP instances, and one for each timer and for alarms, twice over during an update. Azure keeps 15 connections for itself.
            var instances = 2 * ((int)each.Config["scaleAndConcurrency"]!["maximumInstanceCount"]! + 5);
            var forPeople = options.Database.MaxConnections > 4 ? 10 : 2;
            Assert.InRange(instances * options.Database.MaxConnections, 1, Limits[each.Deployment.PostgresSize] - 15 - forPeople);
            Assert.Equal("https://app.invalid/api/dispatch/worker", options.Dispatch.Url?.ToString());
            Assert.Equal(3, new[] { options.AdminKey, options.Dispatch.Key, options.Tenants.EncryptionKey }.OfType<string>().Distinct().Count());
        });

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task Alarms_are_on_and_the_timers_tick_as_in_the_local_sample(string tool)
    {
        var sample = JsonNode.Parse(File.ReadAllText(Path.Join(Templates.Infra, "..", "local.settings.sample.json")))!["Values"]!;
        var settings = (await EvaluateAsync(tool))[0].Settings;

        Assert.Equal("delphi-alarms", settings["DelphiAlarmQueue"]);
        Assert.All([.. Backstops, "DelphiListenerSchedule", "DelphiAlarmQueue"], name => Assert.Equal((string?)sample[name], settings[name]));
    }

    [Theory]
    [InlineData("bicep", "modules/monitoring.bicep")]
    [InlineData("terraform", "monitoring.tf")]
    public async Task The_alert_outlasts_a_missed_tick_and_says_how_long_it_waited(string tool, string file)
    {
        var alert = File.ReadAllText(Path.Join(Templates.Infra, tool, file));
        var window = XmlConvert.ToTimeSpan(AlertWindow.Match(alert).Groups["window"].Value);
        var settings = (await EvaluateAsync(tool))[0].Settings;

        Assert.All(Backstops.Select(name => CronSchedule.Parse(settings[name], "UTC")), schedule =>
        {
            // A missed tick leaves a gap of two periods. The third is for a cold start and for telemetry to arrive.
            var tick = schedule.Next(DateTime.UtcNow)!.Value;
            Assert.Equal(3 * (schedule.Next(tick) - tick), window);
        });
        Assert.Contains($"has not ticked for {window.TotalMinutes} minutes", alert, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task The_app_is_told_how_many_requests_Azure_gives_an_instance(string tool) => Assert.All(await EvaluateAsync(tool), each =>
    {
        Assert.Equal(each.Deployment.HttpConcurrency, (int)each.Config["scaleAndConcurrency"]!["triggers"]!["http"]!["perInstanceConcurrency"]!);
        Assert.Equal(each.Deployment.HttpConcurrency, Bind(each.Settings, resolve: true).Http.Concurrency);
    });

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task The_app_is_told_the_allowed_origins(string tool) => Assert.All(await EvaluateAsync(tool), each =>
        Assert.Equal(each.Deployment.Extras ? Deployment.Origins : [], Bind(each.Settings, resolve: true).Http.AllowedOrigins));

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task An_instance_stays_up_only_for_the_listener_and_only_where_hints_need_one(string tool) =>
        Assert.All(await EvaluateAsync(tool), each =>
        {
            var (listener, redis) = (each.Deployment.Listener, each.Deployment.Redis);
            var alwaysReady = each.Config["scaleAndConcurrency"]!["alwaysReady"]!.AsArray().Select(group => (string)group!["name"]!);

            Assert.Equal(listener ? ["function:DelphiListener"] : [], alwaysReady);
            Assert.Equal(listener ? "false" : "true", each.Settings["AzureWebJobs.DelphiListener.Disabled"]);
            Assert.Equal(
                !listener ? HintTransport.Direct : redis ? HintTransport.Redis : HintTransport.Postgres,
                Bind(each.Settings, resolve: true).Dispatch.Hints);
        });

    [Theory]
    [InlineData("bicep")]
    [InlineData("terraform")]
    public async Task No_setting_holds_a_secret(string tool) => Assert.All((await EvaluateAsync(tool)).SelectMany(each => each.Settings), setting =>
    {
        Assert.DoesNotMatch("(?i)password|accountkey|sig=", setting.Value);
        Assert.Equal(setting.Key.EndsWith("Key", StringComparison.Ordinal), IsReference(setting.Value));
    });

    [Fact]
    public void A_vault_reference_that_Azure_left_unresolved_stops_the_app_instead_of_becoming_its_key()
    {
        Dictionary<string, string> settings = new()
        {
            ["ConnectionStrings__Platform"] = "Host=postgres.invalid",
            ["Delphi__AdminKey"] = $"@Microsoft.KeyVault(SecretUri={Deployment.VaultUri}secrets/admin-key)",
        };

        var error = Assert.Throws<InvalidOperationException>(() => Bind(settings, resolve: false));

        Assert.Contains("Key Vault reference in Delphi__AdminKey", error.Message, StringComparison.Ordinal);
    }

    private static bool IsReference(string value) =>
        value.StartsWith($"@Microsoft.KeyVault(SecretUri={Deployment.VaultUri}secrets/", StringComparison.Ordinal);

    private static async Task<List<(Deployment Deployment, Dictionary<string, string> Settings, JsonNode Config)>> EvaluateAsync(string tool) =>
        [.. Deployments.Zip(await (tool == "bicep" ? Bicep : Terraform).Value, (deployment, result) =>
            (deployment, result!["settings"].Deserialize<Dictionary<string, string>>()!, result["config"]!))];

    private static DelphiOptions Bind(Dictionary<string, string> settings, bool resolve)
    {
        var builder = FunctionsApplication.CreateBuilder([]);
        builder.Configuration.Sources.Clear();
        builder.Configuration.AddInMemoryCollection(settings.Append(new("WEBSITE_HOSTNAME", "app.invalid")).ToDictionary(
            setting => setting.Key.Replace("__", ":", StringComparison.Ordinal),
            string? (setting) => resolve && IsReference(setting.Value) ? $"the secret of {setting.Value}" : setting.Value));
        var delphi = builder.AddDelphi();
        if (builder.Configuration.GetConnectionString("Redis") is { } redis)
        {
            delphi.AddRedis(redis);
        }

        using var services = builder.Services.BuildServiceProvider();
        return services.Settings();
    }
}
