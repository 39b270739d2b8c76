using System.Text.Json;
using Delphi.Samples;
using Delphi.TestSupport.Redis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Options;
using StackExchange.Redis;

namespace Delphi.IntegrationTests.Tenancy.Hints;

/// <summary>The timers are stopped throughout, so only a hint can get a run done.</summary>
public sealed class HintTransportTests
{
    private const string Listening = "works, so new work is picked up at once";
    private const string Listeners = "FROM pg_stat_activity WHERE datname ^@ current_database() AND query LIKE 'LISTEN %'";

    private static readonly string[] Tenants = ["a", "b", "c", "d"];

    [Fact]
    public async Task A_direct_hint_is_posted_with_the_dispatch_key_and_again_if_the_endpoint_is_busy()
    {
        var posts = 0;
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(TenantHost.StopTimers), map: app =>
        {
            app.Use((context, next) => context.Request.Path == "/api/dispatch/worker" && Interlocked.Increment(ref posts) <= 2
                ? Results.StatusCode(StatusCodes.Status503ServiceUnavailable).ExecuteAsync(context)
                : next());
            app.MapDelphi();
        });
        await using var client = await TenantHost.StartAsync(
            options => TenantHost.HintDirectly(options, api), delphi => delphi.AddWorkflow<Echo>(), api.Platform);
        await client.AddAsync("acme");

        var run = await client.For("acme").StartAsync("echo", JsonElement.Parse("7"));

        Assert.Equal(7, (await run.ResultAsync()).GetInt32());
        await Wait.UntilAsync(() => Volatile.Read(ref posts) >= 3, "the hint to be repeated");
    }

    [Fact]
    public async Task A_hint_with_the_wrong_key_is_logged_and_its_run_stays_due()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Dispatch.Key = "another"));
        await using var client = await TenantHost.StartAsync(options => TenantHost.HintDirectly(options, api));
        await client.AddAsync("acme");

        await client.StartRunAsync("acme");

        await client.Engine.Logs.UntilAsync("answered 401");
        Assert.True(await client.IsDueAsync("acme"));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task NOTIFY_reaches_every_tenant_through_one_listener_which_rescans_when_it_has_been_cut_off()
    {
        await using var worker = await StartAsync(HintTransport.Postgres);
        await using var client = await StartAsync(HintTransport.Postgres, worker.Platform);

        await RunEverywhereAsync(worker, client);
        await client.AddWithDatabaseAsync("apart");
        Assert.Equal(2, await (await client.StartRunAsync("apart")).ResultAsync());
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(worker.Platform, $"SELECT count(*) {Listeners}") == 1, "one listener");

        await using var silent = await TenantHost.StartAsync(platform: worker.Platform);
        var unheard = await silent.StartRunAsync("a");
        await Sql.ExecuteAsync(worker.Platform, $"SELECT pg_terminate_backend(pid) {Listeners}");
        Assert.Equal(2, await unheard.ResultAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Redis_reaches_every_tenant_through_one_subscription_and_what_it_loses_is_found_on_its_return(bool garnet)
    {
        await using var redis = await TestRedis.StartAsync(garnet);
        await using var worker = await StartAsync(HintTransport.Redis, redis: redis);
        await using var client = await StartAsync(HintTransport.Redis, worker.Platform, redis);

        await RunEverywhereAsync(worker, client);
        await using (var connection = await ConnectionMultiplexer.ConnectAsync(redis.ConnectionString))
        {
            var channel = RedisChannel.Literal($"delphi:{TenantHost.NameOf(worker.Platform)}:hints");
            await Wait.UntilAsync(async () => await connection.GetSubscriber().PublishAsync(channel, "a") == 1, "one subscriber");
        }

        await redis.KillAsync();
        await worker.Engine.Logs.UntilAsync("Redis does not work");
        var unheard = await client.StartRunAsync("a");
        await client.Engine.Logs.UntilAsync("could not be announced");
        await redis.RestartAsync();
        Assert.Equal(2, await unheard.ResultAsync());
        await Wait.UntilAsync(() => worker.Engine.Logs.Lines.Count(line => line.Contains(Listening, StringComparison.Ordinal)) > 1, "the listener");
    }

    [Fact]
    public async Task A_deep_backlog_draws_as_many_drains_as_are_allowed()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("hold", (x, step) => gate.PassAsync(x, step.CancellationToken)));
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(flow).Configure(TenantHost.StopTimers).Configure(options =>
            (options.Worker.MaxConcurrentSteps, options.Dispatch.MaxDrainsPerTenant) = (2, 3)));

        // Its address is known only now.
        api.Services.Settings().Dispatch.Url = new(api.Http.BaseAddress!, "dispatch/worker");
        await using var client = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(flow), platform: api.Platform);
        await client.AddAsync("acme");
        var runs = await Task.WhenAll(Enumerable.Range(0, 20).Select(n => client.For("acme").Workflow(flow).StartAsync(n)));

        var first = api.PostAsync("dispatch/worker", """{"tenantId":"acme"}""");
        await gate.UntilArrivalsAsync(6);

        Assert.Equal("joined", (await api.PostAsync("dispatch/worker", """{"tenantId":"acme"}""")).Text("result"));
        Assert.Equal(6, gate.Arrivals);
        gate.Open();
        Assert.Equal(190, (await Task.WhenAll(runs.Select(run => run.ResultAsync()))).Sum());
        await first;
    }

    [Fact]
    public async Task Settings_with_which_no_hint_could_arrive_stop_the_host_from_starting()
    {
        var platform = await TestPostgres.ServerAsync();
        (Action<DelphiOptions> Configure, string Names)[] cases =
        [
            (o => (o.ClientOnly, o.Dispatch.Hints) = (true, HintTransport.Direct), "Delphi:Dispatch:Url"),
            (o => o.Dispatch.Url = new("http://127.0.0.1/api/dispatch/worker"), "Delphi:Dispatch:Key"),
            (o => (o.Dispatch.Url, o.Dispatch.Key) = (new("worker", UriKind.Relative), "key"), "absolute"),
        ];
        await Assert.AllAsync(cases, async each => Assert.Contains(
            each.Names,
            (await Assert.ThrowsAsync<OptionsValidationException>(() => TenantHost.StartAsync(each.Configure, platform: platform))).Message));

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => StartAsync(HintTransport.Redis, platform));
        Assert.Contains("AddRedis", error.Message);
    }

    // A host that joins an existing platform is a client.
    private static Task<TenantHost> StartAsync(HintTransport hints, string? platform = null, TestRedis? redis = null) => TenantHost.StartAsync(
        options => (options.Dispatch.Hints, options.ClientOnly) = (hints, platform is not null),
        delphi => (redis is null ? delphi : delphi.AddRedis(redis.ConnectionString)).Configure(TenantHost.StopTimers),
        platform,
        timers: true);

    private static async Task RunEverywhereAsync(TenantHost worker, TenantHost client)
    {
        await worker.Engine.Logs.UntilAsync(Listening);
        foreach (var tenant in Tenants)
        {
            await client.AddAsync(tenant);
            Assert.Equal(6, await (await client.StartRunAsync(tenant, 3)).ResultAsync());
        }
    }
}
