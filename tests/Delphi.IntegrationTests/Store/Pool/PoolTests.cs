using System.Transactions;
using Delphi.Model.State;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Pool;

public sealed class PoolTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [DirectConnection("It counts the host's sessions.")]
    public async Task Two_hundred_slots_share_four_connections_without_losing_a_lease(bool ownDataSource)
    {
        const int Count = 200;
        var (gate, mostConnections) = (new Gate(), 0L);
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, "CREATE TABLE writes (n integer)");
        var flow = new Flow<int, int>(n => n
            .Do("beat", (value, step) => step.HeartbeatAsync(value))
            .Do("write", WriteAsync, step => step.Transactional()));
        var small = new NpgsqlConnectionStringBuilder(database) { MaxPoolSize = 4, Pooling = true, ApplicationName = "small" }.ToString();
        await using var source = NpgsqlDataSource.Create(small);
        await using var engine = await Engine.StartAsync(database, services =>
            (ownDataSource ? services.AddDelphi(source) : services.AddDelphi(small)).AddWorkflow(flow)
                .Configure(options => (options.Worker.MaxConcurrentSteps, options.Worker.Lease) = (Count, TimeSpan.FromSeconds(3))));
        var runs = await engine.StartManyAsync(flow, Count);
        await Task.WhenAll(runs.Select(run => run.UntilAsync("write", StepStatus.Running)));

        // A rival with none of the code claims nothing, but ends any lease that runs out.
        await using var rival = await Engine.StartAsync([], database, EngineHelpers.PollOften);
        var firstEnd = await Sql.ScalarAsync<DateTime>(database, "SELECT max(due_at) FROM delphi.queue");
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(database, "SELECT now() > $1", firstEnd), "a lease's time to pass");
        gate.Open();

        Assert.Equal(Enumerable.Range(0, Count), await runs.AllResultsAsync());
        Assert.Equal((Count, Count), (gate.Arrivals, await engine.CountAsync("writes")));
        Assert.Equal(0, await engine.CountAsync("delphi.history WHERE entries ~ 'step_retrying|step_released'"));
        Assert.InRange(mostConnections, 2, 4);

        async Task WriteAsync(int value, StepContext step)
        {
            await gate.PassAsync(value, step.CancellationToken);

            // Needs a second connection while it holds its own.
            await step.HeartbeatAsync(value);
            await step.Connection.ScalarAsync<object>("INSERT INTO writes VALUES ($1)", value);
            mostConnections = Math.Max(mostConnections, await step.Connection.ScalarAsync<long>(
                "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'small'"));
        }
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task The_users_data_source_is_shared_and_left_as_it_was()
    {
        var flow = EngineHelpers.Increment();
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var source = NpgsqlDataSource.Create(
            new NpgsqlConnectionStringBuilder(database) { ApplicationName = "mine", MaxPoolSize = 4, Pooling = true });

        await using (var engine = await Engine.StartAsync(database, services => services.AddDelphi(source).AddWorkflow(flow)))
        {
            await engine.UntilListeningAsync();
            Assert.Equal(2, await engine.RunAsync(flow, 1));
            Assert.Equal(0, await engine.CountAsync("pg_stat_activity WHERE datname = current_database() AND application_name = 'delphi'"));

            // Delphi's changes are its own, whatever becomes of a transaction that surrounds the call.
            var delayed = await engine.StartRunAsync(flow, 1, new() { Delay = TimeSpan.FromHours(1) });
            using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
            {
                await delayed.CancelAsync();
            }

            Assert.Equal(RunStatus.Cancelled, (await delayed.GetAsync()).Status);
        }

        foreach (var connection in await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => source.OpenConnectionAsync().AsTask())))
        {
            await using (connection)
            {
                Assert.Equal(0, await connection.ScalarAsync<long>("SELECT count(*) FROM pg_listening_channels()"));
            }
        }
    }

    [Fact]
    [DirectConnection("It counts the host's sessions.")]
    public async Task Claims_step_over_few_dead_rows_while_a_transaction_is_held_open()
    {
        const int Dead = 200_000, Runs = 100;
        var flow = EngineHelpers.Increment();
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, DelphiSchema.TenantScript);
        await using var holder = await Sql.ConnectAsync(database);
        await holder.ScalarAsync<object>("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM delphi.queue");
        await Sql.ExecuteAsync(database, $"""
            INSERT INTO delphi.queue (run_id, work, due_at, needs, lease, lane, interrupted, tenant)
            SELECT '{Guid.Empty}', n, now() - interval '1 hour', 0, 0, {(int)Lane.Normal}, false, 'default' FROM generate_series(1, {Dead}) n
            """);
        await Sql.ExecuteAsync(database, "DELETE FROM delphi.queue");

        // A delay keeps a start from claiming its step, which must then be looked for.
        await using (var engine = await Engine.StartAsync([flow], database))
        {
            for (var n = 0; n < Runs; n++)
            {
                Assert.Equal(n + 1, await (await engine.StartRunAsync(flow, n, new() { Delay = TimeSpan.FromTicks(10) })).ResultAsync());
            }
        }

        // Sessions report their counts as they end.
        const string Others = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'delphi'";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(database, Others) == 0 && await IndexAsync("idx_scan") >= Runs, "counts");

        // Scans from the start of the lane would step over all of them three times for each run.
        Assert.InRange(await IndexAsync("idx_tup_read") / Dead, 1, Runs / 3);

        Task<long> IndexAsync(string count) =>
            Sql.ScalarAsync<long>(database, $"SELECT {count} FROM pg_stat_user_indexes WHERE indexrelname = 'queue_due'");
    }
}
