using Delphi.Testing;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

/// <summary>A server of its own that requires a synchronous standby, which is away.</summary>
public sealed class StandbyTests : IAsyncLifetime
{
    private EmbeddedPostgres _server = null!;

    // Each unconfirmed commit waits out the timeout. Every other statement must beat it, on a busy machine too.
    private string Database => new NpgsqlConnectionStringBuilder(_server.ConnectionString) { CommandTimeout = 3 }.ConnectionString;

    public async ValueTask InitializeAsync() => _server = await EmbeddedPostgres.StartAsync(new() { Settings = { ["fsync"] = "off" } });

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [Fact]
    public async Task Nothing_is_acknowledged_that_the_standby_has_not_confirmed_however_often_it_is_repeated()
    {
        var go = new Signal<int>("go");
        var flow = new Flow<int, int>(n => n.WaitFor(go));
        await using var engine = await Engine.StartAsync(
            [flow], Database, options => (options.ClientOnly, options.Database.OutageTolerance) = (true, default));
        var run = await WarmUpAsync(engine, flow);
        await RequireStandbyAsync("absent");
        Func<Task>[] calls =
        [
            () => engine.StartRunAsync(flow, 1, new() { Durability = Durability.Committed, IdempotencyKey = "once" }),
            () => engine.Client.Workflow(flow).StartManyAsync([new StartItem<int>(2) { IdempotencyKey = "many" }]),
            () => run.SignalAsync(go, 1, idempotencyKey: "once"),
            () => engine.Client.PublishAsync(new EventType<int>("paid"), 1, new() { IdempotencyKey = "once" }),
        ];

        foreach (var call in calls.Concat(calls))
        {
            var error = await Assert.ThrowsAsync<DelphiUnavailableException>(call);
            Assert.Matches("standby has not confirmed.*may or may not have taken effect", error.Message);
        }

        await RequireStandbyAsync("");
        await Task.WhenAll(calls.Select(call => call()));
        Assert.Equal(3, await engine.Client.CountRunsAsync());
    }

    [Fact]
    public async Task A_call_is_made_only_once_the_standby_has_its_record()
    {
        var (gate, calls) = (new Gate(), 0);
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            async (value, step) => await gate.PassAsync(value) == 0
                ? 0
                : await step.CallAsync("cards", "charge", _ => Task.FromResult(Interlocked.Increment(ref calls))),
            step => step.Retry(0)));
        await Sql.ExecuteAsync(_server.ConnectionString, DelphiSchema.TenantScript);
        await using var engine = await Engine.StartAsync([flow], Database);
        var run = await engine.StartRunAsync(flow, 1);
        await gate.UntilArrivalsAsync();
        await RequireStandbyAsync("absent");

        gate.Open();
        await engine.Logs.UntilAsync("standby has not confirmed");

        Assert.Equal(0, calls);
        await RequireStandbyAsync("");
        Assert.Equal(1, await run.ResultAsync());
    }

    private async Task<RunHandle> WarmUpAsync(Engine engine, Flow<int, int> flow)
    {
        await Sql.ExecuteAsync(_server.ConnectionString, DelphiSchema.TenantScript);
        return await engine.StartRunAsync(flow, 0);
    }

    // A reload takes effect a moment later. A commit that is cancelled at once shows whether it has.
    private async Task RequireStandbyAsync(string names)
    {
        await Sql.ExecuteAsync(_server.ConnectionString, $"ALTER SYSTEM SET synchronous_standby_names = '{names}'");
        await Sql.ExecuteAsync(_server.ConnectionString, "SELECT pg_reload_conf()");
        await Wait.UntilAsync(
            async () =>
            {
                await using var connection = await Sql.ConnectAsync(Database);
                var waited = false;
                connection.Notice += (_, _) => waited = true;
                await connection.ScalarAsync<object>("SELECT lo_create(0)");
                return waited == (names != "");
            },
            "the setting to take effect");
    }
}
