using System.Net;
using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Publishing;
using Delphi.Samples;
using Npgsql;

namespace Delphi.PackagingTests.ScaleToZero;

/// <summary>The templates' settings, with every time scaled down. Tests watch the database, since a request would wake the app.</summary>
internal static class ScaledDownApp
{
    public static readonly string[] Timers = ["DelphiWake", "DelphiCron", "DelphiTimeouts"];

    public static async Task<FlexApi> StartAsync(Action<Dictionary<string, string>> change, int idleSeconds) => await FlexApi.StartAsync(
        await PublishedApp.PublishAsync("src/Delphi.App"),
        new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { CommandTimeout = 0 }.ConnectionString,
        settings =>
        {
            (settings["Delphi__Alarms__Lead"], settings["Delphi__Alarms__Period"]) = ("00:00:03", "00:00:01");
            (settings["Delphi__Worker__Lease"], settings["Delphi__Dispatch__Linger"]) = ("00:00:08", "00:00:02");
            settings["AzureFunctionsJobHost__extensions__queues__maxPollingInterval"] = "00:00:00.2";
            change(settings);
        },
        new FlexOptions
        {
            IdleTimeout = TimeSpan.FromSeconds(idleSeconds),
            ScaleInterval = TimeSpan.FromMilliseconds(200),
            Host = new() { QueueLease = TimeSpan.FromSeconds(6) },
        });

    public static Task<FlexApi> StartWithoutTimersAsync() =>
        StartAsync(settings => Array.ForEach(Timers, timer => settings[$"AzureWebJobs.{timer}.Disabled"] = "true"), idleSeconds: 1);

    /// <summary>It only starts runs, and every hint of its is lost.</summary>
    public static Task<TenantHost> StartWebAppAsync(this FlexApi app) => TenantHost.StartAsync(
        options => (options.ClientOnly, options.Alarms.Period) = (true, TimeSpan.FromSeconds(1)),
        delphi => delphi.AddWorkflow<Echo>().AddAlarms(app.Alarms),
        app.Platform);

    /// <summary>On a busy machine the work may fall due before the app has got to zero, which proves nothing, so it is then made again.</summary>
    public static async Task EndFromZeroAsync(this FlexApi app, string tenant, Func<int, Task> makeWorkDueIn)
    {
        await app.AddSharedAsync(tenant);
        for (var (seconds, runs) = (14, 1); ; seconds *= 2, runs++)
        {
            await makeWorkDueIn(seconds);
            await app.UntilAtZeroAsync();
            var wasPending = await CountCompletedAsync(app, tenant) < runs;
            await app.UntilCompletedAsync(tenant, runs);
            if (wasPending)
            {
                return;
            }
        }
    }

    public static Task<string> SleepAsync(this FlexApi app, int seconds) => app.StartRunAsync("sleep", "reminder", $$"""{"seconds":{{seconds}}}""");

    public static async Task DelayAsync(this FlexApi app, int seconds) =>
        (await app.PostAsync($"tenants/delay/workflows/echo/runs?delaySeconds={seconds}", "1")).Is(HttpStatusCode.Accepted);

    // The instance is woken first, or the firing's time might have passed when the schedule is stored.
    public static async Task ScheduleAsync(this FlexApi app, int seconds)
    {
        (await app.GetAsync("tenants/cron/schedules")).Is(HttpStatusCode.OK);
        var at = DateTime.UtcNow.AddSeconds(seconds);
        (await app.PutAsync("tenants/cron/schedules/s", $$"""{"workflow":"echo","cron":"{{at.Second}} {{at.Minute}} {{at.Hour}} * * *","input":1}"""))
            .Is(HttpStatusCode.OK);
    }

    /// <summary>Kills every instance, since any may be the one that is draining.</summary>
    public static async Task KillDrainAsync(this FlexApi app)
    {
        await using var stock = await app.HoldStockAsync();
        await app.StartRunAsync("kill", "order", TimerApp.Order);
        await TenantHost.UntilBlockedByAsync(app.Platform, stock);
        await Task.WhenAll(Timers.Concat([FunctionInfo.HttpGroup, "DelphiAlarm"]).Select(app.Flex.KillAsync));
    }

    public static Task UntilAtZeroAsync(this FlexApi app) => app.Flex.WhenAtZeroAsync().WaitAsync(RunWaits.MaxWait);

    public static Task UntilCompletedAsync(this FlexApi app, string tenant, int runs = 1) =>
        Wait.UntilAsync(async () => await CountCompletedAsync(app, tenant) >= runs, $"the run of '{tenant}'", 2 * RunWaits.MaxWait);

    private static Task<long> CountCompletedAsync(FlexApi app, string tenant) => Sql.ScalarAsync<long>(
        app.Platform, "SELECT count(*) FROM delphi.runs WHERE tenant = $1 AND status = 'COMPLETED' AND workflow <> 'daily_report'", tenant);
}
