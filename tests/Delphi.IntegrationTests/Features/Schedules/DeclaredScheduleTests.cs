using System.Collections.Concurrent;
using Delphi.Samples;
using Delphi.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Internal;
using static Delphi.TestSupport.Dates;

namespace Delphi.IntegrationTests.Features.Schedules;

public sealed class DeclaredScheduleTests
{
    [Fact]
    public async Task Syncing_again_keeps_an_overdue_firing_and_does_not_run_on_init_again()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        DeclaredScheduleOptions onInit = new() { RunOnInit = true };
        await using (var engine = await clock.StartAsync(Declaring(w => w.Schedule("0 9 * * *", 1, onInit))))
        {
            Assert.Equal(Times("2027-01-01 00:00"), await clock.FiringsAsync(engine, "flow"));
        }

        await clock.SetAsync("2027-01-01 12:00");
        await using (var engine = await clock.StartAsync(Declaring(w => w.Schedule("0 9 * * *", 1, onInit))))
        {
            Assert.Equal(Times("2027-01-01 00:00", "2027-01-01 09:00"), await clock.FiringsAsync(engine, "flow"));
        }

        // A second declaration makes the sync write the first one again.
        await clock.SetAsync("2027-01-02 12:00");
        await using var last = await clock.StartAsync(
            Declaring(w => w.Schedule("0 9 * * *", 1, onInit).Schedule("@yearly", 1, new() { Id = "new" })));
        await last.Client.UntilSchedulesAsync("flow", "new");
        Assert.Equal(Times("2027-01-01 00:00", "2027-01-01 09:00", "2027-01-02 09:00"), await clock.FiringsAsync(last, "flow"));
    }

    [Fact]
    public async Task A_schedule_goes_with_its_declaration_and_counts_from_its_return()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        var declaring = Declaring(w => w.Schedule("0 9 * * *", 1, new() { RunOnInit = true }));
        await using (var engine = await clock.StartAsync(declaring))
        {
            Assert.True((await engine.Client.UntilScheduleAsync("flow")).Declared);
            await engine.Client.Workflow(declaring).ScheduleAsync("mine", "@yearly", 1);
        }

        await clock.SetAsync("2027-01-01 12:00");
        await using (var engine = await clock.StartAsync(Declaring(_ => { })))
        {
            await engine.Client.UntilSchedulesAsync("mine");
        }

        await using var last = await clock.StartAsync(Declaring(w => w.Schedule("0 9 * * *", 1, new() { RunOnInit = true })));
        Assert.Equal(Times("2027-01-01 00:00"), await clock.FiringsAsync(last, "flow"));
    }

    [Fact]
    public async Task A_declared_schedule_can_be_paused_but_not_edited_or_removed_even_before_it_is_synced()
    {
        var flow = Declaring(w => w.Schedule("@yearly", 1));
        await using var web = await Engine.StartAsync([flow], add: delphi => Name(delphi.ClientOnly(), "web", "Production"));
        await Assert.ThrowsAsync<DelphiConflictException>(() => web.Client.Workflow(flow).ScheduleAsync("flow", "@daily", 2));

        await using var worker = await Engine.StartAsync([Declaring(w => w.Schedule("@yearly", 1))], web.Database);
        await web.Client.UntilSchedulesAsync("flow");

        var refusal = await Assert.ThrowsAsync<DelphiConflictException>(() => web.Client.RemoveScheduleAsync("flow"));
        Assert.Contains("Change it in code", refusal.Message, StringComparison.Ordinal);
        Assert.True((await web.Client.PauseScheduleAsync("flow")).Paused);
    }

    [Fact]
    public async Task Every_tenant_gets_the_declarations_that_its_filters_allow_and_loses_those_that_go()
    {
        var platform = await TestPostgres.CreateDatabaseAsync();
        await using (var engine = await StartManyAsync(platform, _ => { }))
        {
            var registry = engine.Services.GetRequiredService<TenantRegistry>();
            await registry.AddAsync("acme");
            await UntilIdleAsync(platform);
        }

        await using (var engine = await StartManyAsync(platform, w => w
            .Schedule("@yearly", 1, new() { Id = "all", RunOnInit = true })
            .Schedule("@yearly", 1, new() { Id = "staging", Environments = ["staging"] })
            .Schedule("@yearly", 1, new() { Id = "production", Environments = ["Production"] })
            .Schedule("@yearly", 1, new() { Id = "globex", Tenants = ["globex"] })))
        {
            await engine.Client.ForTenant("acme").UntilSchedulesAsync("all", "staging");
            await engine.Services.GetRequiredService<TenantRegistry>().AddAsync("globex");
            var globex = engine.Client.ForTenant("globex");
            await globex.UntilSchedulesAsync("all", "globex", "staging");
            await globex.GetRun((await globex.RunsOfAsync("all")).Single().RunId).ResultAsync();
            await UntilIdleAsync(platform);
        }

        await using var last = await StartManyAsync(platform, _ => { });
        await last.Client.ForTenant("acme").UntilSchedulesAsync();
        await last.Client.ForTenant("globex").UntilSchedulesAsync();
    }

    [Fact]
    public async Task A_resolvers_tenants_get_their_own_firings_although_they_share_a_database()
    {
        var resolver = new Resolver(await TestPostgres.CreateDatabaseAsync());
        resolver.Tenants.Enqueue("early");
        await using var engine = await StartManyAsync(
            await TestPostgres.CreateDatabaseAsync(),
            w => w.Schedule("*/2 * * * * *", 1),
            delphi => delphi.Services.AddSingleton(resolver),
            delphi => delphi.AddTenants<Resolver>());
        await engine.Client.ForTenant("early").UntilSchedulesAsync("flow");
        resolver.Tenants.Enqueue("late");

        foreach (var tenant in resolver.Tenants.Select(engine.Client.ForTenant))
        {
            await Wait.UntilAsync(
                async () => await tenant.CountRunsAsync(new() { Statuses = [RunStatus.Completed] }) >= 2, "two firings", RunWaits.MaxWait);
            Assert.Distinct((await tenant.RunsOfAsync("flow")).Select(run => run.ScheduledFor));
        }
    }

    [Fact]
    public async Task The_daily_report_counts_runs_at_nine_in_new_york()
    {
        await using var host = await DelphiTestHost.StartAsync(
            delphi => delphi.AddWorkflow<DailyReport>().AddWorkflow<Echo>(), await TestPostgres.ServerAsync());
        await host.WhenIdleAsync();

        // Whatever the time of day, the next run then falls inside the day that the second firing covers.
        var firings = (await host.Client.GetScheduleAsync("daily_report")).NextRuns;
        await host.AdvanceAsync(firings[1].AddHours(-12) - host.Clock.GetUtcNow());
        await host.Client.StartAsync("echo", System.Text.Json.JsonElement.Parse("1"));
        await host.AdvanceAsync(TimeSpan.FromHours(13));

        var runs = await host.Client.RunsOfAsync("daily_report");
        Assert.Equal(firings.Take(2), runs.Select(run => run.ScheduledFor!.Value).TakeLast(2));
        Assert.Equal(TimeSpan.FromHours(9), TimeZoneInfo.ConvertTimeBySystemTimeZoneId(firings[1], "America/New_York").TimeOfDay);

        // The day before's report counts too, except across the 25 hours of autumn's change of clocks.
        var report = await host.Client.Workflow<DailyReport>().GetRun(runs[^1].RunId).ResultAsync();
        Assert.Equal(new("all", firings[1] - firings[0] > TimeSpan.FromDays(1) ? 1 : 2, 0), report);
    }

    private static Flow<int, int> Declaring(Action<WorkflowOptions<int, int>> declare) => new(input => input.Then("same", n => n), declare);

    private static void Name(DelphiBuilder delphi, string application, string environment) =>
        delphi.Services.AddSingleton<IHostEnvironment>(new HostingEnvironment { ApplicationName = application, EnvironmentName = environment });

    // So that only the change of declarations can make the next host visit a tenant.
    private static Task UntilIdleAsync(string platform) => Wait.UntilAsync(
        () => Sql.ScalarAsync<bool>(platform, "SELECT bool_and(wake_at IS NULL) FROM delphi.wake_index"), "idle tenants", RunWaits.MaxWait);

    private static Task<Engine> StartManyAsync(string platform, Action<WorkflowOptions<int, int>> declare, params Action<DelphiBuilder>[] add) =>
        Engine.StartAsync(
            [Declaring(declare)],
            platform,
            options => (options.Tenants.ListEvery, options.Dispatch.Linger) = (TimeSpan.Zero, TimeSpan.Zero),
            delphi =>
            {
                Name(delphi.AddTenants(), "app", "Staging");
                Array.ForEach(add, each => each(delphi));
            });

    private sealed class Resolver(string database) : ITenantResolver
    {
        public ConcurrentQueue<string> Tenants { get; } = new();

        public ValueTask<PostgresDatabase?> ResolveAsync(string tenantId, CancellationToken cancellationToken) =>
            new(Tenants.Contains(tenantId) ? new PostgresDatabase(database) : null);

        public IAsyncEnumerable<string> ListAsync(CancellationToken cancellationToken) => Tenants.ToAsyncEnumerable();
    }
}
