using System.Net;
using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Invocations;
using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Hosts;
using Delphi.TestSupport.Workflows;
using Npgsql;

namespace Delphi.TestSupport.Http;

/// <summary>What the tests of timers and long steps share.</summary>
internal static class TimerApp
{
    public const string Order = """{"sku":"pen","quantity":1,"amount":5,"address":"here"}""";

    /// <summary>Starts the app with its timers' schedules set, and hints dropped unless the settings say otherwise.</summary>
    public static async Task<FunctionsApi> StartAsync(
        Dictionary<string, string>? settings = null, string? platform = null, FunctionsHostOptions? options = null) => await FunctionsApi.StartAsync(
        values =>
        {
            values["DelphiWakeSchedule"] = values["DelphiCronSchedule"] = values["DelphiTimeoutsSchedule"] = "*/10 * * * * *";
            values["DelphiListenerSchedule"] = "0 0 0 1 1 *";
            values["Delphi__Dispatch__Hints"] = "None";
            foreach (var (name, value) in settings ?? [])
            {
                values[name] = value;
            }
        },

        // A statement that the test holds up must wait for as long as the test likes.
        platform ?? new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { CommandTimeout = 0 }.ConnectionString,
        options);

    /// <summary>Registers tenants in the platform's own database.</summary>
    public static async Task AddSharedAsync(this ApiHost app, params string[] tenants)
    {
        foreach (var tenant in tenants)
        {
            (await app.PutAsync($"tenants/{tenant}", $$"""{"database":"{{TenantHost.NameOf(app.Platform)}}"}""")).Is(HttpStatusCode.OK);
        }
    }

    /// <summary>Makes the order workflow's step <c>reserve_stock</c> last until the connection is closed.</summary>
    public static async Task<NpgsqlConnection> HoldStockAsync(this ApiHost app)
    {
        var blocker = await Sql.ConnectAsync(app.Platform);
        await blocker.ScalarAsync<object>(
            "CREATE TABLE sample_reservations (id bigint GENERATED ALWAYS AS IDENTITY, tenant text, sku text, quantity integer)");
        await blocker.ScalarAsync<object>("BEGIN; LOCK sample_reservations");
        return blocker;
    }

    public static async Task FireAsync(this FunctionsApi app, string timer) =>
        Assert.Equal(new(InvocationStatus.Succeeded), await app.Host.InvokeTimerAsync(timer).WaitAsync(RunWaits.MaxWait));

    public static Task<bool> IsAnyDueAsync(this ApiHost app) =>
        Sql.ScalarAsync<bool>(app.Platform, "SELECT EXISTS (SELECT FROM delphi.wake_index WHERE wake_at <= delphi.platform_now())");

    /// <summary>The tenants of the completed runs, apart from the samples' daily report, in order.</summary>
    public static Task<string?> CompletedAsync(this ApiHost app) => Sql.ScalarAsync<string>(
        app.Platform, "SELECT string_agg(tenant, ' ' ORDER BY tenant) FROM delphi.runs WHERE status = 'COMPLETED' AND workflow <> 'daily_report'");
}
