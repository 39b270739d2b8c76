using System.Net;
using Delphi.Samples;

namespace Delphi.IntegrationTests.Functions;

public sealed class TimerFunctionTests
{
    [Fact]
    public async Task Timers_alone_finish_a_sleep_a_delay_an_expired_lease_and_a_firing_with_every_process_killed_between_invocations()
    {
        await using var http = await TimerApp.StartAsync(new() { ["Delphi__Worker__Lease"] = "00:30:00" });
        await using var timers = await TimerApp.StartAsync(
            new() { ["Delphi__Dispatch__Url"] = $"{http.Http.BaseAddress}dispatch/worker" }, http.Platform);
        await http.AddSharedAsync("cron", "delay", "lease", "sleep");
        await http.StartRunAsync("sleep", "reminder", """{"seconds":3600}""");
        (await http.PostAsync("tenants/delay/workflows/echo/runs?delaySeconds=3600", "1")).Is(HttpStatusCode.Accepted);
        var firing = DateTime.UtcNow.AddHours(1);
        (await http.PutAsync("tenants/cron/schedules/s", $$"""{"workflow":"echo","cron":"{{firing.Minute}} {{firing.Hour}} * * *","input":1}"""))
            .Is(HttpStatusCode.OK);
        await http.StartRunAsync("lease", "order", TimerApp.Order);
        await using (var stock = await http.HoldStockAsync())
        {
            await timers.FireAsync("DelphiWake");
            await TenantHost.UntilBlockedByAsync(http.Platform, stock);

            // The sleep's length is computed under a lease, which must not be the one that is lost.
            const string Asleep = "SELECT EXISTS (SELECT FROM delphi.queue WHERE tenant = 'sleep' AND lease = 0 AND due_at > now() + '45 minutes')";
            await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(http.Platform, Asleep), "the sleep to be stored", RunWaits.MaxWait);
            await Task.WhenAll(http.Host.KillAsync(), timers.Host.KillAsync());
        }

        // The drains that were killed left their marks, and the next ones turn those into due times.
        await Wait.UntilAsync(async () => await TickAsync("DelphiWake") is null && !await http.IsAnyDueAsync(), "due times", 2 * RunWaits.MaxWait);
        await TenantHost.SetClockAheadAsync(http.Platform, 2);

        Assert.Equal("delay sleep", await TickAsync("DelphiWake"));
        Assert.Equal("delay lease sleep", await TickAsync("DelphiTimeouts"));
        Assert.Equal("cron delay lease sleep", await TickAsync("DelphiCron"));
        Assert.Equal(1, await Sql.ScalarAsync<long>(http.Platform, "SELECT count(*) FROM sample_reservations"));
        Assert.DoesNotContain(timers.Host.Invocations, call => call.FunctionName == "DelphiDispatch");

        async Task<string?> TickAsync(string timer)
        {
            await Task.WhenAll(http.Host.StartWorkerAsync(), timers.Host.StartWorkerAsync());
            await timers.FireAsync(timer);
            await timers.Host.KillAsync();
            await http.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
            await http.Host.KillAsync();
            return await http.CompletedAsync();
        }
    }

    [Fact]
    public async Task A_writer_that_is_killed_before_its_mark_its_commit_or_its_hint_strands_no_run()
    {
        await using var app = await TimerApp.StartAsync();
        await using var timer = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow<Echo>(), platform: app.Platform);
        await app.AddSharedAsync("acme");
        foreach (var table in (string[])["wake_index", "history"])
        {
            await timer.SettleAsync();
            await using (var blocker = await Sql.ConnectAsync(app.Platform))
            {
                await blocker.ScalarAsync<object>($"BEGIN; LOCK delphi.{table} IN EXCLUSIVE MODE");
                Task starting = app.PostAsync("tenants/acme/workflows/echo/runs", "1");
                await TenantHost.UntilBlockedByAsync(app.Platform, blocker);
                await app.Host.KillAsync();
                await starting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

                // The server may yet carry out a dead writer's commit, after this drain has found nothing.
                await timer.TickAsync();
            }

            await timer.SettleAsync();
            Assert.Equal(0, await Sql.ScalarAsync<long>(app.Platform, "SELECT count(*) FROM delphi.runs WHERE status <> 'COMPLETED'"));
            Assert.True(table != "wake_index" || await app.CompletedAsync() is null, "A run was committed ahead of its mark.");
            await app.Host.StartWorkerAsync();
        }

        var run = (await app.PostAsync("tenants/acme/workflows/echo/runs", "1")).Is(HttpStatusCode.Accepted)["runId"].GetGuid();
        await app.Host.KillAsync();
        await timer.SettleAsync();
        Assert.Equal(RunStatus.Completed, (await timer.For("acme").GetRun(run).GetAsync()).Status);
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
}
