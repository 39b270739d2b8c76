using Npgsql;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>The upgrade from the first release, which replaces an index of the runs, with too many runs to do so under a lock.</summary>
[DirectConnection("It looks at the sessions of its hosts, and starts a pooler of its own.")]
public sealed class IndexBuildTests : IAsyncLifetime
{
    private const string Builds = "pg_stat_progress_create_index WHERE datname = current_database() AND phase LIKE 'waiting%'";

    private readonly Flow<int, int> _flow = EngineHelpers.Increment();
    private string _database = "";

    public async ValueTask InitializeAsync()
    {
        _database = await ReleasedDump.RestoreAsync("version1.sql");
        await Sql.ExecuteAsync(_database, DelphiSchema.PlatformScript + """
            INSERT INTO delphi.runs (id, definition, created_at, ended_at, tenant, workflow, status, state, input)
            SELECT gen_random_uuid(), definition, created_at, ended_at, tenant, workflow, status, state, input
            FROM (SELECT * FROM delphi.runs WHERE status = 'COMPLETED' LIMIT 1) run, generate_series(1, 5000)
            """);
    }

    public ValueTask DisposeAsync() => default;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Four_hosts_run_workflows_while_one_of_them_builds_behind_an_open_transaction(bool throughPgBouncer)
    {
        Assert.SkipWhen(throughPgBouncer && !TestPgBouncer.IsInstalled, "pgbouncer is not installed.");
        await using var pooler = throughPgBouncer ? await TestPgBouncer.StartAsync(_database, poolSize: 3) : null;
        await using var dump = await BeginDumpAsync();
        var hosts = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Engine.StartAsync([_flow], pooler?.Through(_database) ?? _database, EngineHelpers.PollOften)));
        try
        {
            await UntilBuildWaitsAsync();
            Assert.All(await Task.WhenAll(hosts.Select(host => host.RunAsync(_flow, 1))), result => Assert.Equal(2, result));
            Assert.Equal(1, await CountAsync("pg_stat_activity WHERE datname = current_database() AND query ^@ 'CREATE INDEX'"));

            await dump.CloseAsync();
            await UntilNothingIsPendingAsync();

            var lines = hosts.SelectMany(host => host.Logs.Lines).ToList();
            Assert.Single(lines, line => line.Contains("CREATE INDEX CONCURRENTLY IF NOT EXISTS runs_by_status", StringComparison.Ordinal));
            Assert.DoesNotContain(lines, line => line.Contains("could not be built", StringComparison.Ordinal));
        }
        finally
        {
            await Task.WhenAll(hosts.Select(host => host.DisposeAsync().AsTask()));
        }
    }

    [Fact]
    public async Task A_build_and_transactional_steps_together_leave_the_engine_a_connection()
    {
        var gate = new Gate();
        var slow = new Flow<int, int>(n => n.Gated("hold", gate, step => step.Transactional()), name: "slow");
        await using var dump = await BeginDumpAsync();
        await using var engine = await Engine.StartAsync([_flow, slow], _database, options => options.Database.MaxConnections = 5);
        await engine.UntilListeningAsync();
        await UntilBuildWaitsAsync();

        var held = await engine.Client.Workflow(slow).StartManyAsync([1, 2]);
        await gate.UntilArrivalsAsync();

        Assert.Equal(2, await engine.RunAsync(_flow, 1));
        gate.Open();
        Assert.Equal(3, (await held.AllResultsAsync()).Sum());
    }

    [Fact]
    public async Task A_build_that_is_cancelled_is_logged_and_made_again()
    {
        await using var dump = await BeginDumpAsync();
        await using var engine = await Engine.StartAsync([_flow], _database);
        await UntilBuildWaitsAsync();

        await Sql.ExecuteAsync(_database, $"SELECT pg_cancel_backend(pid) FROM {Builds}");
        await engine.Logs.UntilAsync("could not be built");
        await dump.CloseAsync();

        await UntilNothingIsPendingAsync();
    }

    [Fact]
    public async Task The_invalid_index_of_a_crashed_build_is_replaced_by_the_next_host_and_the_old_one_serves_until_then()
    {
        await using (await BeginDumpAsync())
        {
            await using (await Engine.StartAsync([_flow], _database))
            {
                await UntilBuildWaitsAsync();
            }

            await Sql.ExecuteAsync(_database, $"SELECT pg_terminate_backend(pid, 30000) FROM {Builds}");
        }

        Assert.Equal(1, await CountAsync("pg_index WHERE indexrelid = 'delphi.runs_by_status'::regclass AND NOT indisvalid"));
        Assert.Equal(1, await CountAsync("pg_index WHERE indexrelid = 'delphi.runs_listed'::regclass AND indisvalid"));

        await Sql.ExecuteAsync(_database, "UPDATE delphi.indexes SET claimed_at = claimed_at - interval '1 minute'");
        await using var next = await Engine.StartAsync([_flow], _database);
        await UntilNothingIsPendingAsync();
    }

    [Fact]
    public async Task A_build_outlasts_the_call_that_began_it_and_its_host()
    {
        await using var dump = await BeginDumpAsync();
        await using (var client = await Engine.StartAsync([_flow], _database, EngineHelpers.ClientOnly))
        {
            using var call = new CancellationTokenSource();
            await client.Client.ListRunsAsync(cancellationToken: call.Token);
            await call.CancelAsync();
            await UntilBuildWaitsAsync();
        }

        await dump.CloseAsync();

        const string Valid = "pg_index WHERE indexrelid = 'delphi.runs_by_status'::regclass AND indisvalid";
        await Wait.UntilAsync(async () => await CountAsync(Valid) == 1, "the server to finish the build");
    }

    [Fact]
    public async Task The_script_waits_for_no_build_and_a_host_that_may_not_migrate_works_and_says_what_is_left()
    {
        const string Next = "SELECT statement FROM delphi.pending_indexes";
        await using (await BeginDumpAsync())
        {
            await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Sql.ExecuteAsync(_database, DelphiSchema.TenantScript)));
        }

        await using var engine = await Engine.StartAsync([_flow], _database, options => options.Database.Migrate = false);
        Assert.Equal(2, await engine.RunAsync(_flow, 1));
        await engine.Logs.UntilAsync("Run the statements in delphi.pending_indexes");
        Assert.Equal(0, await CountAsync("pg_class WHERE relname = 'runs_by_status'"));

        while (await Sql.ScalarAsync<string>(_database, Next) is { } statement)
        {
            await Sql.ExecuteAsync(_database, statement);
        }

        await ReleasedDump.AssertSchemaIsAsNewAsync(_database);
        await using var mayMigrate = await Engine.StartAsync([_flow], _database);
        await UntilNothingIsPendingAsync();
    }

    [Fact]
    public async Task A_big_table_that_nobody_is_using_is_not_indexed_under_a_lock_either()
    {
        await Sql.ExecuteAsync(_database, DelphiSchema.TenantScript);

        Assert.Equal(1, await CountAsync("delphi.pending_indexes WHERE name = 'runs_by_status'"));
    }

    [Fact]
    public async Task A_new_database_gets_its_indexes_with_its_tables()
    {
        await using var engine = await Engine.StartAsync(_flow);
        await engine.RunAsync(_flow, 1);

        Assert.Equal(0, await engine.CountAsync("delphi.indexes"));
        Assert.Equal(1, await engine.CountAsync("pg_index WHERE indexrelid = 'delphi.runs_by_status'::regclass AND indisvalid"));
    }

    // A build waits for the snapshots that are older than it.
    private async Task<NpgsqlConnection> BeginDumpAsync()
    {
        var dump = await Sql.ConnectAsync(_database);
        await dump.ScalarAsync<object>("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM delphi.runs");
        return dump;
    }

    private Task<long> CountAsync(string rows) => Sql.ScalarAsync<long>(_database, $"SELECT count(*) FROM {rows}");

    private Task UntilBuildWaitsAsync() => Wait.UntilAsync(
        async () => await CountAsync($"{Builds} AND relid = 'delphi.runs'::regclass") == 1, "the build to wait for the open transaction");

    private async Task UntilNothingIsPendingAsync()
    {
        await Wait.UntilAsync(async () => await CountAsync("delphi.indexes") == 0, "the indexes to be built and struck off");
        await ReleasedDump.AssertSchemaIsAsNewAsync(_database);
    }
}
