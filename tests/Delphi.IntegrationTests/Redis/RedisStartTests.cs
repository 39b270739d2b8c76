using Delphi.TestSupport.Proxy;
using Delphi.TestSupport.Redis;
using StackExchange.Redis;

namespace Delphi.IntegrationTests.Redis;

public sealed class RedisStartTests : IAsyncLifetime
{
    private const string Count = "SELECT count(*) FROM delphi.runs";

    private static readonly StartOptions Buffered = new() { Durability = Durability.Buffered };

    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1), workflow => workflow.Attribute("number", n => $"#{n}"));
    private TestRedis _redis = null!;
    private string _database = "";

    private string Stream => $"{{delphi:{new Npgsql.NpgsqlConnectionStringBuilder(_database).Database}:starts}}";

    public async ValueTask InitializeAsync() => (_redis, _database) = (await TestRedis.StartAsync(), await TestPostgres.CreateDatabaseAsync());

    public ValueTask DisposeAsync() => _redis.DisposeAsync();

    [Fact]
    public async Task Starts_stay_in_the_stream_until_Postgres_has_them_and_outlive_their_process()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var outside = await ConnectionMultiplexer.ConnectAsync(_redis.ConnectionString);
        await using var proxy = await TcpProxy.StartAsync(_database);
        proxy.Refuse = true;
        List<Guid> ids = [];
        await using (var crashing = await StartAsync(proxy.ConnectionString, EngineHelpers.ClientOnly))
        {
            for (var n = 0; n < 20; n++)
            {
                ids.Add((await crashing.StartRunAsync(_flow, n, Buffered with { Tags = ["relayed"], Priority = Priority.High })).Id);
            }

            await crashing.Logs.UntilAsync("stay in Redis");
        }

        Assert.Equal(20, await outside.GetDatabase().StreamLengthAsync(Stream));
        await using var successor = await StartAsync(_database);

        Assert.Equal(Enumerable.Range(1, 20), await Task.WhenAll(ids.Select(id => successor.Client.Workflow(_flow).GetRun(id).ResultAsync())));
        Assert.Equal(20, await successor.Client.CountRunsAsync(new() { Tags = ["relayed"] }));
        Assert.Equal(1, await successor.Client.CountRunsAsync(new() { Search = "#7" }));
        await Wait.UntilAsync(async () => await outside.GetDatabase().StreamLengthAsync(Stream) == 0, "the entries to be acknowledged");
    }

    [Fact]
    public async Task An_entry_that_is_delivered_twice_makes_one_run()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var outside = await ConnectionMultiplexer.ConnectAsync(_redis.ConnectionString);
        await using var engine = await StartAsync(_database);
        await engine.RunAsync(_flow, 0);
        await using var blocker = await Sql.ConnectAsync(_database);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");
        var run = await engine.StartRunAsync(_flow, 1, Buffered);
        var stream = await StreamWithEntriesAsync(outside);
        var entry = Assert.Single(await outside.GetDatabase().StreamRangeAsync(stream));

        await outside.GetDatabase().StreamAddAsync(stream, entry.Values);
        await using var rival = await StartAsync(_database);
        await blocker.ScalarAsync<object>("COMMIT");

        await Wait.UntilAsync(async () => await outside.GetDatabase().StreamLengthAsync(stream) == 0, "both entries to be acknowledged");
        Assert.Equal(2, await run.ResultAsync());
        Assert.Single(await run.GetHistoryAsync(), each => each.Type == "step_completed");
        Assert.Equal(2, await blocker.ScalarAsync<long>(Count));
    }

    [Fact]
    public async Task Starts_go_straight_to_Postgres_while_Redis_is_down_and_through_it_again_afterwards()
    {
        await using var engine = await StartAsync(_database);
        Assert.Equal(2, await (await engine.StartRunAsync(_flow, 1, Buffered)).ResultAsync());

        await _redis.KillAsync();
        Assert.Equal(3, await (await engine.StartRunAsync(_flow, 2, Buffered)).ResultAsync());
        await engine.Logs.UntilAsync("go straight to Postgres");

        await _redis.RestartAsync();
        await (_redis.IsReal ? engine.Logs.UntilAsync("Redis is back") : Task.CompletedTask);
        Assert.Equal(4, await (await engine.StartRunAsync(_flow, 3, Buffered)).ResultAsync());
        Assert.Equal(3, await Sql.ScalarAsync<long>(_database, Count));
    }

    [Fact]
    public async Task A_full_stream_overflows_to_the_buffer_and_then_pushes_back()
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no streams; install redis-server.");
        await using var engine = await StartAsync(_database, options => (options.Buffer.MaxStarts, options.Buffer.WaitForRoom) = (2, TimeSpan.Zero));
        await engine.RunAsync(_flow, 0);
        await using var blocker = await Sql.ConnectAsync(_database);
        await blocker.ScalarAsync<object>("BEGIN; LOCK delphi.runs");
        List<RunHandle<int>> runs = [];
        for (var n = 0; n < 4; n++)
        {
            runs.Add(await engine.StartRunAsync(_flow, n, Buffered));
        }

        await Assert.ThrowsAsync<DelphiBusyException>(() => engine.StartRunAsync(_flow, 4, Buffered));

        await blocker.ScalarAsync<object>("COMMIT");
        Assert.Equal(Enumerable.Range(1, 4), await Task.WhenAll(runs.Select(run => run.ResultAsync())));
    }

    [Fact]
    public async Task A_ready_step_wakes_another_hosts_worker_through_Redis()
    {
        await using var worker = await StartAsync(_database, EngineHelpers.NeverPoll);
        await using var client = await StartAsync(_database, EngineHelpers.ClientOnly);
        await worker.Logs.UntilAsync("Redis works");

        for (var n = 0; n < 3; n++)
        {
            Assert.Equal(n + 1, await client.RunAsync(_flow, n));
        }

        Assert.Equal(0, await Sql.ScalarAsync<long>(
            _database, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query ^@ 'LISTEN'"));
    }

    private static async Task<RedisKey> StreamWithEntriesAsync(ConnectionMultiplexer redis) =>
        await redis.GetServers()[0].KeysAsync(pattern: "*starts}").Where(key => redis.GetDatabase().StreamLength(key) > 0).SingleAsync();

    private Task<Engine> StartAsync(string database, Action<DelphiOptions>? configure = null) =>
        Engine.StartAsync([_flow], database, configure, delphi => delphi.AddRedis(_redis.ConnectionString));
}
