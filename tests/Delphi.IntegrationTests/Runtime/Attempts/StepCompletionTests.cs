using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Runtime.Attempts;

/// <summary>A transactional step commits without reading its run first. These change the run, or the time, while the step runs.</summary>
public sealed class StepCompletionTests
{
    private static readonly Signal<int> Number = new("number");

    private readonly Gate _gate = new();
    private readonly Flow<int, int> _flow;
    private int _successors;

    public StepCompletionTests() => _flow = new(n => n
        .Then("write", WriteAsync, step => step.Transactional().Retry(0))
        .Then("count", _ => Interlocked.Increment(ref _successors), step => step.Retry(0))
        .WaitFor(Number));

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_run_that_has_not_changed_is_not_locked_first()
    {
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await StartAsync(proxy.ConnectionString);
        var run = await StartAndHoldAsync(engine);
        var locked = proxy.CutBeforeReply("AND tenant = $2 FOR UPDATE");

        _gate.Open();

        await run.UntilAsync("count", StepStatus.Completed);
        Assert.False(locked.IsCompleted);
        await AssertDoneOnceAsync(engine);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_signal_that_came_meanwhile_is_kept_and_so_are_the_step_s_writes(bool replyIsLost)
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await StartAsync(proxy.ConnectionString);
        await using var client = await Engine.StartAsync([_flow], database, EngineHelpers.ClientOnly);
        var run = await StartAndHoldAsync(engine);
        await client.Client.GetRun(run.Id).SignalAsync(Number, 7);
        var cut = replyIsLost ? proxy.CutBeforeReply("delphi.require_as_assumed") : Task.CompletedTask;

        _gate.Open();
        await cut.WaitAsync(RunWaits.MaxWait);

        Assert.Equal(7, await run.ResultAsync());
        await AssertDoneOnceAsync(engine);
    }

    [Theory]
    [InlineData(1800)]
    [InlineData(-1800)]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_clock_that_has_been_set_loses_neither_the_writes_nor_the_completion(int seconds)
    {
        await using var engine = await StartAsync();
        var run = await StartAndHoldAsync(engine);
        await engine.SetClockAheadAsync(TimeSpan.FromSeconds(seconds));

        _gate.Open();

        await run.UntilAsync("count", StepStatus.Completed);
        await AssertDoneOnceAsync(engine);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_run_that_somebody_holds_is_waited_for_and_nothing_commits_until_then()
    {
        await using var engine = await StartAsync();
        var run = await StartAndHoldAsync(engine);
        await using var holder = await Sql.ConnectAsync(engine.Database);
        await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.runs FOR UPDATE");

        _gate.Open();
        await TenantHost.UntilBlockedByAsync(engine.Database, holder);
        Assert.Equal(0, await engine.CountAsync("ledger"));
        await holder.ScalarAsync<object>("COMMIT");

        await run.UntilAsync("count", StepStatus.Completed);
        await AssertDoneOnceAsync(engine);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_worker_that_freezes_once_its_completion_is_refused_does_not_keep_the_step_s_locks()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await StartAsync(proxy.ConnectionString, lease: TimeSpan.FromSeconds(5));
        await using var holder = await Sql.HoldCommitsAsync(database, "ledger");
        await (await StartAndHoldAsync(engine)).SignalAsync(Number, 7);
        _gate.Open();
        await TenantHost.UntilBlockedByAsync(database, holder);

        proxy.Frozen = true;
        await holder.ScalarAsync<object>("COMMIT");

        await holder.ScalarAsync<object>("BEGIN; SET LOCAL lock_timeout = '25s'; LOCK TABLE ledger");
        Assert.Equal(0, await holder.ScalarAsync<long>("SELECT count(*) FROM ledger"));
        await holder.ScalarAsync<object>("COMMIT");
        proxy.Frozen = false;
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_step_that_ended_in_time_spends_no_attempt_when_an_outage_outlasts_its_timeout()
    {
        var flow = new Flow<int, int>(n => n.Then("write", WriteAsync, step => step.Transactional().Retry(0).Timeout(TimeSpan.FromSeconds(8))));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await StartAsync(proxy.ConnectionString, flow: flow);
        var run = await engine.StartRunAsync(flow, 5);
        await _gate.UntilArrivalsAsync();

        proxy.Refuse = true;
        _gate.Open();
        await RunWaits.UntilRunIsOlderAsync(database, seconds: 9);
        proxy.Refuse = false;

        Assert.Equal((5, 1L), (await run.ResultAsync(), await engine.CountAsync("ledger")));
    }

    private async Task<int> WriteAsync(int input, StepContext step)
    {
        // The role could not write the completion, so this also shows that it has been cleared on every path.
        await step.Connection.ScalarAsync<object>("INSERT INTO ledger DEFAULT VALUES; SET LOCAL ROLE pg_monitor");
        return await _gate.PassAsync(input);
    }

    private async Task<Engine> StartAsync(string? database = null, TimeSpan? lease = null, Workflow? flow = null)
    {
        var engine = await Engine.StartAsync([flow ?? _flow], database, options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Worker.Lease = lease ?? TimeSpan.FromHours(1);
        });
        await engine.UntilClaimingAsync();

        // On a machine that stalls for 100 ms the assumed time would be refused, and each test would take the same path.
        await Sql.ExecuteAsync(engine.Database, """
            CREATE TABLE ledger ();
            ALTER FUNCTION delphi.open_as_assumed RENAME TO open_promptly;
            CREATE FUNCTION delphi.open_as_assumed(bigint, integer, boolean, integer, text[], bigint[], timestamptz, timestamptz)
            RETURNS timestamptz LANGUAGE sql AS $$ SELECT delphi.open_promptly($1, $2, $3, $4, $5, $6, $7, $8 + interval '1 minute') $$
            """);
        return engine;
    }

    private async Task<RunHandle<int>> StartAndHoldAsync(Engine engine)
    {
        var run = await engine.StartRunAsync(_flow, 0);
        await _gate.UntilArrivalsAsync();
        return run;
    }

    private async Task AssertDoneOnceAsync(Engine engine) =>
        Assert.Equal((1, 1L, 1), (_gate.Arrivals, await engine.CountAsync("ledger"), _successors));
}
