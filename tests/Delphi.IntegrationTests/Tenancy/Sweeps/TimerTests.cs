using System.Collections.Concurrent;
using Delphi.IntegrationTests.Tenancy.Hints;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Tenancy.Sweeps;

public sealed class TimerTests
{
    [Fact]
    public async Task With_every_hint_dropped_the_hosted_timers_finish_every_run()
    {
        var signal = new Signal<int>("go");
        var flow = new Flow<int, int>(n => n.Sleep("nap", TimeSpan.FromMilliseconds(100)).WaitFor(signal).Then("add", x => x + 1));
        void Configure(DelphiOptions options) =>
            (options.Timers.WakePeriod, options.Dispatch.Linger) = (TimeSpan.FromMilliseconds(20), TimeSpan.Zero);
        await using var first = await TenantHost.StartAsync(Configure, delphi => delphi.AddWorkflow(flow), timers: true);
        await using var second = await TenantHost.StartAsync(Configure, delphi => delphi.AddWorkflow(flow), first.Platform, timers: true);
        await using var client = await TenantHost.StartAsync(EngineHelpers.ClientOnly, delphi => delphi.AddWorkflow(flow), first.Platform);
        await client.AddAsync("t0", "t1", "t2");

        await Task.WhenAll(Enumerable.Range(0, 6).Select(async lane =>
        {
            for (var n = 0; n < 3; n++)
            {
                var run = await client.For($"t{lane % 3}").Workflow(flow).StartAsync(0);
                await run.UntilAsync("nap", StepStatus.Completed);
                await run.SignalAsync(signal, n);
                Assert.Equal(n + 1, await run.ResultAsync());
            }
        }));
    }

    [Fact]
    public async Task A_drain_stays_for_work_due_within_its_linger_and_leaves_the_rest_to_the_timer()
    {
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Linger = TimeSpan.FromMinutes(1));
        await host.AddAsync("acme");
        var later = await host.StartRunAsync("acme", 1, new() { Delay = TimeSpan.FromHours(1) });
        var soon = await host.StartRunAsync("acme", 2, new() { Delay = TimeSpan.FromSeconds(2) });

        Assert.Equal(1, await host.TickAsync());

        Assert.Equal(RunStatus.Completed, (await soon.GetAsync()).Status);
        Assert.NotEqual(RunStatus.Completed, (await later.GetAsync()).Status);
        Assert.InRange((await host.IndexAsync<TimeSpan>("acme", "wake_at - now()")).TotalMinutes, 55, 61);
        Assert.Equal(0, await host.TickAsync());
        await TenantHost.SetClockAheadAsync(host.Platform, 2);
        Assert.Equal(1, await host.TickAsync());
        Assert.Equal(RunStatus.Completed, (await later.GetAsync()).Status);
    }

    [Fact]
    public async Task A_drain_at_the_end_of_its_budget_hints_again()
    {
        var flow = new Flow<int, int>(n => n.Do("work", (_, _) => Task.Delay(300)));
        await using var host = await TenantHost.StartAsync(
            o => (o.Dispatch.Hints, o.Dispatch.Budget, o.Worker.MaxConcurrentSteps) = (HintTransport.Direct, TimeSpan.FromMilliseconds(500), 1),
            delphi => delphi.AddWorkflow(flow));
        await host.AddAsync("acme");

        var runs = await Task.WhenAll(Enumerable.Range(0, 8).Select(n => host.For("acme").Workflow(flow).StartAsync(n)));

        Assert.Equal(28, (await Task.WhenAll(runs.Select(run => run.ResultAsync()))).Sum());
    }

    [Fact]
    public async Task A_tick_opens_no_database_but_those_of_the_tenants_that_are_due()
    {
        await using var writer = await TenantHost.StartAsync();
        var database = await writer.AddWithDatabaseAsync("acme");
        await writer.SettleAsync();
        await Sql.ExecuteAsync(writer.Platform, """
            INSERT INTO delphi.tenants (id, database) SELECT 'idle' || n, current_database() || '_' || n FROM generate_series(1, 10000) n;
            INSERT INTO delphi.wake_index (tenant, wake_at, cron_at, recheck_at)
            SELECT 'idle' || n, now() + interval '1 day', now() + interval '1 day', now() + interval '1 day' FROM generate_series(1, 10000) n
            """);
        ConcurrentQueue<string?> opened = [];
        await using var timer = await TenantHost.StartAsync(
            add: delphi => delphi.ConfigureDataSources(source => opened.Enqueue(source.ConnectionStringBuilder.Database)),
            platform: writer.Platform);

        await Assert.AllAsync(Enum.GetValues<Sweep>(), async sweep => Assert.Equal(0, await timer.TickAsync(sweep)));
        Assert.Equal([TenantHost.NameOf(writer.Platform)], opened);

        await writer.StartRunAsync("acme");
        Assert.Equal(1, await timer.TickAsync());
        Assert.Equal([TenantHost.NameOf(writer.Platform), TenantHost.NameOf(database)], opened);
    }

    [Fact]
    public async Task One_tick_reaches_every_due_tenant_however_many_pages_they_fill()
    {
        var target = new FakeTarget();
        await using var host = await TenantHost.StartAsync(add: delphi => delphi.Services.AddSingleton(new Lazy<IDispatchTarget>(target)));
        await host.TickAsync();
        await Sql.ExecuteAsync(host.Platform, "INSERT INTO delphi.wake_index (tenant, wake_at) SELECT n, now() FROM generate_series(1, 1234) n");

        Assert.Equal(1234, await host.TickAsync());

        Assert.Equal(1234, target.Dispatched.Distinct().Count());
    }

    [Fact]
    public async Task The_slow_recheck_finds_work_that_was_written_without_a_mark()
    {
        await using var host = await TenantHost.StartAsync();
        await host.AddAsync("default");
        await host.SettleAsync();

        // A host with one tenant knows nothing of the wake index.
        await using var stranger = await Engine.StartAsync([host.Twice], host.Platform, EngineHelpers.ClientOnly);
        var run = await stranger.StartRunAsync(host.Twice, 5);
        Assert.Equal(0, await host.TickAsync());

        await TenantHost.SetClockAheadAsync(host.Platform, 25);
        Assert.Equal(1, await host.TickAsync());
        Assert.Equal(10, await run.ResultAsync());
    }

    [Fact]
    public async Task A_run_that_a_drain_lacked_the_code_for_is_taken_up_soon_after_the_code_is_deployed()
    {
        var added = new Flow<int, int>(n => n.Then("new", x => x + 1), name: "added");
        await using var before = await TenantHost.StartAsync();
        await using var after = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(added), platform: before.Platform);
        await after.AddAsync("acme");
        var run = await after.For("acme").Workflow(added).StartAsync(1);
        await before.SettleAsync();

        Assert.True(await before.IndexAsync<bool>("acme", "recheck_at <= now() + interval '1 minute'"));
        await TenantHost.SetClockAheadAsync(before.Platform, 1);
        await after.SettleAsync();
        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
    }
}
