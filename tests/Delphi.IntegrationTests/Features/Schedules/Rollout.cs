using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Internal;

namespace Delphi.IntegrationTests.Features.Schedules;

/// <summary>A platform with the tenant acme, whose time stands still until a test moves it, and on which releases come and go.</summary>
internal sealed class Rollout(string database) : IAsyncDisposable
{
    // What release 1 writes.
    private const string Release1Tick = """
        INSERT INTO delphi.chores (name, done_at) VALUES ('timer_cron', delphi.platform_now())
        ON CONFLICT (name) DO UPDATE SET done_at = excluded.done_at
        """;

    private const string Release1Report = """
        UPDATE delphi.wake_index
        SET wake_at = NULL, timeouts_at = NULL, cron_at = NULL, recheck_at = delphi.platform_now() + '1 day', declarations = 0, failures = 0
        """;

    private readonly List<TenantHost> _hosts = [];

    public static async Task<Rollout> CreateAsync()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await Sql.ExecuteAsync(clock.Database, DelphiSchema.PlatformScript + """
            CREATE OR REPLACE FUNCTION delphi.platform_now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT delphi.now()';
            """);
        var rollout = new Rollout(clock.Database);
        await (await rollout.StartAsync()).AddAsync("acme");
        return rollout;
    }

    /// <summary>Ticks the hosts' timers in turn until none dispatches anything, and fails if they keep each other busy.</summary>
    public static async Task SettleAsync(params TenantHost[] hosts)
    {
        for (var (round, dispatched) = (0, 1); dispatched > 0; round++)
        {
            Assert.True(round < 5, "The tenant is dispatched again and again.");
            dispatched = 0;
            foreach (var host in hosts)
            {
                dispatched += await host.TickAsync(Sweep.Wake) + await host.TickAsync(Sweep.Cron);
            }
        }
    }

    public Task<TenantHost> StartAsync(params Workflow[] workflows) => StartAsync("app", workflows);

    public async Task<TenantHost> StartAsync(string application, params Workflow[] workflows)
    {
        var host = await TenantHost.StartAsync(
            options => options.Dispatch.Linger = TimeSpan.Zero,
            delphi =>
            {
                delphi.Services.AddSingleton<IHostEnvironment>(new HostingEnvironment { ApplicationName = application });
                Array.ForEach(workflows, workflow => delphi.AddWorkflow(workflow));
            },
            database);
        _hosts.Add(host);
        return host;
    }

    public Task AdvanceAsync(int seconds) =>
        Sql.ExecuteAsync(database, "UPDATE delphi.test_clock SET instant = instant + $1", TimeSpan.FromSeconds(seconds));

    /// <summary>The stored schedules, as "id cron".</summary>
    public async Task<string> SchedulesAsync() =>
        string.Join(", ", (await _hosts[0].For("acme").ListSchedulesAsync()).Select(schedule => $"{schedule.Id} {schedule.Cron}"));

    /// <summary>Drains the tenant as a release 1 does that has no workflows and is of the application <c>app</c>.</summary>
    public Task DrainAsRelease1Async() =>
        Sql.ExecuteAsync(database, $"UPDATE delphi.schedules SET retired = true WHERE declared_by = 'app'; {Release1Report}");

    /// <summary>Ticks that release's cron timer, and says whether it drained the tenant.</summary>
    public async Task<bool> TickAsRelease1Async()
    {
        await Sql.ExecuteAsync(database, Release1Tick);
        var differs = await Sql.ScalarAsync<bool>(database, "SELECT declarations <> 0 FROM delphi.wake_index");
        await (differs ? DrainAsRelease1Async() : Task.CompletedTask);
        return differs;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var host in _hosts)
        {
            await host.DisposeAsync();
        }
    }
}
