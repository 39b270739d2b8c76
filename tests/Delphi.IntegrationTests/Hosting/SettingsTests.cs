using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Delphi.IntegrationTests.Hosting;

public sealed class SettingsTests
{
    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

    [Fact]
    public async Task A_client_only_host_starts_runs_and_executes_none()
    {
        var refusing = new Flow<int, int>(n => n.Then<int>("add", _ => throw new NonRetryableException("The client ran a step.")));
        await using var client = await Engine.StartAsync([refusing], add: delphi => delphi.ClientOnly());
        var run = await client.StartRunAsync(refusing, 1);
        Assert.Empty((await client.Client.TenantAsync(default)).Workers.Pairs);
        Assert.Equal(["run_started"], await run.HistoryLinesAsync());

        await using var worker = await Engine.StartAsync([_flow], client.Database);

        Assert.Equal(2, await run.ResultAsync());
        Assert.DoesNotContain(client.Logs.Lines, line => line.Contains("LISTEN", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_apps_own_clock_that_stands_still_does_not_stop_the_engine()
    {
        var flow = new Flow<int, int>(n =>
            n.Then("flaky", (value, context) => context.Attempt == 1 ? throw new IOException() : Task.FromResult(value + 1)));
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.Services.AddSingleton<TimeProvider>(new FakeTimeProvider()));

        Assert.Equal(2, await engine.RunAsync(flow, 1));
    }

    [Fact]
    public async Task Settings_come_from_configuration_and_then_from_code()
    {
        var gate = new Gate();
        var flow = EngineHelpers.Held(gate);
        await using var engine = await StartAsync(
            await TestPostgres.CreateDatabaseAsync(),
            ["Delphi:Worker:Lease=00:45:00", "Delphi:Worker:MaxConcurrentSteps=1", "Delphi:Limits:MaxPayloadBytes=3"],
            delphi => delphi.AddWorkflow(flow).Configure(options => options.Worker.MaxConcurrentSteps = 2));

        await engine.StartManyAsync(flow, 5);
        await gate.UntilArrivalsAsync(2);

        Assert.Equal(2, await engine.CountAsync("delphi.queue WHERE lease <> 0 AND due_at > now() + interval '40 minutes'"));
        await Assert.ThrowsAsync<DelphiLimitException>(() => engine.StartRunAsync(flow, 1000));
    }

    private static Task<Engine> StartAsync(string database, string[] settings, Action<DelphiBuilder> add) => Engine.StartAsync(database, services =>
    {
        services.AddSingleton<IConfiguration>(new ConfigurationBuilder().AddCommandLine(settings).Build());
        add(services.AddDelphi(database));
    });
}
