using Npgsql;

namespace Delphi.IntegrationTests.Client.Starts;

/// <summary>Starts whose idempotency key a caller's open transaction has taken.</summary>
public sealed class HeldKeyTests
{
    private static readonly EventType<string> Asked = new("asked");

    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1), workflow => workflow.StartOn(Asked, _ => 1, key: key => key));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_duplicates_wait_and_however_many_they_are_they_leave_the_connections_free(bool commits)
    {
        await using var engine = await Engine.StartAsync([_flow], configure: options => options.Database.MaxConnections = 4);
        await using var connection = await Sql.ConnectAsync(engine.Database);
        var transaction = await connection.BeginTransactionAsync();
        var first = await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "k", Transaction = transaction });

        List<Task<Guid>> duplicates = [.. Enumerable.Range(0, 20).SelectMany(n => new[] { StartAsync(), StartManyAsync(n), PublishAsync() })];
        await AssertOthersGoOnAsync(engine);
        Assert.DoesNotContain(duplicates, duplicate => duplicate.IsCompleted);
        await (commits ? transaction.CommitAsync() : transaction.RollbackAsync());

        var owner = Assert.Single((await Task.WhenAll(duplicates).WaitAsync(RunWaits.MaxWait)).Distinct());
        Assert.Equal(commits, owner == first.Id);
        Assert.Equal(1 + 20 + 3, await engine.Client.CountRunsAsync());

        async Task<Guid> StartAsync() => (await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "k" })).Id;

        async Task<Guid> StartManyAsync(int n) =>
            (await engine.Client.Workflow(_flow).StartManyAsync([new StartItem<int>(n, $"own{n}"), new(1, "k")]))[1].Id;

        async Task<Guid> PublishAsync() => (await engine.Client.PublishAsync(Asked, "k")).RunIds.Single();
    }

    [Fact]
    public async Task Free_keys_get_through_a_batch_that_is_full_of_held_ones()
    {
        await using var engine = await Engine.StartAsync(_flow);
        await using var connection = await Sql.ConnectAsync(engine.Database);
        var transaction = await connection.BeginTransactionAsync();
        var firsts = await engine.Client.Workflow(_flow).StartManyAsync(
            Enumerable.Range(0, 100).Select(n => new StartItem<int>(n, $"held{n}")), new() { Transaction = transaction });

        var starts = Enumerable.Range(0, 100).Select(n => (Held: StartAsync(n, "held"), Free: StartAsync(n, "free"))).ToList();
        await Task.WhenAll(starts.Select(start => start.Free)).WaitAsync(RunWaits.MaxWait);
        await transaction.CommitAsync();

        Assert.Equal(firsts.Select(run => run.Id), (await Task.WhenAll(starts.Select(start => start.Held))).Select(run => run.Id));

        Task<RunHandle<int>> StartAsync(int n, string key) => engine.StartRunAsync(_flow, n, new() { IdempotencyKey = $"{key}{n}" });
    }

    [Fact]
    public async Task A_duplicate_waits_beyond_every_timeout_until_it_is_cancelled_and_then_starts_nothing()
    {
        var database = new NpgsqlConnectionStringBuilder(await TestPostgres.CreateDatabaseAsync()) { CommandTimeout = 2 }.ConnectionString;
        await using var engine = await Engine.StartAsync([_flow], database, options => options.Database.OutageTolerance = TimeSpan.Zero);
        await using var connection = await Sql.ConnectAsync(database);
        await using var second = await Sql.ConnectAsync(database);
        var (holding, waiting) = (await connection.BeginTransactionAsync(), await second.BeginTransactionAsync());
        await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "k", Transaction = holding });
        using var giveUp = new CancellationTokenSource();
        Task[] duplicates =
        [
            engine.Client.Workflow(_flow).StartAsync(1, new() { IdempotencyKey = "k" }, giveUp.Token),
            engine.Client.Workflow(_flow).StartAsync(1, new() { IdempotencyKey = "k", Transaction = waiting }, giveUp.Token),
            engine.Client.Workflow(_flow).StartManyAsync([new StartItem<int>(1, "k")], cancellationToken: giveUp.Token),
        ];

        await Wait.UntilAsync(() => connection.ScalarAsync<bool>("SELECT clock_timestamp() > now() + '3 seconds'"), "the timeouts to pass");
        Assert.DoesNotContain(duplicates, duplicate => duplicate.IsCompleted);
        await giveUp.CancelAsync();
        await Assert.AllAsync(duplicates, duplicate => Assert.ThrowsAnyAsync<OperationCanceledException>(() => duplicate));
        await holding.RollbackAsync();

        var run = await engine.StartRunAsync(_flow, 5, new() { IdempotencyKey = "k", Transaction = waiting });
        await waiting.CommitAsync();
        Assert.Equal((6, 1), (await run.ResultAsync(), await engine.Client.CountRunsAsync()));
    }

    [Fact]
    public async Task Two_callers_who_each_want_the_others_key_do_not_wait_for_ever()
    {
        await using var engine = await Engine.StartAsync(_flow);
        await using var first = await Sql.ConnectAsync(engine.Database);
        await using var second = await Sql.ConnectAsync(engine.Database);
        var (one, two) = (await first.BeginTransactionAsync(), await second.BeginTransactionAsync());
        await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "a", Transaction = one });
        await engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "b", Transaction = two });

        var errors = await Task.WhenAll(CrossAsync(one, "b"), CrossAsync(two, "a")).WaitAsync(RunWaits.MaxWait);

        Assert.Equal(PostgresErrorCodes.DeadlockDetected, Assert.IsType<PostgresException>(Assert.Single(errors.OfType<Exception>())).SqlState);
        Assert.Equal(2, await engine.Client.CountRunsAsync());

        async Task<Exception?> CrossAsync(NpgsqlTransaction transaction, string key)
        {
            var error = await Record.ExceptionAsync(() => engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = key, Transaction = transaction }));
            await transaction.CommitAsync();
            return error;
        }
    }

    [Fact]
    public async Task A_start_in_a_callers_transaction_waits_while_vacuum_has_the_table_of_keys_locked()
    {
        await using var engine = await Engine.StartAsync(_flow);
        await engine.RunAsync(_flow, 1);
        await using var vacuum = await Sql.ConnectAsync(engine.Database);
        await using var connection = await Sql.ConnectAsync(engine.Database);
        await vacuum.ScalarAsync<object>("BEGIN; LOCK delphi.start_keys");
        var transaction = await connection.BeginTransactionAsync();

        var start = engine.StartRunAsync(_flow, 1, new() { IdempotencyKey = "k", Transaction = transaction });
        const string Waiting = "pg_locks WHERE relation = 'delphi.start_keys'::regclass AND waitstart < clock_timestamp() - interval '0.1 s'";
        await Wait.UntilAsync(async () => start.IsCompleted || await engine.CountAsync(Waiting) > 0, "the start to wait");
        await vacuum.ScalarAsync<object>("COMMIT");

        var run = await start;
        await transaction.CommitAsync();
        Assert.Equal(2, await run.ResultAsync());
    }

    [Fact]
    public async Task An_open_transaction_with_a_workflows_first_run_holds_up_no_firing_buffer_or_concurrency_limit()
    {
        var limited = new Flow<int, int>(n => n.Then("add", x => x + 1), workflow => workflow.Concurrency(1));
        await using var host = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(limited), timers: true);
        await host.AddAsync("acme");
        var workflow = host.For("acme").Workflow(limited);
        await using var connection = await Sql.ConnectAsync(host.Platform);
        await workflow.StartAsync(0, new() { IdempotencyKey = "k", Transaction = await connection.BeginTransactionAsync() });

        var buffered = await workflow.StartAsync(1, new() { Durability = Durability.Buffered });
        var fired = await workflow.ScheduleAsync("tick", "@yearly", 2, new() { RunOnInit = true });

        Assert.Equal((2, 3), (await buffered.ResultAsync(), await workflow.GetRun(fired.LastRunId!.Value).ResultAsync()));
    }

    [Fact]
    public async Task An_event_whose_retry_finds_its_key_held_holds_up_no_other_events_retry_and_no_schedule()
    {
        var isBroken = true;
        var flow = new Flow<int, int>(
            n => n.Then("add", x => x + 1),
            workflow => workflow.StartOn(Asked, _ => Volatile.Read(ref isBroken) ? throw new FormatException("No map.") : 1, key: key => key));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        await using var connection = await Sql.ConnectAsync(client.Database);
        var transaction = await connection.BeginTransactionAsync();
        var first = await client.StartRunAsync(flow, 1, new() { IdempotencyKey = "k", Transaction = transaction });
        var held = await client.Client.PublishAsync(Asked, "k");
        await client.SetClockAheadAsync(TimeSpan.FromHours(1));
        var free = await client.Client.PublishAsync(Asked, "another");
        await client.SetClockAheadAsync(TimeSpan.FromHours(2));
        Volatile.Write(ref isBroken, false);

        await using var worker = await Engine.StartAsync([flow], client.Database);

        await UntilProcessedAsync(free);
        await worker.Client.Workflow(flow).ScheduleAsync("tick", "* * * * * *", 2);
        await Wait.UntilAsync(async () => await client.CountAsync("delphi.schedules WHERE last_run IS NOT NULL") == 1, "the schedule to fire");
        await transaction.CommitAsync();
        await UntilProcessedAsync(held);
        var processed = await client.Client.GetEventAsync(held.EventId);
        Assert.Equal((first.Id, 2), (processed.RunIds.Single(), processed.Attempts));

        Task UntilProcessedAsync(EventReceipt sent) => Wait.UntilAsync(
            async () => (await client.Client.GetEventAsync(sent.EventId)).Status == EventStatus.Processed, "the event to be processed");
    }

    private async Task AssertOthersGoOnAsync(Engine engine)
    {
        StartOptions[] others = [new(), new() { IdempotencyKey = "another" }, new() { Durability = Durability.Buffered }];
        foreach (var options in others)
        {
            Assert.Equal(8, await (await engine.StartRunAsync(_flow, 7, options).WaitAsync(RunWaits.MaxWait)).ResultAsync());
        }
    }
}
