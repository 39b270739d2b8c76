using System.Diagnostics;
using Delphi.TestSupport.Proxy;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Leaves a database, which is the platform's and two tenants', as a process would that died with runs in every state.</summary>
internal static class EveryState
{
    public static Task<Engine> HostAsync(Workflow[] code, string database, Action<DelphiOptions>? configure = null) =>
        Engine.StartAsync(code, database, configure, delphi => delphi.AddTenants().Services.AddSingleton<IConfiguration>(
            new ConfigurationBuilder().AddInMemoryCollection([new("ConnectionStrings:Acme", database)]).Build()));

    public static void OnlyAClient(DelphiOptions options) => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.None);

    /// <summary>Gives its connection string.</summary>
    public static async Task<string> MakeAsync()
    {
        var (database, second) = (await TestPostgres.CreateDatabaseAsync(), new SecondRelease(hangs: true));
        Workflow[] code = [.. new FirstRelease(hangs: true).Workflows, .. second.Workflows];
        await Sql.ExecuteAsync(database, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);
        var realClocks = await Sql.ScalarAsync<string>(
            database, "SELECT pg_get_functiondef('delphi.now'::regproc) || ';' || pg_get_functiondef('delphi.platform_now'::regproc)");

        // Two years ago, so that whoever opens it finds every wait over.
        await TenantHost.SetClockAheadAsync(database, hours: -2 * 366 * 24);
        await using (var proxy = await TcpProxy.StartAsync(database))
        {
            await using var host = await HostAsync(code, proxy.ConnectionString, options =>
            {
                (options.Worker.Lease, options.Worker.CancellationGrace) = (TimeSpan.FromHours(1), TimeSpan.FromSeconds(1));
                (options.Worker.MaxCachedMethods, options.Events.MaxAttempts) = (0, 1);
            });
            var registry = host.Services.GetRequiredService<TenantRegistry>();
            await registry.AddAsync(FirstReleaseRuns.Tenant, new() { ConnectionName = "Acme" });
            await registry.AddAsync(SecondReleaseRuns.Tenant, new() { ConnectionName = "Acme" });
            await FirstReleaseRuns.StoreAsync(host.Client.ForTenant(FirstReleaseRuns.Tenant));
            await SecondReleaseRuns.StoreAsync(host.Client.ForTenant(SecondReleaseRuns.Tenant), second);
            proxy.Refuse = true;
        }

        // Only now, or the step's holder would have heard of it and stopped.
        await using (var client = await HostAsync(code, database, OnlyAClient))
        {
            var acme = client.Client.ForTenant(FirstReleaseRuns.Tenant);
            await acme.GetRun((await acme.ListRunsAsync(new() { Tags = ["stopping"] })).Items[0].RunId).CancelAsync();
        }

        await Sql.ExecuteAsync(database, realClocks!);
        return database;
    }

    public static async Task DumpAsync(string database, string file)
    {
        var server = new NpgsqlConnectionStringBuilder(database);
        using var dump = Process.Start(new ProcessStartInfo("pg_dump", ["--schema=delphi", "--inserts", "--no-owner", "--no-privileges", server.Database!])
        {
            Environment = { ["PGHOST"] = server.Host, ["PGPORT"] = $"{server.Port}", ["PGUSER"] = server.Username, ["PGPASSWORD"] = server.Password },
            RedirectStandardOutput = true,
        })!;
        var lines = (await dump.StandardOutput.ReadToEndAsync()).Split('\n');
        await dump.WaitForExitAsync();
        Assert.Equal(0, dump.ExitCode);

        // Commands for psql are left out, and so are the frames of stack traces, which name the machine's folders.
        var script = string.Join('\n', lines.Where(line => line.Length > 0 && !line.StartsWith('\\') && !line.StartsWith("--", StringComparison.Ordinal)));
        await File.WriteAllTextAsync(file, System.Text.RegularExpressions.Regex.Replace(script, @" in /[^ ]+:line \d+", "") + "\n");
    }
}
