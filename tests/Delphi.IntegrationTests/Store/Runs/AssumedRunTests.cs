using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Store.Runs;

/// <summary>A worker stores an outcome without reading its run first. These change what it assumes while the step runs.</summary>
public sealed class AssumedRunTests
{
    private static readonly Signal<int> Number = new("number");

    private readonly Gate _gate = new();
    private int _calls;

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_lone_run_takes_a_transaction_for_its_start_and_one_for_each_step_and_its_result_takes_no_query()
    {
        var flow = new Flow<int, int>(n => n.Then("first", x => x + 1).Then("second", x => x + 1).Then("third", (x, _) => _gate.PassAsync(x + 1)));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await StartAsync(flow, proxy.ConnectionString);

        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();
        var result = run.GetResultAsync();
        _gate.Open();

        Assert.Equal(3, await result.WaitAsync(RunWaits.MaxWait));
        Assert.Equal(0, proxy.Silence("SELECT definition, state FROM") + proxy.Silence("SELECT delphi.read_payloads"));
        Assert.Equal(4, await engine.CountAsync($"delphi.history WHERE run_id = '{run.Id}'"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_signal_from_another_process_is_kept_and_the_runs_beside_it_go_on(bool replyIsLost)
    {
        const int Count = 20;
        var flow = new Flow<int, int>(n => n.Gated("hold", _gate).Then("count", _ => Interlocked.Increment(ref _calls)).WaitFor(Number));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var worker = await StartAsync(flow, proxy.ConnectionString);
        await using var client = await Engine.StartAsync([flow], database, EngineHelpers.ClientOnly);
        var runs = await worker.StartManyAsync(flow, Count);
        await _gate.UntilArrivalsAsync(Count);
        await SignalAsync(remainder: 0);

        var cuts = Enumerable.Range(0, replyIsLost ? 2 : 0).Select(_ => proxy.CutBeforeReply("SELECT now, refused")).ToList();
        _gate.Open();
        await Task.WhenAll(cuts).WaitAsync(RunWaits.MaxWait);
        await SignalAsync(remainder: 1);

        Assert.Equal(Enumerable.Range(0, Count), await runs.AllResultsAsync());
        Assert.Equal((Count, Count), (_gate.Arrivals, _calls));
        foreach (var run in runs)
        {
            Assert.Single(await run.HistoryLinesAsync(), "step_completed hold");
        }

        Task SignalAsync(int remainder) => Task.WhenAll(
            runs.Index().Where(run => run.Index % 2 == remainder).Select(run => client.Client.GetRun(run.Item.Id).SignalAsync(Number, run.Index)));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_write_by_release_1_counts_as_a_change()
    {
        var flow = HoldThenCount();
        await using var engine = await StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();

        await Sql.ExecuteAsync(engine.Database, """
            SELECT delphi.update_runs(now(), ARRAY[id], '{PAUSED}', ARRAY['{"paused":true,' || substr(state, 2)]) FROM delphi.runs
            """);
        _gate.Open();

        var paused = await run.UntilAsync("hold", StepStatus.Completed);
        Assert.Equal((RunStatus.Paused, StepStatus.Queued, 0), (paused.Status, paused.Step("count").Status, _calls));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_run_that_somebody_holds_delays_no_other()
    {
        var flow = HoldThenCount();
        await using var engine = await StartAsync(flow);
        var runs = await engine.StartManyAsync(flow, 10);
        await _gate.UntilArrivalsAsync(10);
        await using var holder = await Sql.ConnectAsync(engine.Database);
        await holder.ScalarAsync<object>($"BEGIN; SELECT FROM delphi.runs WHERE id = '{runs[0].Id}' FOR UPDATE");

        _gate.Open();

        Assert.Equal(Enumerable.Range(1, 9), (await runs[1..].AllResultsAsync()).Order());
        await holder.ScalarAsync<object>("COMMIT");
        Assert.Equal(10, await runs[0].ResultAsync());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    [DirectConnection("It needs LISTEN.")]
    public async Task An_output_that_was_taken_for_the_first_replaces_one_that_is_there(int count)
    {
        var flow = new Flow<int, int>(n => n.Gated("hold", _gate));
        await using var engine = await StartAsync(flow);
        var runs = await engine.StartManyAsync(flow, count);
        await _gate.UntilArrivalsAsync(count);
        await Sql.ExecuteAsync(engine.Database, "INSERT INTO delphi.payloads SELECT id, 0, 0, 0, tenant, '-1' FROM delphi.runs");

        _gate.Open();

        Assert.Equal(Enumerable.Range(0, count), await runs.AllResultsAsync());
        Assert.Equal(0, await engine.CountAsync("delphi.payloads WHERE value = '-1'"));
    }

    [Theory]
    [InlineData(3600)]
    [InlineData(-3600)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_database_whose_clock_has_been_set_gives_the_next_lease_its_own_time(int seconds)
    {
        var second = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("first", _gate).Gated("second", second));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.Lease = TimeSpan.FromMinutes(10);
        });
        await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();

        await engine.SetClockAheadAsync(TimeSpan.FromSeconds(seconds));
        _gate.Open();
        await second.UntilArrivalsAsync();

        const string Left = "SELECT extract(epoch FROM (state::json #>> '{work,0,dueAt}')::timestamptz - delphi.now())::int FROM delphi.runs";
        Assert.InRange(await Sql.ScalarAsync<int>(engine.Database, Left), 450, 600);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_timer_that_a_completion_sets_runs_from_the_time_of_that_completion()
    {
        var flow = new Flow<int, int>(n => n.Gated("hold", _gate).WaitFor(Number, TimeSpan.FromHours(1)).Then("end", _ => 0));
        await using var engine = await StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();
        _gate.Open();

        var due = (await run.UntilAsync("hold", StepStatus.Completed)).Steps.Single(step => step.Status == StepStatus.WaitingSignal).DueAt;

        Assert.Equal(TimeSpan.FromHours(1), due - (await run.GetHistoryAsync()).Single(entry => entry.Type == "step_completed").At);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_run_that_is_written_alone_has_the_rows_of_one_that_is_written_in_a_batch()
    {
        const string Rows = """
            SELECT count(DISTINCT concat(
              r.status, r.ended_at IS NULL, regexp_replace(r.state, '"(lease|dueAt|timesOutAt)":[^,}]+', '', 'g'),
              ARRAY(SELECT (work, lane, needs, lease = 0, deadline IS NULL, interrupted, tenant) FROM delphi.queue WHERE run_id = r.id ORDER BY 1),
              ARRAY(SELECT (sequence, tenant, entries) FROM delphi.history WHERE run_id = r.id ORDER BY 1),
              ARRAY(SELECT (node, kind, item, tenant, value) FROM delphi.payloads WHERE run_id = r.id ORDER BY 1)))
            FROM delphi.runs r
            """;
        var flow = new Flow<int, int>(n => n.Then("first", _ => 1).Gated("second", _gate, step => step.Timeout(TimeSpan.FromHours(1))));
        await using var engine = await StartAsync(flow);
        var alone = await engine.StartManyAsync(flow, 1);
        await _gate.UntilArrivalsAsync();
        var together = await engine.StartManyAsync(flow, 50);
        await _gate.UntilArrivalsAsync(51);
        Assert.Equal(1, await Sql.ScalarAsync<long>(engine.Database, Rows));

        _gate.Open();
        await Task.WhenAll(alone.AllResultsAsync(), together.AllResultsAsync());
        await (await engine.StartManyAsync(flow, 1)).AllResultsAsync();
        Assert.Equal(1, await Sql.ScalarAsync<long>(engine.Database, Rows));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_caller_who_waits_only_briefly_hears_that_a_run_of_its_process_has_ended_elsewhere()
    {
        var flow = new Flow<int, int>(n => n.Then("hold", async (_, _) => Interlocked.Increment(ref _calls) == 1 ? await _gate.PassAsync(1) : 2));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.NeverPoll(options);
            (options.Worker.Lease, options.Worker.CancellationGrace) = (TimeSpan.FromHours(1), RunWaits.MaxWait);
        });
        var run = await engine.StartRunAsync(flow, 0);
        await _gate.UntilArrivalsAsync();

        // Or its renewals would keep the lease alive.
        await Sql.ExecuteAsync(engine.Database, "ALTER FUNCTION delphi.renew_leases RENAME TO away");
        await engine.SetClockAheadAsync(CrashableHost.AfterLeaseExpiry);
        await using var rival = await Engine.StartAsync([flow], engine.Database, EngineHelpers.PollOften);
        await rival.Client.GetRun(run.Id).UntilAsync(RunStatus.Completed);

        await Wait.UntilAsync(HearsWithinAsync, "a short wait to end with the result");
        _gate.Open();

        async Task<bool> HearsWithinAsync()
        {
            using var impatience = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));
            var result = run.GetResultAsync(impatience.Token);
            await ((Task)result).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Long enough for the poll to have stopped, since nobody waits.
            await Task.Delay(result.IsCanceled ? 600 : 0);
            return !result.IsCanceled && await result == 2;
        }
    }

    private static async Task<Engine> StartAsync(Workflow flow, string? database = null)
    {
        var engine = await Engine.StartAsync([flow], database, EngineHelpers.NeverPoll);
        await engine.UntilClaimingAsync();
        return engine;
    }

    private Flow<int, int> HoldThenCount() => new(n => n.Gated("hold", _gate).Then("count", _ => Interlocked.Increment(ref _calls)));
}
