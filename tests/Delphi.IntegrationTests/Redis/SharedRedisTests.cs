using System.Collections.Concurrent;
using Delphi.Authoring.Workflows;
using Delphi.Redis.Deployments;
using Delphi.Redis.Starts;
using Delphi.Runtime.Notifications;
using Delphi.Store.Runs;
using Delphi.Testing;
using Delphi.TestSupport.Proxy;
using Delphi.TestSupport.Redis;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using StackExchange.Redis;

namespace Delphi.IntegrationTests.Redis;

/// <summary>Two deployments on one Redis, whose databases have one name on two servers; and release 1 beside them.</summary>
public sealed class SharedRedisTests(SharedRedisTests.SecondServer second) : IClassFixture<SharedRedisTests.SecondServer>, IAsyncLifetime
{
    private const string Count = "SELECT count(*) FROM delphi.runs";

    private static readonly StartOptions Buffered = new() { Durability = Durability.Buffered };

    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1));
    private TestRedis _redis = null!;
    private ConnectionMultiplexer _outside = null!;
    private string _ours = "";
    private string _theirs = "";

    private string Name => new NpgsqlConnectionStringBuilder(_ours).Database!;

    private string FirstReleaseStream => $"{{delphi:{Name}:starts}}";

    public async ValueTask InitializeAsync()
    {
        (_redis, _ours) = (await TestRedis.StartAsync(), await TestPostgres.CreateDatabaseAsync());
        _outside = await ConnectionMultiplexer.ConnectAsync(_redis.ConnectionString);
        await Sql.ExecuteAsync(second.ConnectionString, $"CREATE DATABASE {Name}");
        _theirs = new NpgsqlConnectionStringBuilder(second.ConnectionString) { Database = Name }.ConnectionString;
    }

    public async ValueTask DisposeAsync()
    {
        await _outside.DisposeAsync();
        await _redis.DisposeAsync();
    }

    [Fact]
    public async Task Waiting_starts_go_to_their_own_deployment_by_any_host_name_and_not_to_a_copy_of_its_database()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var proxy = await TcpProxy.StartAsync(_ours);
        await MigrateAsCopyAsync();
        await using var theirs = await StartAsync(_theirs);
        await using var blocker = await Sql.ConnectAsync(_ours);
        Guid id;
        await using (var crashing = await StartAsync(proxy.ConnectionString, EngineHelpers.ClientOnly))
        {
            await crashing.StartRunAsync(_flow, 0);
            await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");
            id = (await crashing.StartRunAsync(_flow, 1, Buffered)).Id;
            proxy.Refuse = true;
        }

        await OutwaitAsync(theirs);
        Assert.Equal(0, await Sql.ScalarAsync<long>(_theirs, $"{Count} WHERE id = $1", id));
        await blocker.ScalarAsync<object>("COMMIT");
        await using var successor = await StartAsync(_ours);

        Assert.Equal(2, await successor.Client.Workflow(_flow).GetRun(id).ResultAsync());
    }

    [Fact]
    public async Task A_process_that_has_never_reached_its_database_keeps_its_starts_for_it()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var proxy = await TcpProxy.StartAsync(_ours);
        proxy.Refuse = true;
        await using var theirs = await StartAsync(_theirs);
        await using var ours = await StartAsync(proxy.ConnectionString);
        var run = await ours.StartRunAsync(_flow, 1, Buffered);
        await OutwaitAsync(theirs);

        proxy.Refuse = false;

        Assert.Equal(0, await Sql.ScalarAsync<long>(_theirs, $"{Count} WHERE id = $1", run.Id));
        Assert.Equal(2, await run.ResultAsync());
    }

    [Fact]
    public async Task Starts_that_wait_while_their_database_is_replaced_by_a_copy_reach_the_copy()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using (var before = await StartAsync(_theirs))
        {
            await (await before.StartRunAsync(_flow, 0, Buffered)).ResultAsync();
        }

        await Sql.ExecuteAsync(second.ConnectionString, $"ALTER DATABASE {Name} RENAME TO {Name}_old");
        Guid id;
        await using (var during = await StartAsync(_theirs, EngineHelpers.ClientOnly))
        {
            id = (await during.StartRunAsync(_flow, 1, Buffered)).Id;
        }

        await Sql.ExecuteAsync(second.ConnectionString, $"CREATE DATABASE {Name} TEMPLATE {Name}_old");
        await using var after = await StartAsync(_theirs);

        Assert.Equal(2, await after.Client.Workflow(_flow).GetRun(id).ResultAsync());
    }

    [Fact]
    public async Task What_release_1_left_waiting_is_run_unless_it_is_plainly_another_deployments()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var engine = await StartAsync(_ours);
        var definition = engine.Services.GetRequiredService<WorkflowCatalog>().Get(_flow).Definition.Json;
        var (database, id) = (_outside.GetDatabase(), RunIds.MarkedBuffered(RunIds.Next()));

        await LeaveAsync(RunIds.Next(), "default", definition.Replace("\"flow\"", "\"foreign\"", StringComparison.Ordinal));
        await LeaveAsync(RunIds.Next(), "acme", definition);
        await LeaveAsync(id, "default", definition);

        Assert.Equal(42, await engine.Client.Workflow(_flow).GetRun(id).ResultAsync());
        await Wait.UntilAsync(async () => await database.StreamLengthAsync(FirstReleaseStream) <= 2, "the entry to be acknowledged");
        Assert.Equal((2, 1), (await database.StreamLengthAsync(FirstReleaseStream), await Sql.ScalarAsync<long>(_ours, Count)));

        Task LeaveAsync(Guid run, string tenant, string snapshot) => database.StreamAddAsync(
            FirstReleaseStream,
            [
                new("json", System.Text.Json.JsonSerializer.Serialize(
                    new { tenant, definitions = (string[])[snapshot], runs = new[] { new { id = run, input = "41" } } })),
                new("starts", 1),
            ]);
    }

    [Fact]
    public async Task Hints_reach_their_own_deployment_and_release_1_but_not_the_other()
    {
        var (channel, firstRelease) = (RedisChannel.Literal($"delphi:{Name}:hints"), new ConcurrentQueue<string>());
        (await _outside.GetSubscriber().SubscribeAsync(channel)).OnMessage(message => firstRelease.Enqueue(message.Message.ToString()));
        await using var proxy = await TcpProxy.StartAsync(_ours);
        await using var sender = await StartAsync(proxy.ConnectionString, EngineHelpers.ClientOnly);
        await using var ours = await StartAsync(_ours, EngineHelpers.ClientOnly);
        await using var theirs = await StartAsync(_theirs, EngineHelpers.ClientOnly);
        using var stop = new CancellationTokenSource();
        var (heardByOurs, heardByTheirs) = (await ListenAsync(ours), await ListenAsync(theirs));
        await UntilIdentifiedAsync(sender);

        await sender.Services.GetRequiredService<INotificationChannel>().PublishAsync(["acme"], stop.Token);
        await _outside.GetSubscriber().PublishAsync(channel, "from release 1");

        await Wait.UntilAsync(() => new[] { heardByOurs, heardByTheirs, firstRelease }.All(heard => heard.Contains("from release 1")), "the hints");
        await stop.CancelAsync();
        Assert.Equal(["acme", "from release 1"], heardByOurs.Order(StringComparer.Ordinal));
        Assert.Equal(["from release 1"], heardByTheirs);
        Assert.Equal(["acme", "from release 1"], firstRelease.Where(message => !message.StartsWith("/probe/", StringComparison.Ordinal)));

        async Task<ConcurrentQueue<string>> ListenAsync(Engine engine)
        {
            var (heard, listening) = (new ConcurrentQueue<string>(), new TaskCompletionSource());
            await UntilIdentifiedAsync(engine);
            _ = engine.Services.GetRequiredService<INotificationChannel>().ListenAsync(listening.SetResult, heard.Enqueue, stop.Token);
            await listening.Task.WaitAsync(RunWaits.MaxWait);
            return heard;
        }

        // Until then a host takes every hint for its own.
        static Task UntilIdentifiedAsync(Engine engine) => Wait.UntilAsync(
            async () => await engine.Services.GetRequiredService<DeploymentIdentity>().GetAsync() is not null, "the deployment's id");
    }

    /// <summary>Gives both databases Delphi's schema and the same rows, as restoring one's dump in the other would.</summary>
    private async Task MigrateAsCopyAsync()
    {
        foreach (var database in (string[])[_ours, _theirs])
        {
            await using (var engine = await Engine.StartAsync([_flow], database, EngineHelpers.ClientOnly))
            {
                await engine.Client.CountRunsAsync(new());
            }

            await Sql.ExecuteAsync(database, "UPDATE delphi.migrations SET applied_at = '2026-01-01Z'");
        }
    }

    /// <summary>Gives a deployment the time to take our start, by waiting until it has taken a later one that release 1 abandoned.</summary>
    private async Task OutwaitAsync(Engine other)
    {
        var (id, definition) = (RunIds.Next(), other.Services.GetRequiredService<WorkflowCatalog>().Get(_flow).Definition);
        var entry = StartEntry.Of("default", [new(id, definition, "0")]);
        await other.Client.CountRunsAsync(new());
        var claim = _outside.GetDatabase().CreateTransaction();
        _ = claim.StreamAddAsync(FirstReleaseStream, [new("json", entry.ToJson()), new("starts", 1)]);
        _ = claim.StreamCreateConsumerGroupAsync(FirstReleaseStream, "writers", StreamPosition.Beginning);
        _ = claim.StreamReadGroupAsync(FirstReleaseStream, "writers", "any", StreamPosition.NewMessages);
        await claim.ExecuteAsync();
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(other.Database, $"{Count} WHERE id = $1", id) > 0, "the later start");
    }

    private Task<Engine> StartAsync(string database, Action<DelphiOptions>? configure = null) =>
        Engine.StartAsync([_flow], database, configure, delphi => delphi.AddRedis(_redis.ConnectionString));

    public sealed class SecondServer : IAsyncLifetime
    {
        private EmbeddedPostgres _server = null!;

        public string ConnectionString => _server.ConnectionString;

        public async ValueTask InitializeAsync() => _server = await EmbeddedPostgres.StartAsync(new() { Settings = { ["fsync"] = "off" } });

        public ValueTask DisposeAsync() => _server.DisposeAsync();
    }
}
