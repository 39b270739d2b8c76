using System.Net;
using System.Text.Json;
using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Publishing;
using Delphi.Samples;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Delphi.IntegrationTests.Functions;

/// <summary>The templates' settings, with every time scaled down. The tests watch the database, since a request would wake the app.</summary>
public sealed class ScaleToZeroTests
{
    private static readonly string[] Timers = ["DelphiWake", "DelphiCron", "DelphiTimeouts"];

    [Fact]
    public async Task Alarms_alone_end_a_lost_hint_a_sleep_a_delayed_start_a_firing_and_a_killed_drain_each_from_zero()
    {
        await using var app = await StartAsync(settings => Array.ForEach(Timers, timer => settings[$"AzureWebJobs.{timer}.Disabled"] = "true"));
        await using var web = await StartWebAppAsync(app);
        await web.AddAsync("cron", "delay", "kill", "lost", "sleep");
        await Wait.UntilAsync(async () => !await app.IsAnyDueAsync(), "the tenants' first drains", RunWaits.MaxWait);

        await UntilAtZeroAsync(app);
        await (await web.For("lost").StartAsync("echo", JsonElement.Parse("1"))).ResultAsync();

        await FromZeroAsync(app, "sleep", seconds => SleepAsync(app, seconds));
        await FromZeroAsync(app, "delay", seconds => DelayAsync(app, seconds));
        await FromZeroAsync(app, "cron", seconds => ScheduleAsync(app, seconds));

        await KillDrainAsync(app, "DelphiAlarm", FunctionInfo.HttpGroup);
        await UntilCompletedAsync(app, "kill");
        await UntilAtZeroAsync(app);

        Assert.Equal(1, await Sql.ScalarAsync<long>(app.Platform, "SELECT count(*) FROM sample_reservations"));
        Assert.DoesNotContain(app.Flex.Invocations, call => Timers.Contains(call.FunctionName));
        Assert.DoesNotContain(app.Flex.Logs, line => line.Level >= LogLevel.Error && line.Source.StartsWith("Delphi", StringComparison.Ordinal));
    }

    [Fact]
    public async Task With_every_alarm_dropped_the_timers_end_them_all()
    {
        await using var app = await StartAsync(
            settings =>
            {
                settings["AzureWebJobs.DelphiAlarm.Disabled"] = "true";
                Array.ForEach(Timers, timer => settings[$"{timer}Schedule"] = "*/2 * * * * *");
            },
            idleSeconds: 30);
        await using var web = await StartWebAppAsync(app);
        await web.AddAsync("cron", "delay", "kill", "lost", "sleep");

        await KillDrainAsync(app, [FunctionInfo.HttpGroup, .. Timers]);
        await web.For("lost").StartAsync("echo", JsonElement.Parse("1"));
        await Task.WhenAll(SleepAsync(app, 8), DelayAsync(app, 8), ScheduleAsync(app, 8));

        await Wait.UntilAsync(async () => await app.CompletedAsync() == "cron delay kill lost sleep", "all five", RunWaits.MaxWait);
        Assert.DoesNotContain(app.Flex.Invocations, call => call.FunctionName == "DelphiAlarm");

        // With the templates' period, only the monitor makes an instance that was started for a tick run it.
        Assert.All(app.Flex.Functions.Where(function => Timers.Contains(function.Name)), timer => Assert.True(timer.UseMonitor));
    }

    private static async Task<FlexApi> StartAsync(Action<Dictionary<string, string>> change, int idleSeconds = 2) => await FlexApi.StartAsync(
        await PublishedApp.PublishAsync("src/Delphi.App"),
        new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { CommandTimeout = 0 }.ConnectionString,
        settings =>
        {
            (settings["Delphi__Alarms__Lead"], settings["Delphi__Alarms__Period"]) = ("00:00:03", "00:00:01");
            (settings["Delphi__Worker__Lease"], settings["Delphi__Dispatch__Linger"]) = ("00:00:05", "00:00:02");
            settings["AzureFunctionsJobHost__extensions__queues__maxPollingInterval"] = "00:00:00.2";
            change(settings);
        },
        new FlexOptions
        {
            IdleTimeout = TimeSpan.FromSeconds(idleSeconds),
            ScaleInterval = TimeSpan.FromMilliseconds(200),
            Host = new() { QueueLease = TimeSpan.FromSeconds(6) },
        });

    // It only starts runs, and every hint of its is lost.
    private static Task<TenantHost> StartWebAppAsync(FlexApi app) => TenantHost.StartAsync(
        options => (options.ClientOnly, options.Alarms.Period) = (true, TimeSpan.FromSeconds(1)),
        delphi => delphi.AddWorkflow<Echo>().AddAlarms(app.Alarms),
        app.Platform);

    // On a busy machine the work may fall due before the app has got to zero, which would prove nothing.
    private static async Task FromZeroAsync(FlexApi app, string tenant, Func<int, Task> makeWorkDueIn)
    {
        for (var (seconds, runs) = (12, 1); ; seconds *= 2, runs++)
        {
            await makeWorkDueIn(seconds);
            await UntilAtZeroAsync(app);
            var wasPending = await CountCompletedAsync(app, tenant) < runs;
            await UntilCompletedAsync(app, tenant, runs);
            if (wasPending)
            {
                return;
            }
        }
    }

    private static Task<string> SleepAsync(FlexApi app, int seconds) => app.StartRunAsync("sleep", "reminder", $$"""{"seconds":{{seconds}}}""");

    private static async Task DelayAsync(FlexApi app, int seconds) =>
        (await app.PostAsync($"tenants/delay/workflows/echo/runs?delaySeconds={seconds}", "1")).Is(HttpStatusCode.Accepted);

    // The instance is woken first, or the firing's time might have passed when the schedule is stored.
    private static async Task ScheduleAsync(FlexApi app, int seconds)
    {
        (await app.GetAsync("tenants/cron/schedules")).Is(HttpStatusCode.OK);
        var at = DateTime.UtcNow.AddSeconds(seconds);
        (await app.PutAsync("tenants/cron/schedules/s", $$"""{"workflow":"echo","cron":"{{at.Second}} {{at.Minute}} {{at.Hour}} * * *","input":1}"""))
            .Is(HttpStatusCode.OK);
    }

    // Any of the groups may be the one that is draining.
    private static async Task KillDrainAsync(FlexApi app, params string[] groups)
    {
        await using var stock = await app.HoldStockAsync();
        await app.StartRunAsync("kill", "order", TimerApp.Order);
        await TenantHost.UntilBlockedByAsync(app.Platform, stock);
        await Task.WhenAll(groups.Select(app.Flex.KillAsync));
    }

    private static Task UntilAtZeroAsync(FlexApi app) => app.Flex.WhenAtZeroAsync().WaitAsync(RunWaits.MaxWait);

    private static Task UntilCompletedAsync(FlexApi app, string tenant, int runs = 1) =>
        Wait.UntilAsync(async () => await CountCompletedAsync(app, tenant) >= runs, $"the run of '{tenant}'", RunWaits.MaxWait);

    private static Task<long> CountCompletedAsync(FlexApi app, string tenant) => Sql.ScalarAsync<long>(
        app.Platform, "SELECT count(*) FROM delphi.runs WHERE tenant = $1 AND status = 'COMPLETED' AND workflow <> 'daily_report'", tenant);
}
