using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Npgsql;

namespace Delphi.IntegrationTests.Monitoring;

// Other tests' transactions on the same server count too, so the tests of vacuum wait for their own to be the oldest.
public sealed class HealthTests
{
    private const string Duration = "delphi.vacuum.blocked.duration";

    private static readonly TimeSpan Long = TimeSpan.FromSeconds(1);

    [Fact]
    public async Task The_metric_and_the_log_show_an_open_transaction_until_it_ends()
    {
        await using var engine = await Engine.StartAsync([], configure: options =>
            (options.Database.LongTransaction, options.Worker.MaxPollInterval) = (Long, options.Worker.PollInterval));
        using var measured = new Measurements(engine.Services);

        await using (var holder = await HoldAsync(engine.Database))
        {
            await Sql.ExecuteAsync(engine.Database, "SELECT pg_current_xact_id()::text");
            await engine.Logs.UntilAsync($"pid {holder.ProcessID} (forgetful) has held a transaction open");
            await Wait.UntilAsync(() => measured.Of("delphi.vacuum.blocked.transactions") is [.., >= 1], "the count of transactions");
            Assert.True(measured.Of(Duration, holder.Database)[^1] >= Long.TotalSeconds);
        }

        await Wait.UntilAsync(() => measured.Of(Duration)[^1] < Long.TotalSeconds, "the metric to fall", RunWaits.MaxWait);
    }

    [Fact]
    public async Task The_health_routes_say_why_the_queue_grows_and_only_the_administrator_learns_who()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Database.LongTransaction = Long));
        var acme = await api.AddTenantAsync("acme");
        await using (NpgsqlConnection inPlatform = await HoldAsync(api.Platform), inTenant = await HoldAsync(acme))
        {
            var named = await UntilAsync("tenants/acme/health", $"pid {inTenant.ProcessID} (forgetful)");
            var open = await UntilAsync("health", "vacuum cannot clean the queue, whose table grows");

            Assert.Equal(("degraded", "degraded"), (named.Text("status"), open.Text("status")));
            Assert.StartsWith("Something has held a transaction open", open["warnings"][0].GetString(), StringComparison.Ordinal);
            (await api.SendAsync(ApiHost.Request(HttpMethod.Get, "tenants/acme/health", key: null))).Is(HttpStatusCode.Unauthorized);
            await api.UntilAsync(await api.StartRunAsync("acme", "echo", "1"));
        }

        Assert.Empty((await UntilAsync("tenants/acme/health", "healthy"))["warnings"].EnumerateArray());

        async Task<Reply> UntilAsync(string path, string says)
        {
            Reply? reply = null;
            await Wait.UntilAsync(
                async () => (reply = await api.GetAsync(path)).Is(HttpStatusCode.OK).Body.Contains(says, StringComparison.Ordinal),
                $"{path} to say '{says}'",
                RunWaits.MaxWait);
            return reply!;
        }
    }

    [Fact]
    public async Task The_health_check_follows_the_database()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        var absent = new Npgsql.NpgsqlConnectionStringBuilder(database) { Database = "absent" }.ToString();
        await using var healthy = await Engine.StartAsync(
            [], database, options => options.Database.LongTransaction = ApiHost.LongTransaction, d => d.Services.AddHealthChecks().AddDelphi());
        await using var broken = await Engine.StartAsync([], absent, add: delphi => delphi.ClientOnly().Services.AddHealthChecks().AddDelphi());

        Assert.Equal(HealthStatus.Healthy, (await healthy.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status);
        Assert.Equal(HealthStatus.Unhealthy, (await broken.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status);
    }

    // A snapshot, since a write would hold back every other test's database as well.
    private static async Task<NpgsqlConnection> HoldAsync(string database)
    {
        var connection = await Sql.ConnectAsync($"{database};Application Name=forgetful");
        await connection.ScalarAsync<int>("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
        return connection;
    }
}
