using Delphi.Client.Starts;
using Delphi.TestSupport.Proxy;

namespace Delphi.IntegrationTests.Runtime.Attempts;

/// <summary>Starts and transactional steps claim the next steps themselves. A step without retries shows any attempt that is lost.</summary>
public sealed class DirectClaimTests
{
    private int _calls;

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task Starts_take_no_more_slots_than_there_are_and_do_not_pass_those_that_wait()
    {
        var (gate, order) = (new Gate(), new CallLog());
        var flow = new Flow<int, int>(n => n.Then("work", async (x, _) =>
        {
            await order.AddAsync($"{x}");
            return await gate.PassAsync(x);
        }));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.Worker.MaxConcurrentSteps = 1);
        await engine.UntilClaimingAsync();
        List<RunHandle<int>> runs = [];
        for (var n = 0; n < 5; n++)
        {
            runs.Add(await engine.StartRunAsync(flow, n));
        }

        Assert.Equal(1, await engine.CountAsync("delphi.queue WHERE lease <> 0"));
        gate.Open();

        await runs.AllResultsAsync();
        Assert.Equal(["0", "1", "2", "3", "4"], order.All);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_start_whose_caller_never_learnt_its_outcome_still_has_its_step_run()
    {
        var flow = new Flow<int, int>(n => n.Then("count", _ => Interlocked.Increment(ref _calls), step => step.Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, options =>
        {
            EngineHelpers.NeverPoll(options);
            options.Database.OutageTolerance = TimeSpan.Zero;
        });
        await engine.UntilClaimingAsync();
        await using var blocker = await Sql.HoldCommitsAsync(database, "delphi.history");

        var starting = engine.StartRunAsync(flow, 0);
        await TenantHost.UntilBlockedByAsync(database, blocker);
        proxy.Refuse = true;
        await Assert.ThrowsAsync<DelphiUnavailableException>(() => starting);
        await blocker.ScalarAsync<object>("COMMIT");
        proxy.Refuse = false;

        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(database, "SELECT status = 'COMPLETED' FROM delphi.runs"), "the run to complete");
        Assert.Equal(1, _calls);
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task The_successor_of_a_transactional_step_runs_although_that_step_timed_out_while_its_commit_was_in_doubt()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n
            .Then("first", (x, _) => gate.PassAsync(x), step => step.Transactional().Timeout(TimeSpan.FromSeconds(8)))
            .Then("count", _ => Interlocked.Increment(ref _calls), step => step.Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        await engine.UntilClaimingAsync();
        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        await using var blocker = await Sql.HoldCommitsAsync(database, "delphi.history");

        gate.Open();
        await TenantHost.UntilBlockedByAsync(database, blocker);
        proxy.Refuse = true;
        await blocker.ScalarAsync<object>("COMMIT");
        await RunWaits.UntilRunIsOlderAsync(database, seconds: 9);
        proxy.Refuse = false;

        Assert.Equal((1, 1), (await run.ResultAsync(), gate.Arrivals));
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_claim_keeps_its_lease_while_the_reply_to_its_start_is_lost_in_silence()
    {
        var flow = new Flow<int, int>(n => n.Then("count", _ => Interlocked.Increment(ref _calls), step => step.Retry(0)));
        var database = await TestPostgres.CreateDatabaseAsync();
        await using var proxy = await TcpProxy.StartAsync(database);
        await using var engine = await Engine.StartAsync([flow], $"{proxy.ConnectionString};Command Timeout=0", options =>
        {
            EngineHelpers.PollOften(options);
            options.Worker.Lease = TimeSpan.FromSeconds(3);
        });
        await engine.UntilClaimingAsync();
        await using var blocker = await Sql.HoldCommitsAsync(database, "delphi.history");
        var starting = engine.StartRunAsync(flow, 0);
        await TenantHost.UntilBlockedByAsync(database, blocker);

        proxy.Silence("SELECT now, refused");
        await blocker.ScalarAsync<object>("COMMIT");

        // The lease and its grace.
        await RunWaits.UntilRunIsOlderAsync(database, seconds: 6);
        proxy.CutAll();

        Assert.Equal(1, await (await starting).ResultAsync());
    }

    [Fact]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_step_that_a_start_claimed_during_an_idle_round_is_stored_although_stopping_ends_that_round()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Gated("hold", gate));
        await using var engine = await Engine.StartAsync([flow], configure: options =>
        {
            EngineHelpers.PollOften(options);

            // Or stopping could cancel the step before it has seen its gate open.
            options.Worker.ShutdownGrace = RunWaits.MaxWait;
        });
        await engine.UntilClaimingAsync();
        await Sql.ExecuteAsync(engine.Database, "ALTER FUNCTION delphi.due_times RENAME TO away");
        await engine.Logs.UntilAsync("The worker keeps trying");
        await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        gate.Open();

        var stopping = engine.StopAsync();
        await Sql.ExecuteAsync(engine.Database, "ALTER FUNCTION delphi.away RENAME TO due_times");
        await stopping;

        Assert.Equal(1, await engine.CountAsync("delphi.runs WHERE status = 'COMPLETED'"));
    }

    [Fact]
    public async Task A_start_that_was_waiting_when_its_tenant_was_suspended_begins_no_step()
    {
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Hints = HintTransport.Direct);
        await host.AddAsync("acme");
        await using var holder = await Sql.ConnectAsync(host.Platform);
        await holder.ScalarAsync<object>("BEGIN; INSERT INTO delphi.start_keys VALUES ('acme', sha256('key'), gen_random_uuid())");
        var starting = host.StartRunAsync("acme", 1, new() { IdempotencyKey = "key" });
        var store = (await host.For("acme").TenantAsync(default)).Store;
        await Wait.UntilAsync(() => HeldKeys.Of(store).IsAnyAwaited, "the start to wait for its key");
        await host.SettleAsync();

        await host.Registry.SuspendAsync("acme");
        await holder.ScalarAsync<object>("ROLLBACK");
        await starting.WaitAsync(RunWaits.MaxWait);

        Assert.Equal(0, await host.Engine.CountAsync("delphi.history WHERE entries LIKE '%step_started%'"));
    }

    [Fact]
    public async Task A_start_for_an_idle_tenant_begins_its_drain_and_claims_for_it()
    {
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Hints = HintTransport.Direct);
        await host.AddAsync("acme");
        await host.SettleAsync();

        Assert.Equal(42, await (await host.StartRunAsync("acme", 21)).ResultAsync());

        Assert.Equal(2, await host.Engine.CountAsync("delphi.history"));
        await Wait.UntilAsync(() => host.IndexAsync<bool>("acme", "wake_at IS NULL"), "the drain to report");
    }

    [Fact]
    public async Task A_drain_that_a_start_began_leaves_no_older_work_behind()
    {
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Hints = HintTransport.Direct);
        await using var silent = await TenantHost.StartAsync(EngineHelpers.ClientOnly, platform: host.Platform);
        await silent.AddAsync("acme");
        var older = await silent.StartRunAsync("acme", 1);

        await host.StartRunAsync("acme", 2);

        Assert.Equal(2, await older.ResultAsync());
    }
}
