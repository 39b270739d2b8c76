using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.Tenancy.Drains;

/// <summary>The interleavings that <c>WakeModel</c> finds critical, forced on the real SQL with locks. No hint is ever sent.</summary>
public sealed class WakeRaceTests : IAsyncLifetime
{
    private static readonly StartOptions Tomorrow = new() { Delay = TimeSpan.FromDays(1) };

    private TenantHost _drainer = null!;
    private TenantHost _writer = null!;
    private NpgsqlConnection _blocker = null!;

    public async ValueTask InitializeAsync()
    {
        _drainer = await TenantHost.StartAsync(options => options.Tenants.CacheFor = TimeSpan.FromHours(1));
        _writer = await TenantHost.StartAsync(EngineHelpers.ClientOnly, platform: _drainer.Platform);
        _blocker = await Sql.ConnectAsync(_drainer.Platform);
        await _writer.AddAsync("acme");
        await _drainer.SettleAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _blocker.DisposeAsync();
        await _writer.DisposeAsync();
        await _drainer.DisposeAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_drain_that_comes_between_a_mark_and_its_commit_leaves_the_mark(bool markedEarlier)
    {
        if (markedEarlier)
        {
            await _writer.StartRunAsync("acme", 0, Tomorrow);
        }

        await _blocker.ScalarAsync<object>("BEGIN; LOCK delphi.history IN EXCLUSIVE MODE");
        var starting = _writer.StartRunAsync("acme");
        await UntilBlockedAsync();

        Assert.Equal(1, await _drainer.TickAsync());
        await _blocker.ScalarAsync<object>("COMMIT");

        await AssertFoundByTimerAsync(await starting);
    }

    [Fact]
    public async Task A_start_in_a_callers_transaction_marks_although_its_snapshot_shows_an_epoch_that_has_ended()
    {
        await _writer.StartRunAsync("acme", 0, Tomorrow);
        await using var transaction = await _blocker.BeginTransactionAsync(System.Data.IsolationLevel.RepeatableRead);
        await _blocker.ScalarAsync<object>("SELECT 1");
        await _drainer.SettleAsync();

        var run = await _writer.StartRunAsync("acme", 1, new() { Transaction = transaction });
        Assert.Equal(1, await _drainer.TickAsync());
        await transaction.CommitAsync();

        await AssertFoundByTimerAsync(run);
    }

    [Fact]
    public async Task A_report_is_dropped_if_work_was_committed_after_the_drain_looked()
    {
        await _writer.StartRunAsync("acme", 0, Tomorrow);
        var draining = await HoldReportAsync();

        var run = await _writer.StartRunAsync("acme");
        await _blocker.ScalarAsync<object>("COMMIT");
        await draining;

        await AssertFoundByTimerAsync(run);
    }

    [Fact]
    public async Task A_writer_that_waited_for_the_epoch_to_end_marks_again()
    {
        await _writer.StartRunAsync("acme", 0, Tomorrow);
        await _blocker.ScalarAsync<object>("BEGIN; SELECT FROM delphi.epochs FOR UPDATE");
        var draining = _drainer.TickAsync();
        await UntilBlockedAsync();
        var starting = _writer.StartRunAsync("acme");
        const string Waits = """
            SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory')
            """;
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(_drainer.Platform, Waits), "the writer to wait for the drain");

        await _blocker.ScalarAsync<object>("COMMIT");
        await draining;

        await AssertFoundByTimerAsync(await starting);
    }

    [Fact]
    public async Task A_tick_drains_a_tenant_whose_report_is_stuck()
    {
        await _writer.StartRunAsync("acme", 0, Tomorrow);
        var draining = await HoldReportAsync();
        var run = await _writer.StartRunAsync("acme", 21);

        Assert.Equal(1, await _drainer.Engine.Services.GetRequiredService<Sweeper>().SweepAsync(Sweep.Wake, CancellationToken.None));

        Assert.Equal(42, await run.ResultAsync());
        await _blocker.ScalarAsync<object>("COMMIT");
        await draining;
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_start_that_commits_slowly_beside_a_drain_needs_no_timer(bool drainRunsOutOfTime)
    {
        var gate = new Gate();
        var held = new Flow<int, int>(n => n.Then("hold", (value, _) => gate.PassAsync(value)), name: "held");
        await using var host = await TenantHost.StartAsync(
            options => (options.Dispatch.Hints, options.Dispatch.Budget) = (HintTransport.Direct, TimeSpan.FromSeconds(drainRunsOutOfTime ? 3 : 200)),
            delphi => delphi.AddWorkflow(held));
        await host.AddAsync("acme");
        await host.SettleAsync();

        // As on a loaded server: a full look at the queue seems so dear that the next is far off, and a start is due long before it shows.
        await Sql.ExecuteAsync(host.Platform, """
            ALTER FUNCTION delphi.due_times RENAME TO quick_due_times;
            CREATE FUNCTION delphi.due_times(text[], smallint[], timestamptz[], bigint[], boolean)
            RETURNS TABLE (due timestamptz, took interval, t text)
            LANGUAGE sql AS $$ SELECT due, interval '1 hour', tenant FROM delphi.quick_due_times($1, $2, $3, $4, $5) $$;
            CREATE FUNCTION backdate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.due_at := NEW.due_at - interval '1 minute'; RETURN NEW; END $$
            """);

        // Starts in bulk claim no step, so the drain has to find them.
        await host.For("acme").Workflow(held).StartManyAsync([1]);
        await gate.UntilArrivalsAsync();
        await Sql.ExecuteAsync(host.Platform, "CREATE TRIGGER backdate BEFORE INSERT ON delphi.queue FOR EACH ROW EXECUTE FUNCTION backdate()");

        var run = (await host.For("acme").Workflow(host.Twice).StartManyAsync([21]))[0];
        await (drainRunsOutOfTime ? run.ResultAsync() : Task.CompletedTask);
        gate.Open();

        Assert.Equal(42, await run.ResultAsync());
    }

    [Fact]
    public async Task A_report_from_before_a_tenant_was_removed_and_added_again_is_dropped()
    {
        await _writer.StartRunAsync("acme", 0, Tomorrow);
        var version = await _drainer.IndexAsync<long>("acme", "version");

        await _writer.Registry.RemoveAsync("acme");
        await _writer.AddAsync("acme");
        var run = await _writer.StartRunAsync("acme");
        var reports = _drainer.Engine.Services.GetRequiredService<DrainReportWriter>();
        foreach (var stale in (long[])[version - 1, version])
        {
            await reports.WriteAsync("acme", stale, new(new(null, null, null), IsSynced: true));
        }

        await AssertFoundByTimerAsync(run);
    }

    [Fact]
    public async Task A_drain_of_the_database_that_a_tenant_has_left_clears_nothing()
    {
        await _writer.Registry.RemoveAsync("acme");
        await _writer.AddWithDatabaseAsync("acme");
        var run = await _writer.StartRunAsync("acme");

        Assert.Equal(1, await _drainer.TickAsync());

        await _drainer.DisposeAsync();
        _drainer = await TenantHost.StartAsync(platform: _writer.Platform);
        await AssertFoundByTimerAsync(run);
    }

    [Fact]
    public async Task One_mark_covers_a_process_until_a_drain_reports()
    {
        var version = await _drainer.IndexAsync<long>("acme", "version");
        for (var n = 0; n < 5; n++)
        {
            await _writer.StartRunAsync("acme", n, Tomorrow);
        }

        Assert.Equal(version + 1, await _drainer.IndexAsync<long>("acme", "version"));
        await _drainer.SettleAsync();
        await AssertFoundByTimerAsync(await _writer.StartRunAsync("acme"));
    }

    [Fact]
    public async Task Work_that_cannot_be_marked_is_not_committed()
    {
        await _blocker.ScalarAsync<object>("ALTER TABLE delphi.wake_index RENAME TO away");
        await Assert.ThrowsAnyAsync<Exception>(() => _writer.StartRunAsync("acme"));
        Assert.Equal(0, await _writer.For("acme").CountRunsAsync());

        await _blocker.ScalarAsync<object>("ALTER TABLE delphi.away RENAME TO wake_index");
        await AssertFoundByTimerAsync(await _writer.StartRunAsync("acme"));
    }

    private Task UntilBlockedAsync() => TenantHost.UntilBlockedByAsync(_drainer.Platform, _blocker);

    // A statement's trigger runs before any row is locked, so marks still get through.
    private async Task<Task> HoldReportAsync()
    {
        await _blocker.ScalarAsync<object>("""
            CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NULL; END $$;
            CREATE TRIGGER hold BEFORE UPDATE OF recheck_at ON delphi.wake_index FOR EACH STATEMENT EXECUTE FUNCTION hold()
            """);
        await _blocker.ScalarAsync<object>("BEGIN; SELECT pg_advisory_xact_lock(7)");
        var draining = _drainer.TickAsync();
        await UntilBlockedAsync();
        return draining;
    }

    private async Task AssertFoundByTimerAsync(RunHandle<int> run)
    {
        Assert.True(await _drainer.IsDueAsync("acme"), "The run is stranded.");
        await _drainer.SettleAsync();
        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
    }
}
