using System.Text.Json;
using Delphi.Functions.Alarms;
using Delphi.Functions.Hosting;
using Delphi.Samples;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace Delphi.IntegrationTests.Functions;

/// <summary>What follows from the Functions host's settings.</summary>
public sealed class HostBehaviourTests
{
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

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task The_listener_listens_from_the_apps_start_and_not_from_its_next_tick()
    {
        const string Yearly = "0 0 0 1 1 *";
        await using var app = await TimerApp.StartAsync(
            new() { ["Delphi__Dispatch__Hints"] = "Postgres", ["DelphiWakeSchedule"] = Yearly }, options: new() { TimersTick = true });
        await using var client = await TenantHost.StartAsync(
            options => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.Postgres), d => d.AddWorkflow<Echo>(), app.Platform);
        await client.AddAsync("acme");

        await (await client.For("acme").StartAsync("echo", JsonElement.Parse("1"))).ResultAsync();

        Assert.Single(app.Host.Invocations, call => call is { FunctionName: "DelphiListener", IsRunning: true });
    }

    [Fact]
    public async Task A_timer_whose_dispatch_is_not_accepted_drains_the_tenant_itself_and_ticks_on_beside_a_long_step()
    {
        await using var app = await TimerApp.StartAsync(new() { ["DelphiWakeSchedule"] = "* * * * * *" }, options: new()
        {
            SettingsFromAddress = address => new Dictionary<string, string> { ["Delphi__Dispatch__Url"] = $"{address}api/nowhere" },
        });
        await app.AddSharedAsync("long", "short");
        Task tick;
        await using (var stock = await app.HoldStockAsync())
        {
            await app.StartRunAsync("long", "order", TimerApp.Order);
            tick = app.FireAsync("DelphiWake");
            await TenantHost.UntilBlockedByAsync(app.Platform, stock);

            await app.UntilAsync(await app.StartRunAsync("short", "echo", "1"));
            Assert.False(tick.IsCompleted);
        }

        await tick;
        Assert.Equal("long short", await app.CompletedAsync());
        Assert.Contains(app.Host.Logs, line => line.Message.Contains("was not accepted", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("", 16, 5, null)]
    [InlineData("DelphiWakeSchedule=*/10 * * * * *;WEBSITE_INSTANCE_MEMORY_MB=512", 4, 11, null)]
    [InlineData("DelphiWakeSchedule=0 */10 * * * *;AzureFunctionsJobHost:extensions:http:maxConcurrentRequests=50", 50, 5, null)]
    [InlineData("DelphiWakeSchedule=00:00:20;DelphiAlarmQueue=delphi-alarms", 16, 21, 300)]
    public void Slots_linger_and_pauses_follow_from_the_hosts_settings(string settings, int slots, int linger, int? pause)
    {
        var options = new DelphiOptions { AdminKey = "key" };

        HostSettings.Read(Settings($"WEBSITE_HOSTNAME=localhost;{settings}")).Apply(options);

        Assert.Equal(
            (slots, linger, pause), (options.Http.Concurrency, options.Dispatch.Linger.Seconds, (int?)options.Http.LongestPollPause?.TotalSeconds));
    }

    [Theory]
    [InlineData("00:00:02", 20)]
    [InlineData("00:01:00", 120)]
    public void The_lead_allows_for_the_queues_polling(string polling, int lead)
    {
        var options = new DelphiOptions();

        HostSettings.Read(Settings($"DelphiAlarmQueue=abc;AzureFunctionsJobHost:extensions:queues:maxPollingInterval={polling}")).Apply(options);

        Assert.Equal(TimeSpan.FromSeconds(lead), options.Alarms.Lead);
    }

    [Theory]
    [InlineData("AzureWebJobsStorage=UseDevelopmentStorage=true", "http://127.0.0.1:10001/devstoreaccount1/abc")]
    [InlineData("AzureWebJobsStorage=;AzureWebJobsStorage:accountName=my", "https://my.queue.core.windows.net/abc")]
    [InlineData("AzureWebJobsStorage:queueServiceUri=https://queues.example", "https://queues.example/abc")]
    public void Alarms_go_to_the_hosts_own_storage_account(string settings, string address) =>
        Assert.Equal(
            new Uri(address), HostQueue.Find(Settings($"DelphiAlarmQueue=abc;AzureWebJobsStorage:credential=managedidentity;{settings}"))!.Uri);

    [Theory]
    [InlineData("DelphiAlarmQueue=My_Alarms", "no queue can be called")]
    [InlineData("DelphiAlarmQueue=abc", "Set AzureWebJobsStorage")]
    public void Settings_with_which_no_alarm_could_ring_are_refused(string settings, string says) =>
        Assert.Contains(says, Assert.Throws<InvalidOperationException>(() => HostQueue.Find(Settings(settings))).Message, StringComparison.Ordinal);

    private static IConfiguration Settings(string pairs) => new ConfigurationBuilder().AddInMemoryCollection(
        pairs.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)).ToDictionary(p => p[0], string? (p) => p[1]))
        .Build();
}
