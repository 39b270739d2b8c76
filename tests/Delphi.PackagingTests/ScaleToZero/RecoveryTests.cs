using System.Text.Json;

namespace Delphi.PackagingTests.ScaleToZero;

public sealed class RecoveryTests
{
    [Fact]
    public async Task Alarms_alone_end_a_web_apps_lost_hint_and_a_killed_drain_from_zero_and_then_fall_silent()
    {
        await using var app = await ScaledDownApp.StartWithoutTimersAsync();
        await using var web = await app.StartWebAppAsync();
        await web.AddAsync("kill", "lost");
        await Wait.UntilAsync(async () => !await app.IsAnyDueAsync(), "the tenants' first drains", RunWaits.MaxWait);
        await app.UntilAtZeroAsync();

        await (await web.For("lost").StartAsync("echo", JsonElement.Parse("1"))).ResultAsync();
        await app.KillDrainAsync();
        await app.UntilCompletedAsync("kill");

        await app.UntilAtZeroAsync();
        Assert.Equal(1, await Sql.ScalarAsync<long>(app.Platform, "SELECT count(*) FROM sample_reservations"));
        Assert.DoesNotContain(app.Flex.Invocations, call => ScaledDownApp.Timers.Contains(call.FunctionName));
    }

    [Fact]
    public async Task With_every_alarm_dropped_the_timers_end_all_five_kinds_of_work()
    {
        await using var app = await ScaledDownApp.StartAsync(
            settings =>
            {
                settings["AzureWebJobs.DelphiAlarm.Disabled"] = "true";
                Array.ForEach(ScaledDownApp.Timers, timer => settings[$"{timer}Schedule"] = "*/2 * * * * *");
            },
            idleSeconds: 30);
        await using var web = await app.StartWebAppAsync();
        await web.AddAsync("cron", "delay", "kill", "lost", "sleep");

        await app.KillDrainAsync();
        await web.For("lost").StartAsync("echo", JsonElement.Parse("1"));
        await Task.WhenAll(app.SleepAsync(10), app.DelayAsync(10), app.ScheduleAsync(10));

        await Wait.UntilAsync(async () => await app.CompletedAsync() == "cron delay kill lost sleep", "all five", RunWaits.MaxWait);
        Assert.DoesNotContain(app.Flex.Invocations, call => call.FunctionName == "DelphiAlarm");

        // With the templates' period, only the monitor makes an instance that was started for a tick run it.
        Assert.All(app.Flex.Functions.Where(function => ScaledDownApp.Timers.Contains(function.Name)), timer => Assert.True(timer.UseMonitor));
    }
}
