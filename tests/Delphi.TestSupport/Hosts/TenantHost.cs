using Delphi.Hosting.Services;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Sweeps;
using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Http;
using Delphi.TestSupport.Workflows;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.TestSupport.Hosts;

/// <summary>A host with many tenants. By default it sends no hint and runs no timer, so nothing happens until the test ticks one.</summary>
internal sealed class TenantHost(Engine engine) : IAsyncDisposable
{
    public Flow<int, int> Twice => (Flow<int, int>)engine.Services.GetServices<Workflow>().First();

    public Engine Engine => engine;

    /// <summary>The platform database's connection string.</summary>
    public string Platform => engine.Database;

    public TenantRegistry Registry => engine.Services.GetRequiredService<TenantRegistry>();

    /// <param name="configure">Changes settings.</param>
    /// <param name="add">Adds workflows or anything else.</param>
    /// <param name="platform">A connection string; a new database if null.</param>
    /// <param name="timers">Whether to run the timers and the listener.</param>
    public static async Task<TenantHost> StartAsync(
        Action<DelphiOptions>? configure = null, Action<DelphiBuilder>? add = null, string? platform = null, bool timers = false) =>
        new(await Engine.StartAsync([new Flow<int, int>(n => n.Then("double", x => x * 2), name: "twice")], platform, add: delphi =>
        {
            delphi.AddTenants().Configure(options => options.Dispatch.Hints = HintTransport.None).Configure(options => configure?.Invoke(options));
            if (!timers)
            {
                RemoveTimers(delphi);
            }

            add?.Invoke(delphi);
        }));

    public static void RemoveTimers(DelphiBuilder delphi) =>
        delphi.Services.Remove(delphi.Services.Single(s => !s.IsKeyedService && s.ImplementationType == typeof(TimerService)));

    /// <summary>Leaves the timers only their first tick, so that whatever happens later is a hint's doing.</summary>
    public static void StopTimers(DelphiOptions options) =>
        options.Timers.WakePeriod = options.Timers.CronPeriod = options.Timers.TimeoutsPeriod = TimeSpan.FromDays(1);

    /// <summary>Makes a host a client that posts its hints to an app.</summary>
    public static void HintDirectly(DelphiOptions options, ApiHost api) =>
        (options.ClientOnly, options.Dispatch.Hints, options.Dispatch.Url, options.Dispatch.Key) =
        (true, HintTransport.Direct, new(api.Http.BaseAddress!, "dispatch/worker"), ApiHost.DispatchKey);

    public static string NameOf(string database) => new NpgsqlConnectionStringBuilder(database).Database!;

    /// <summary>Sets a database's clocks ahead of the real time.</summary>
    public static Task SetClockAheadAsync(string database, double hours) => Sql.ExecuteAsync(database, $"""
        CREATE OR REPLACE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE AS
          $$ SELECT statement_timestamp() + interval '{hours.ToString("F9", System.Globalization.CultureInfo.InvariantCulture)} hours' $$;
        CREATE OR REPLACE FUNCTION delphi.platform_now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT delphi.now()'
        """);

    /// <summary>Waits until some session is waiting for a lock that <paramref name="holder"/> has.</summary>
    public static Task UntilBlockedByAsync(string database, NpgsqlConnection holder, int sessions = 1) => Wait.UntilAsync(
        async () => sessions <= await Sql.ScalarAsync<long>(
            database, "SELECT count(*) FROM pg_stat_activity WHERE $1 = ANY (pg_blocking_pids(pid))", holder.ProcessID),
        "a session to reach the lock",
        RunWaits.MaxWait);

    public DelphiClient For(string tenant) => engine.Client.ForTenant(tenant);

    public string Beside(string name) => new NpgsqlConnectionStringBuilder(Platform) { Database = name }.ConnectionString;

    /// <summary>Registers tenants in the platform's own database, which is the quickest.</summary>
    public async Task AddAsync(params string[] tenants)
    {
        foreach (var tenant in tenants)
        {
            await Registry.AddAsync(tenant, new() { Database = NameOf(Platform) });
        }
    }

    /// <summary>Registers a tenant with a database of its own, and gives its connection string.</summary>
    public async Task<string> AddWithDatabaseAsync(string tenant) => Beside((await Registry.AddAsync(tenant)).Database!);

    public Task<RunHandle<int>> StartRunAsync(string tenant, int input = 1, StartOptions? options = null) =>
        For(tenant).Workflow(Twice).StartAsync(input, options);

    /// <summary>Ticks a timer, waits for the drains that it began, and gives the number of tenants that it dispatched.</summary>
    public async Task<int> TickAsync(Sweep sweep = Sweep.Wake)
    {
        using var timeout = new CancellationTokenSource(RunWaits.MaxWait);
        var count = await engine.Services.GetRequiredService<Sweeper>().SweepAsync(sweep, timeout.Token);
        await engine.Services.GetRequiredService<HintSender>().FlushAsync(timeout.Token);
        await engine.Services.GetRequiredService<Drainer>().WhenDrainedAsync(CancellationToken.None).WaitAsync(timeout.Token);
        return count;
    }

    /// <summary>Ticks the wake timer until no tenant is due.</summary>
    public Task SettleAsync() => Wait.UntilAsync(async () => await TickAsync() == 0, "no tenant to be due", RunWaits.MaxWait);

    /// <summary>Evaluates SQL on a tenant's row of the wake index.</summary>
    public Task<T?> IndexAsync<T>(string tenant, string expression) =>
        Sql.ScalarAsync<T>(Platform, $"SELECT {expression} FROM delphi.wake_index WHERE tenant = $1", tenant);

    public Task<bool> IsDueAsync(string tenant) => IndexAsync<bool>(tenant, "wake_at <= delphi.platform_now()");

    public ValueTask DisposeAsync() => engine.DisposeAsync();
}
