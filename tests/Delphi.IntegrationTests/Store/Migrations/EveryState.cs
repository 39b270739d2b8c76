using System.Diagnostics;
using System.Text.Json;
using Delphi.TestSupport.Proxy;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>Leaves a database, which is both the platform's and the tenant's, as a process would that died with runs in every state.</summary>
internal static class EveryState
{
    public static Task<Engine> HostAsync(FirstRelease code, string database, Action<DelphiOptions>? configure = null) =>
        Engine.StartAsync(code.Workflows, database, configure, delphi => delphi.AddTenants().Services.AddSingleton<IConfiguration>(
            new ConfigurationBuilder().AddInMemoryCollection([new("ConnectionStrings:Acme", database)]).Build()));

    public static void OnlyAClient(DelphiOptions options) => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.None);

    /// <summary>Gives its connection string.</summary>
    public static async Task<string> MakeAsync()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, DelphiSchema.PlatformScript + DelphiSchema.TenantScript);
        var realClocks = await Sql.ScalarAsync<string>(
            database, "SELECT pg_get_functiondef('delphi.now'::regproc) || ';' || pg_get_functiondef('delphi.platform_now'::regproc)");

        // Two years ago, so that whoever opens it finds every wait over.
        await TenantHost.SetClockAheadAsync(database, hours: -2 * 366 * 24);
        await using (var proxy = await TcpProxy.StartAsync(database))
        {
            await using var host = await HostAsync(new(hangs: true), proxy.ConnectionString, options =>
                (options.Worker.Lease, options.Worker.CancellationGrace, options.Events.MaxAttempts) = (TimeSpan.FromHours(1), TimeSpan.FromSeconds(1), 1));
            await host.Services.GetRequiredService<TenantRegistry>().AddAsync("acme", new() { ConnectionName = "Acme" });
            await FillAsync(host.Client.ForTenant("acme"));
            proxy.Refuse = true;
        }

        // Only now, or the step's holder would have heard of it and stopped.
        await using (var client = await HostAsync(new(hangs: true), database, OnlyAClient))
        {
            var acme = client.Client.ForTenant("acme");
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

    private static async Task FillAsync(DelphiClient client)
    {
        await UntilAsync("completed", "plain", RunStatus.Completed);
        await UntilAsync("failed", "failing", RunStatus.Failed);
        await UntilAsync("delayed", "plain", RunStatus.Delayed, TimeSpan.FromHours(1));
        await UntilAsync("operator", "acting", RunStatus.WaitingHuman);
        await (await UntilAsync("asking", "asking", RunStatus.WaitingHuman)).SignalAsync(FirstRelease.Go, 5, "early");
        await (await AtAsync("paused", "sleeping", "nap", StepStatus.Sleeping)).PauseAsync();
        await (await AtAsync("cancelled", "sleeping", "nap", StepStatus.Sleeping)).CancelAsync(reason: "Not needed.");
        await (await AtAsync("sleeping", "sleeping", "nap", StepStatus.Sleeping)).Stream<string>("log").WriteAsync("before");
        await AtAsync("signal", "limited", "go", StepStatus.WaitingSignal);
        await UntilAsync("pending", "limited", RunStatus.Pending);
        await AtAsync("leased", "leased", "held", StepStatus.Running);
        await AtAsync("parent", "parent", "child", StepStatus.WaitingChild);
        await AtAsync("labelled", "labelled", "remote", StepStatus.Queued);
        await RecordedAsync(await StartAsync("retrying", "retrying"), "step_retrying", 1);
        await RecordedAsync(await StartAsync("fanned", "fanned"), "step_started", 4);
        await RecordedAsync(await StartAsync("looping", "looping", input: "1"), "step_started", 2);
        await RecordedAsync(await StartAsync("rolling-back", "saga"), "rollback_started", 1);
        await (await StartAsync("secret", "secret", input: """{"number": "4111111111111111"}""")).ResultAsync();
        await AtAsync("stopping", "leased", "held", StepStatus.Running);
        await client.ScheduleAsync("yearly", "triggered", "0 0 1 1 *", JsonElement.Parse("9"));
        await client.PublishAsync(FirstRelease.Happened, 7, new() { IdempotencyKey = "dead" });
        await client.CreateKeyAsync(KeyRole.Reader, "reports");
        await client.InviteWorkerAsync("box", ["gpu"]);

        Task<RunHandle<JsonElement>> StartAsync(string tag, string workflow, TimeSpan? delay = null, string input = "3") =>
            client.StartAsync(workflow, JsonElement.Parse(input), new() { Tags = [tag], IdempotencyKey = tag, Delay = delay });

        async Task<RunHandle> UntilAsync(string tag, string workflow, RunStatus status, TimeSpan? delay = null) =>
            client.GetRun((await (await StartAsync(tag, workflow, delay)).UntilAsync(status)).RunId);

        async Task<RunHandle> AtAsync(string tag, string workflow, string step, StepStatus status) =>
            client.GetRun((await (await StartAsync(tag, workflow)).UntilAsync(step, status)).RunId);

        static Task RecordedAsync(RunHandle run, string entry, int times) => Wait.UntilAsync(
            async () => (await run.GetHistoryAsync()).Count(each => each.Type == entry) >= times, $"{times} of {entry}", RunWaits.MaxWait);
    }
}
