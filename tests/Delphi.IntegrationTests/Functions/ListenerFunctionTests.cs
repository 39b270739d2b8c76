using System.Text.Json;
using Delphi.FunctionsHost.Invocations;
using Delphi.Samples;

namespace Delphi.IntegrationTests.Functions;

[DirectConnection("It needs LISTEN.")]
public sealed class ListenerFunctionTests
{
    [Fact]
    public async Task The_listener_listens_from_the_apps_start_and_not_from_its_next_tick()
    {
        const string Yearly = "0 0 0 1 1 *";
        await using var app = await TimerApp.StartAsync(
            new() { ["Delphi__Dispatch__Hints"] = "Postgres", ["DelphiWakeSchedule"] = Yearly }, options: new() { TimersTick = true });
        await using var client = await TenantHost.StartAsync(
            options => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.Postgres), d => d.AddWorkflow<Echo>(), app.Platform);
        await client.AddAsync("acme");

        await (await client.For("acme").StartAsync("echo", JsonElement.Parse("1"))).ResultAsync();

        Assert.Single(app.Host.Invocations, call => call is { FunctionName: "DelphiListener", IsRunning: true });
    }

    [Fact]
    public async Task A_client_only_app_hints_the_Functions_app_directly_or_through_the_listener_function()
    {
        await using var app = await TimerApp.StartAsync(new() { ["Delphi__Dispatch__Hints"] = "Postgres" });
        await using var direct = await StartClientAsync(options => TenantHost.HintDirectly(options, app));
        await using var notifying = await StartClientAsync(o => (o.ClientOnly, o.Dispatch.Hints) = (true, HintTransport.Postgres));
        await direct.AddAsync("acme");
        await (await EchoAsync(direct)).ResultAsync();
        await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);

        // The first is hinted while nobody listens.
        var early = await EchoAsync(notifying);
        using var stop = new CancellationTokenSource();
        var listening = app.Host.InvokeTimerAsync("DelphiListener", stop.Token);
        await early.ResultAsync();
        await (await EchoAsync(notifying)).ResultAsync();

        Assert.False(listening.IsCompleted);
        await stop.CancelAsync();
        Assert.Equal(new(InvocationStatus.Succeeded), await listening.WaitAsync(RunWaits.MaxWait));

        Task<TenantHost> StartClientAsync(Action<DelphiOptions> configure) =>
            TenantHost.StartAsync(configure, delphi => delphi.AddWorkflow<Echo>(), app.Platform);

        static Task<RunHandle<JsonElement>> EchoAsync(TenantHost client) => client.For("acme").StartAsync("echo", JsonElement.Parse("1"));
    }

    [Fact]
    public async Task The_listener_function_ends_by_itself_and_leaves_no_listener()
    {
        await using var app = await TimerApp.StartAsync(
            new() { ["Delphi__Dispatch__Hints"] = "Postgres", ["DelphiListenerSchedule"] = "*/3 * * * * *" });

        await app.FireAsync("DelphiListener");

        const string Listeners = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN %'";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(app.Platform, Listeners) == 0, "the listener's connection to close");
    }
}
