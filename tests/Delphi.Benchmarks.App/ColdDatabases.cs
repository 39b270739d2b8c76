using System.Diagnostics;
using Npgsql;

namespace Delphi.Benchmarks.App;

/// <summary>A run for each of a thousand tenants with a database of their own, none of which has a connection.</summary>
internal static class ColdDatabases
{
    private const int Tenants = 1000;

    /// <summary>The databases take minutes to make, so a later go on the same platform database uses them again.</summary>
    public static async Task<Dictionary<string, double>> RunAsync(Trial trial)
    {
        if (await trial.Probe.ScalarAsync<bool>("SELECT to_regclass('delphi.tenants') IS NULL"))
        {
            await CreateAsync(trial);
        }

        await using var host = await trial.StartAsync(configure: delphi => delphi.AddTenants());
        var clock = Stopwatch.StartNew();
        await Trial.CallAsync(Tenants, async n =>
        {
            var run = await host.Client.ForTenant($"t{n}").Workflow<Chain>().StartAsync(new Counter(n), Trial.Committed);
            Trial.Require((await run.GetResultAsync()).N == n + 3, "each tenant's run has its own output");
        });
        Dictionary<string, double> figures = new() { ["tenants/s"] = Tenants / clock.Elapsed.TotalSeconds };

        // Or the next go would begin with this one's last drains.
        await trial.Probe.UntilNoneAsync("delphi.wake_index WHERE wake_at IS NOT NULL");
        figures["tenants/s by bare SQL"] = await BareSql.ColdDatabasesAsync(trial, TemplateOf(trial), Tenants);
        return figures;
    }

    private static string TemplateOf(Trial trial) => $"{new NpgsqlConnectionStringBuilder(trial.Database).Database}_template";

    private static async Task CreateAsync(Trial trial)
    {
        var template = TemplateOf(trial);
        await trial.Probe.ScalarAsync<object?>($"CREATE DATABASE {template} TEMPLATE template0");
        var location = new NpgsqlConnectionStringBuilder(trial.Database) { Database = template, Pooling = false };
        await new Probe(location.ConnectionString).ScalarAsync<object?>(DelphiSchema.TenantScript);
        await using var host = await trial.StartAsync(configure: delphi => delphi.AddTenants());
        await Parallel.ForAsync(0, Tenants, async (n, cancellation) =>
        {
            await trial.Probe.ScalarAsync<object?>($"CREATE DATABASE {template}_{n} TEMPLATE {template}");
            await host.Registry.AddAsync($"t{n}", new() { Database = $"{template}_{n}" }, cancellation);
        });
        await trial.Probe.UntilNoneAsync("delphi.wake_index WHERE wake_at IS NOT NULL");
        await trial.Probe.ScalarAsync<object?>("CHECKPOINT");
    }
}
