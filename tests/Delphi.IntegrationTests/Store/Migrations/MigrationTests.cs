using Delphi.Testing;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Migrations;

public sealed class MigrationTests
{
    private readonly Flow<int, int> _flow = EngineHelpers.Increment();

    [Fact]
    public async Task Eight_hosts_migrate_an_empty_database_together()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        var hosts = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Engine.StartAsync([_flow], database, options =>
            (options.ClientOnly, options.Database.OutageTolerance) = (true, TimeSpan.Zero))));
        try
        {
            // Holding the migration's lock makes sure that all eight have found the database empty.
            await using var holder = await Sql.ConnectAsync(database);
            await holder.ScalarAsync<object>("SELECT pg_advisory_lock(1684368496, 0)");
            var starts = Task.WhenAll(hosts.Select(host => host.StartRunAsync(_flow, 1)));
            await Wait.UntilAsync(
                async () => await hosts[0].CountAsync("pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'") == 8,
                "all to wait");
            await holder.CloseAsync();

            await starts;
            Assert.Equal(8, await hosts[0].CountAsync("delphi.runs"));
        }
        finally
        {
            await Task.WhenAll(hosts.Select(host => host.DisposeAsync().AsTask()));
        }
    }

    [Fact]
    public async Task Without_the_right_to_migrate_a_host_asks_for_the_script_and_works_once_it_has_run()
    {
        await using var engine = await Engine.StartAsync([_flow], configure: options => options.Database.Migrate = false);

        var error = await Assert.ThrowsAsync<DelphiUnavailableException>(() => engine.StartRunAsync(_flow, 1));
        Assert.Contains("Delphi:Database:Migrate is false. Run the script from DelphiSchema.", error.Message);
        Assert.Equal(0, await engine.CountAsync("pg_namespace WHERE nspname = 'delphi'"));

        await Sql.ExecuteAsync(engine.Database, DelphiSchema.TenantScript);
        Assert.Equal(2, await engine.RunAsync(_flow, 1));
        await Sql.ExecuteAsync(engine.Database, DelphiSchema.TenantScript);
        Assert.Equal(1, await engine.CountAsync("delphi.runs"));
        Assert.Equal(0, await engine.CountAsync("pg_class WHERE relnamespace = 'public'::regnamespace"));
    }

    [Fact]
    public async Task A_migration_that_waits_for_a_table_lets_others_past_and_does_not_deadlock_with_its_holder()
    {
        var database = await ReleasedDump.RestoreAsync("version1.sql");
        await using var holder = await Sql.ConnectAsync(database);
        await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.provider_turns");

        var migration = Sql.ExecuteAsync(database, DelphiSchema.TenantScript);
        const string Waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event IN ('relation', 'PgSleep')";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(database, Waiting) > 0, "the migration to wait");

        // The migration locks the actions first, so the holder takes them in the other order.
        await Sql.ExecuteAsync(database, "INSERT INTO delphi.provider_turns VALUES (1, now(), true, 'other')");
        await holder.ScalarAsync<object>("UPDATE delphi.actions SET calls = calls; COMMIT");

        await migration;
        Assert.Equal(2, await Sql.ScalarAsync<int>(database, "SELECT max(version) FROM delphi.migrations WHERE track = 'tenant'"));
    }

    [Fact]
    public async Task A_call_says_why_a_migration_cannot_get_its_table_and_works_once_it_can()
    {
        var database = await ReleasedDump.RestoreAsync("version1.sql");
        await using var holder = await Sql.ConnectAsync(database);
        await holder.ScalarAsync<object>("BEGIN; SELECT FROM delphi.provider_turns");
        await using var engine = await Engine.StartAsync(
            [_flow], database, options => (options.ClientOnly, options.Database.OutageTolerance) = (true, TimeSpan.Zero));

        var error = await Assert.ThrowsAsync<DelphiUnavailableException>(() => engine.StartRunAsync(_flow, 1));
        Assert.Contains("holds a table that Delphi's migration must alter", error.Message);

        await holder.CloseAsync();
        await engine.StartRunAsync(_flow, 1);
    }

    [Fact]
    public async Task A_migration_makes_a_long_autovacuum_give_way()
    {
        await using var server = await EmbeddedPostgres.StartAsync(new() { Settings = { ["fsync"] = "off", ["autovacuum_naptime"] = "1" } });
        await ReleasedDump.RestoreAsync("version1.sql", server.ConnectionString);
        await Sql.ExecuteAsync(server.ConnectionString, """
            ALTER TABLE delphi.runs SET (autovacuum_vacuum_cost_delay = 100, autovacuum_vacuum_cost_limit = 1);
            INSERT INTO delphi.runs (id, definition, created_at, ended_at, tenant, workflow, status, state, input)
            SELECT gen_random_uuid(), definition, created_at, ended_at, tenant, workflow, status, state, input
            FROM (SELECT * FROM delphi.runs WHERE status = 'COMPLETED' LIMIT 1) run, generate_series(1, 50000)
            """);
        const string Vacuuming = "SELECT EXISTS (SELECT FROM pg_stat_progress_vacuum WHERE relid = 'delphi.runs'::regclass)";
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(server.ConnectionString, Vacuuming), "autovacuum to begin on the runs");

        await using var engine = await Engine.StartAsync([_flow], server.ConnectionString);

        Assert.Equal(2, await engine.RunAsync(_flow, 1));
    }

    [Fact]
    [DirectConnection("It sets a role at login.")]
    public async Task A_role_that_may_only_read_and_write_rows_can_run_the_engine()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, DelphiSchema.TenantScript);
        await Sql.ExecuteAsync(database, """
            GRANT USAGE ON SCHEMA delphi TO pg_signal_backend;
            GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA delphi TO pg_signal_backend
            """);

        // A built-in role, since one of the test's own would outlast it on a shared server.
        var humble = new NpgsqlConnectionStringBuilder(database) { Options = "-c role=pg_signal_backend" }.ToString();
        await using var engine = await Engine.StartAsync([_flow], humble);

        Assert.Equal(2, await engine.RunAsync(_flow, 1));
    }
}
