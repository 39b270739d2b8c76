using System.Net;
using Delphi.Tenancy.Sweeps;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Tenancy.Sweeps;

public sealed class DispatchAheadTests
{
    [Fact]
    public async Task One_tick_serves_a_delay_and_a_firing_that_fall_due_before_the_next_and_neither_begins_early()
    {
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Linger = TimeSpan.FromSeconds(2));
        await host.AddAsync("delay", "cron");
        var due = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() + 3600);
        await host.StartRunAsync("delay", options: new() { Delay = due - DateTimeOffset.UtcNow });
        await host.For("cron").Workflow(host.Twice).ScheduleAsync("s", $"{due.Second} {due.Minute} {due.Hour} * * *", 1);
        await host.SettleAsync();

        // However long that took, both are now due in 4 s.
        await TenantHost.SetClockAheadAsync(host.Platform, (due.AddSeconds(-4) - DateTimeOffset.UtcNow).TotalHours);
        await host.Engine.Services.GetRequiredService<TimerTicks>().TickAsync(Sweep.Wake, TimeSpan.FromSeconds(20), CancellationToken.None);

        // On a machine that stalls for those seconds, the firing is the cron timer's.
        var wasLate = await host.IndexAsync<bool>("cron", "cron_at < delphi.platform_now()");
        await (wasLate ? host.TickAsync(Sweep.Cron) : Task.CompletedTask);

        const string Ended = "SELECT count(*) FROM delphi.runs WHERE status = 'COMPLETED' AND ended_at >= $1";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(host.Platform, Ended, due) == 2, "both runs");
    }

    [Fact]
    public async Task Small_dispatches_whose_drains_go_on_do_not_wait_for_each_other()
    {
        var gate = new Gate();
        await using var api = await KestrelApi.StartAsync(map: app => app.Map("/api/dispatch/worker", async context =>
        {
            context.Response.StatusCode = StatusCodes.Status202Accepted;
            await context.Response.WriteAsync(" ");
            await context.Response.Body.FlushAsync();
            await gate.PassAsync(0, context.RequestAborted);
        }));
        await using var timer = await TenantHost.StartAsync(
            options => (options.Dispatch.Url, options.Dispatch.Key) = (new(api.Http.BaseAddress!, "dispatch/worker"), ApiHost.DispatchKey));
        var dispatcher = timer.Engine.Services.GetRequiredService<SweepDispatcher>();

        // Four at a time, for two seconds each, would outlast the wait.
        await Task.WhenAll(Enumerable.Range(0, 200).Select(n => dispatcher.DispatchAsync([$"t{n}"], isUrgent: false, CancellationToken.None)))
            .WaitAsync(RunWaits.MaxWait);

        await gate.UntilArrivalsAsync(200);
        gate.Open();
    }

    [Fact]
    public async Task Six_hundred_rechecks_take_three_requests()
    {
        var posts = 0;
        await using var api = await KestrelApi.StartAsync(TenantHost.RemoveTimers, map: app =>
        {
            app.Use((context, next) =>
            {
                Interlocked.Increment(ref posts);
                return next(context);
            });
            app.MapDelphi();
        });
        await using var timer = await TenantHost.StartAsync(
            options => (options.Dispatch.Url, options.Dispatch.Key) = (new(api.Http.BaseAddress!, "dispatch/worker"), ApiHost.DispatchKey),
            platform: api.Platform);
        await timer.AddAsync("first");
        await timer.SettleAsync();
        await Sql.ExecuteAsync(api.Platform, """
            WITH added AS (INSERT INTO delphi.tenants (id, database) SELECT 't' || n, current_database() FROM generate_series(1, 600) n RETURNING id)
            INSERT INTO delphi.wake_index (tenant, recheck_at) SELECT id, now() FROM added
            """);
        Volatile.Write(ref posts, 0);

        Assert.Equal(600, await timer.TickAsync());

        await Wait.UntilAsync(
            () => Sql.ScalarAsync<bool>(api.Platform, "SELECT bool_and(recheck_at > now() AND failures = 0) FROM delphi.wake_index"),
            "every tenant's report",
            RunWaits.MaxWait);
        Assert.Equal(3, posts);
    }

    [Fact]
    public async Task A_batch_does_not_wait_for_a_drain_that_it_only_joined()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("hold", gate));
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(flow));
        await api.AddTenantAsync("acme");
        await api.StartRunAsync("acme", "flow", "1");
        await gate.UntilArrivalsAsync();

        Assert.Equal("ended", (await api.PostAsync("dispatch/worker", """{"tenantIds":["acme"]}""")).Text("result"));
    }

    [Fact]
    public async Task A_batch_is_drained_inside_its_request_though_one_tenant_is_unknown_and_a_bad_one_is_refused()
    {
        await using var api = await KestrelApi.StartAsync(
            delphi => TenantHost.RemoveTimers(delphi.Configure(options => options.Dispatch.Hints = HintTransport.None)));
        await api.AddTenantAsync("acme");

        // A buffered start could be written after the drain has looked.
        var run = (await api.PostAsync("tenants/acme/workflows/echo/runs?durability=inserted", "1")).Is(HttpStatusCode.Accepted).Location;

        var reply = (await api.PostAsync("dispatch/worker", """{"tenantIds":["nobody","acme","acme"]}""")).Is(HttpStatusCode.Accepted);

        Assert.Equal((2, "ended", "COMPLETED"), (reply["tenants"].GetInt32(), reply.Text("result"), (await api.GetAsync(run)).Text("status")));
        foreach (var bad in (string[])["[]", "[null]", """[""]""", """["acme"],"tenantId":"acme" """])
        {
            (await api.PostAsync("dispatch/worker", $$"""{"tenantIds":{{bad}}}""")).IsProblem(HttpStatusCode.BadRequest);
        }
    }
}
