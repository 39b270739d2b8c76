namespace Delphi.IntegrationTests.Authoring.Limits;

public sealed class StartLimitTests
{
    private static readonly Signal<int> Finish = new("finish");
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly CallLog _callLog = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_throttle_lets_so_many_of_a_key_begin_in_any_period_and_cancelled_runs_use_none(bool asMethod)
    {
        var flow = Noting(asMethod, workflow => workflow.Throttle(2, Hour, KeyOf));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.StartRunAsync(flow, "a1");
        await host.AdvanceAsync(Hour / 2);
        var runs = await host.Client.Workflow(flow).StartManyAsync(["a2", "a3", "a4", "a5", "a6", "b1"]);
        await runs[1].CancelAsync();
        await host.WhenIdleAsync();

        Assert.Equal(["a1", "a2", "b1"], _callLog.Sorted);
        var waiting = await runs[2].GetAsync();
        Assert.Equal(RunStatus.Pending, waiting.Status);
        Assert.Equal("The throttle of 'flow' lets 2 begin in 1 hour. That holds for each key.", waiting.WaitingFor);

        await host.AdvanceAsync(Hour * 0.6);
        Assert.Equal(["a4"], _callLog.All[3..]);
        await host.AdvanceAsync(Hour / 2);
        Assert.Equal(["a4", "a5"], _callLog.All[3..]);
        await host.AdvanceAsync(Hour * 2);
        Assert.Equal(["a4", "a5", "a6"], _callLog.All[3..]);
        Assert.Empty(await host.Client.ListLimitsAsync());
    }

    [Fact]
    public async Task Runs_that_a_concurrency_limit_has_held_back_still_keep_to_their_throttle()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Concurrency(1).Throttle(1, Hour), waits: true);
        await using var host = await ClockedHost.StartAsync(flow);
        var runs = await host.Client.Workflow(flow).StartManyAsync(["1", "2", "3"]);
        await host.AdvanceAsync(Hour * 5);
        var line = Assert.Single(await host.Client.ListLimitsAsync());
        Assert.Equal((LimitKind.Workflow, "flow", 1, 2), (line.Kind, line.Name, line.Holding, line.Waiting));

        await Task.WhenAll(runs.Select(run => run.SignalAsync(Finish, 0)));

        await host.WhenIdleAsync();
        Assert.Equal(["1", "2"], _callLog.All);
        await host.AdvanceAsync(Hour * 1.1);
        Assert.Equal(["1", "2", "3"], _callLog.All);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_debounce_runs_the_last_input_of_each_key_after_its_quiet_period(bool asMethod)
    {
        var flow = Noting(asMethod, workflow => workflow.Debounce(Hour, KeyOf));
        await using var host = await ClockedHost.StartAsync(flow);
        var first = await host.StartRunAsync(flow, "a1");
        await host.StartRunAsync(flow, "b1");
        await host.AdvanceAsync(Hour * 0.9);
        var later = await host.Client.Workflow(flow).StartManyAsync(["a2", "a3"], new() { Priority = Priority.High });
        await host.AdvanceAsync(Hour * 0.9);

        Assert.Equal(["b1"], _callLog.All);
        Assert.Equal(RunStatus.Cancelled, (await first.FailureAsync()).Status);
        Assert.Equal(later[1].Id, (await later[0].GetAsync()).ReplacedByRunId);
        await host.AdvanceAsync(Hour * 0.2);
        Assert.Equal(["b1", "a3"], _callLog.All);

        // An operator who retries one means it.
        await first.RetryAsync();
        await first.ResultAsync();
        Assert.Null((await first.GetAsync()).ReplacedByRunId);
    }

    [Fact]
    public async Task A_debounce_that_is_never_left_alone_runs_at_each_longest_wait()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Debounce(Hour, longestWait: Hour * 2.5));
        await using var host = await ClockedHost.StartAsync(flow);

        for (var n = 0; n < 9; n++)
        {
            await host.StartRunAsync(flow, $"{n}");
            await host.AdvanceAsync(Hour * 0.7);
        }

        Assert.Equal(["3", "7"], _callLog.All);
        await host.AdvanceAsync(Hour);
        Assert.Equal(["3", "7", "8"], _callLog.All);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_singleton_skips_starts_until_its_keys_run_has_ended(bool asMethod)
    {
        var flow = Noting(asMethod, workflow => workflow.Singleton(WhileRunning.SkipNewer, KeyOf), waits: true);
        await using var host = await ClockedHost.StartAsync(flow);
        var runs = await host.Client.Workflow(flow).StartManyAsync(["a1", "a2", "b1"]);

        Assert.Equal($"It was skipped, since the run {runs[0].Id} had its key.", (await runs[1].FailureAsync()).Error);
        await runs[1].RetryAsync();
        await runs[1].FailureAsync();
        await runs[0].SignalAsync(Finish, 0);
        await runs[0].ResultAsync();
        await host.StartRunAsync(flow, "a3");

        await host.WhenIdleAsync();
        Assert.Equal(["a1", "a3", "b1"], _callLog.Sorted);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_singleton_cancels_the_older_run_and_begins_the_newest_once_that_is_rolled_back(bool asMethod)
    {
        var undoing = new Gate();
        var flow = Noting(asMethod, workflow => workflow.Singleton(WhileRunning.CancelOlder), waits: true, undoing);
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.NeverPoll);
        var first = await engine.StartRunAsync(flow, "1");
        await first.UntilAsync("finish", StepStatus.WaitingSignal);
        var second = await engine.StartRunAsync(flow, "2");
        await undoing.UntilArrivalsAsync();
        var third = await engine.StartRunAsync(flow, "3");
        await second.FailureAsync();
        Assert.Equal(RunStatus.Pending, (await third.GetAsync()).Status);

        undoing.Open();

        await _callLog.UntilAsync("3");
        Assert.Equal(["1", "undo 1", "3"], _callLog.All);
        Assert.Equal((second.Id, third.Id), ((await first.GetAsync()).ReplacedByRunId, (await second.GetAsync()).ReplacedByRunId));
    }

    [Theory]
    [InlineData(WhileRunning.SkipNewer)]
    [InlineData(WhileRunning.CancelOlder)]
    public async Task Of_hundreds_of_starts_from_three_hosts_one_is_left_and_no_two_ever_run_together(WhileRunning whileRunning)
    {
        var (inside, most) = (0, 0);
        var flow = new Flow<int, int>(
            n => n.Do(
                "hold",
                async (_, step) =>
                {
                    Interlocked.Or(ref most, Interlocked.Increment(ref inside));
                    await Task.Delay(Timeout.Infinite, step.CancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    Interlocked.Decrement(ref inside);
                }),
            workflow => workflow.Singleton(whileRunning));
        await using var first = await Engine.StartAsync([flow], configure: EngineHelpers.PollOften);
        await using var second = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);
        await using var third = await Engine.StartAsync([flow], first.Database, EngineHelpers.PollOften);

        await Task.WhenAll(new[] { first, second, third }.Select(async engine =>
        {
            for (var burst = 0; burst < 20; burst++)
            {
                await engine.StartManyAsync(flow, 5);
            }
        }));

        await Wait.UntilAsync(async () => await first.Client.CountRunsAsync(new() { Statuses = [RunStatus.Cancelled] }) == 299, "all others to end");
        await Wait.UntilAsync(() => Volatile.Read(ref inside) == 1, "the last to run");
        Assert.Equal((1, 1L), (most, await first.CountAsync("delphi.places")));
    }

    [Fact]
    public async Task A_start_that_was_committed_while_no_worker_looked_is_skipped_all_the_same()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Singleton(WhileRunning.SkipNewer));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        await client.StartRunAsync(flow, "first", new() { Durability = Durability.Buffered });
        await using var connection = new Npgsql.NpgsqlConnection(client.Database);
        await connection.OpenAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        var later = await client.Client.Workflow(flow).StartManyAsync(Enumerable.Repeat("later", 1200), new() { Transaction = transaction });
        await transaction.CommitAsync();

        await using var worker = await Engine.StartAsync([flow], client.Database);

        await Wait.UntilAsync(async () => await worker.CountAsync("delphi.queue") == 0, "every run to end");
        Assert.Equal(["first"], _callLog.All);
        Assert.Equal(RunStatus.Cancelled, (await later[^1].GetAsync()).Status);
    }

    [Fact]
    public async Task A_delay_a_debounce_a_singleton_and_a_throttle_are_passed_in_that_order()
    {
        var flow =
            Noting(asMethod: true, workflow => workflow.Throttle(1, Hour * 10).Singleton(WhileRunning.CancelOlder).Debounce(Hour), waits: true);
        await using var host = await ClockedHost.StartAsync(flow);
        var first = await host.StartRunAsync(flow, "1");
        var second = await host.StartRunAsync(flow, "2", new() { Delay = Hour * 2 });

        await host.AdvanceAsync(Hour * 2.5);
        Assert.Equal(RunStatus.Running, (await first.GetAsync()).Status);
        await host.AdvanceAsync(Hour);
        Assert.Equal(RunStatus.Cancelled, (await first.GetAsync()).Status);
        Assert.Contains("throttle", (await second.GetAsync()).WaitingFor, StringComparison.Ordinal);
        Assert.Equal(0, await host.Client.PurgeRunsAsync(TimeSpan.Zero));
        await host.AdvanceAsync(Hour * 8);

        Assert.Equal(["1", "undo 1", "2"], _callLog.All);
        Assert.Equal(1, await host.Client.PurgeRunsAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task One_keys_backlog_at_a_throttle_takes_none_of_the_workflows_concurrency_from_other_keys()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Concurrency(2).Throttle(1, Hour, KeyOf));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.Client.Workflow(flow).StartManyAsync(["a1", "a2", "a3", "a4", "b1"]);
        await host.WhenIdleAsync();
        Assert.Equal(["a1", "b1"], _callLog.Sorted);
    }

    [Fact]
    public async Task Runs_that_were_paused_at_a_throttle_keep_to_it_once_resumed()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Throttle(1, Hour));
        await using var host = await ClockedHost.StartAsync(flow);
        var waiting = (await host.Client.Workflow(flow).StartManyAsync(["1", "2", "3"])).Skip(1).ToList();
        await Task.WhenAll(waiting.Select(run => run.PauseAsync()));
        await host.AdvanceAsync(Hour * 5);
        await Task.WhenAll(waiting.Select(run => run.ResumeAsync()));
        await host.WhenIdleAsync();
        Assert.Equal(2, _callLog.All.Length);
    }

    [Fact]
    public async Task A_retry_that_is_skipped_undoes_nothing()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Singleton(WhileRunning.SkipNewer), waits: true);
        await using var host = await ClockedHost.StartAsync(flow);
        var first = await host.StartRunAsync(flow, "1");
        await host.WhenIdleAsync();
        await first.CancelAsync();
        await host.StartRunAsync(flow, "2");
        await first.RetryAsync();
        await host.WhenIdleAsync();
        Assert.Equal(RunStatus.Cancelled, (await first.GetAsync()).Status);
        Assert.Equal(["1", "2"], _callLog.All);
    }

    [Fact]
    public async Task A_deploy_that_turns_skipping_into_cancelling_leaves_the_newer_run()
    {
        var before = Noting(asMethod: false, workflow => workflow.Singleton(WhileRunning.SkipNewer), waits: true);
        var after = Noting(asMethod: false, workflow => workflow.Singleton(WhileRunning.CancelOlder), waits: true);
        await using var old = await Engine.StartAsync(before);
        var first = await old.StartRunAsync(before, "1");
        await first.UntilAsync("finish", StepStatus.WaitingSignal);

        await using var deployed = await Engine.StartAsync([after], old.Database);
        await deployed.StartRunAsync(after, "2");
        await _callLog.UntilAsync("2");
        Assert.StartsWith("It was replaced", (await first.FailureAsync()).Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_debounced_run_whose_quiet_period_passed_while_no_worker_looked_is_not_replaced()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Debounce(TimeSpan.FromMilliseconds(1)));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        await client.StartRunAsync(flow, "1");
        await Wait.UntilAsync(async () => await client.CountAsync("delphi.queue WHERE due_at < now()") == 1, "the quiet period to pass");
        await client.StartRunAsync(flow, "2");

        await using var worker = await Engine.StartAsync([flow], client.Database);
        await Task.WhenAll(_callLog.UntilAsync("1"), _callLog.UntilAsync("2"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_run_that_a_worker_reaches_late_after_its_debounce_or_delay_does_not_cancel_a_newer_one(bool isDelayed)
    {
        var moment = TimeSpan.FromMilliseconds(1);
        var flow = Noting(
            asMethod: false, workflow => (isDelayed ? workflow : workflow.Debounce(moment)).Singleton(WhileRunning.CancelOlder), waits: true);
        var options = new StartOptions { Delay = isDelayed ? moment : null };
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        var older = await client.StartRunAsync(flow, "1", options);
        await Wait.UntilAsync(async () => await client.CountAsync("delphi.queue WHERE due_at < now()") == 1, "its wait to pass");
        var newer = await client.StartRunAsync(flow, "2", options);
        await using var holder = await Sql.ConnectAsync(client.Database);
        await holder.ScalarAsync<object>($"BEGIN; SELECT 1 FROM delphi.runs WHERE id = '{older.Id}' FOR UPDATE");
        await using var worker = await Engine.StartAsync([flow], client.Database);
        await _callLog.UntilAsync("2");

        await holder.ScalarAsync<object>("COMMIT");

        await Wait.UntilAsync(async () => await client.CountAsync("delphi.runs WHERE status = 'CANCELLED'") == 1, "one to give way");
        Assert.Equal(newer.Id, (await older.GetAsync()).ReplacedByRunId);
    }

    [Fact]
    public async Task A_run_that_was_cancelled_before_its_debounce_is_not_debounced_when_retried()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Debounce(Hour));
        await using var host = await ClockedHost.StartAsync(flow);
        var delayed = await host.StartRunAsync(flow, "1", new() { Delay = Hour });
        await delayed.CancelAsync();
        await host.StartRunAsync(flow, "2");
        await delayed.RetryAsync();
        await host.AdvanceAsync(Hour * 2);
        Assert.Equal(["1", "2"], _callLog.All);
    }

    [Fact]
    public async Task Many_starts_with_as_many_keys_do_not_fill_the_servers_table_of_locks()
    {
        var flow = Noting(asMethod: false, workflow => workflow.Throttle(1, Hour, input => input));
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        await client.Client.Workflow(flow).StartManyAsync(Enumerable.Range(0, 400).Select(n => $"{n}"));
        Assert.InRange(await client.CountAsync("delphi.places WHERE granted"), 1, 256);

        await using var worker = await Engine.StartAsync([flow], client.Database);
        await Wait.UntilAsync(() => _callLog.All.Length == 400, "all to run");
    }

    private static string KeyOf(string input) => input[..1];

    private Workflow<string, string> Noting(
        bool asMethod, Action<WorkflowOptions<string, string>> configure, bool waits = false, Gate? undoing = null)
    {
        return asMethod
            ? new Method<string, string>(
                async (input, flow) =>
                {
                    await flow.StepAsync("note", _ => _callLog.AddAsync(input), rollback: _ => UndoAsync(input));
                    await (waits ? flow.WaitForAsync(Finish) : Task.CompletedTask);
                    return input;
                },
                workflow => configure(workflow.Accepts(Finish)),
                "flow")
            : new Flow<string, string>(
                input => input.Do("note", _callLog.AddAsync, rollback: (value, _) => UndoAsync(value)) is var noted && waits
                    ? noted.After(noted.WaitFor(Finish))
                    : noted,
                configure);

        async Task UndoAsync(string input) => await _callLog.AddAsync($"undo {await (undoing?.PassAsync(input) ?? Task.FromResult(input))}");
    }
}
