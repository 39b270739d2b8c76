using System.Globalization;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Store.Migrations;

/// <summary>
/// A numbered series of migrations. Each is the SQL files embedded as <c>{track}_{number}_{subject}.sql</c>, in the order of their
/// names, so that every feature keeps its own. They run as PL/pgSQL, and index a table that already exists with <c>delphi.add_index</c>.
/// </summary>
internal sealed class MigrationTrack
{
    private const string AnyPendingIndex = "SELECT EXISTS (SELECT FROM delphi.pending_indexes)";

    // Autovacuum, which has no user, gives way only to somebody who has waited for deadlock_timeout. That is too long for a lock that others
    // queue behind. So the wait is for autovacuum's own kind of lock, which blocks no reads or writes, and then keeps it from coming back.
    private const string StopAutovacuum = """
          DECLARE
            v_table regclass;
          BEGIN
            PERFORM pg_stat_clear_snapshot();
            PERFORM set_config('lock_timeout', (setting::bigint + 1000)::text, true) FROM pg_settings WHERE name = 'deadlock_timeout';
            FOR v_table IN
              SELECT c.oid FROM pg_locks l JOIN pg_stat_activity a USING (pid) JOIN pg_class c ON c.oid = l.relation
              WHERE l.database = a.datid AND a.datname = current_database() AND a.usesysid IS NULL AND l.mode = 'ShareUpdateExclusiveLock'
                AND c.relnamespace = 'delphi'::regnamespace AND c.relkind = 'r'
            LOOP
              BEGIN
                EXECUTE format('LOCK TABLE %s IN SHARE UPDATE EXCLUSIVE MODE', v_table);
              EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
                NULL;
              END;
            END LOOP;
            SET LOCAL lock_timeout = '100ms';
          END;
        """;

    private readonly string _track;
    private readonly string[] _files;

    private MigrationTrack(string track)
    {
        _track = track;
        _files = [.. SqlFiles.Names.Where(name => name.StartsWith($"{track}_", StringComparison.Ordinal)).Order(StringComparer.Ordinal)];
    }

    public static MigrationTrack Tenant { get; } = new("tenant");

    public static MigrationTrack Platform { get; } = new("platform");

    /// <summary>Applies whatever is missing, in one transaction. It is safe to run at any time, and from many processes at once.</summary>
    /// <remarks>
    /// The lock is the transaction's, so this works through PgBouncer. The catalogue is read rather than trusting IF NOT EXISTS, which needs
    /// the right to create even when there is nothing to create. Everybody queues behind a statement that waits for a table, so it soon gives
    /// way, well before a deadlock would be detected, and starts again with no table locked.
    /// </remarks>
    public string Script => field ??= $"""
        BEGIN ISOLATION LEVEL READ COMMITTED;
        SET LOCAL idle_in_transaction_session_timeout = '60s';
        DO $setup$ BEGIN
          PERFORM pg_advisory_xact_lock({AdvisoryLocks.Migration}, 0);
          IF current_setting('server_version_num')::int < 140000 THEN
            RAISE 'Delphi needs Postgres 14 or later, not %.', current_setting('server_version') USING ERRCODE = 'feature_not_supported';
          END IF;
          IF current_setting('server_encoding') NOT IN ('UTF8', 'SQL_ASCII') THEN
            RAISE 'Delphi needs a UTF8 database, not %.', current_setting('server_encoding') USING ERRCODE = 'feature_not_supported';
          END IF;
          IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'delphi') THEN
            CREATE SCHEMA delphi;
          END IF;
          IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'delphi' AND tablename = 'migrations') THEN
            CREATE TABLE delphi.migrations (
              track text NOT NULL,
              version integer NOT NULL,
              applied_at timestamptz NOT NULL DEFAULT now(),
              PRIMARY KEY (track, version)
            );
          END IF;
          IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'delphi' AND tablename = 'indexes') THEN
        {SqlFiles.Read("indexes.sql")}
          END IF;
        END $setup$;

        SET LOCAL lock_timeout = '100ms';
        DO $migration$ BEGIN LOOP BEGIN
        {string.Concat(_files.GroupBy(NumberOf).Select(Compose))}
        EXIT;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
          IF clock_timestamp() > transaction_timestamp() + interval '10 seconds' THEN
            RAISE 'A long transaction, such as a dump, holds a table that Delphi''s migration must alter.' USING ERRCODE = 'lock_not_available';
          END IF;
        {StopAutovacuum}
          PERFORM pg_sleep(0.2 + random() / 2);
        END; END LOOP; END $migration$;
        COMMIT;

        """;

    /// <summary>Brings the schema up to date, and says whether that leaves anything for an <see cref="Connections.IndexBuilder"/>.</summary>
    public async Task<bool> EnsureAsync(NpgsqlConnection connection, bool mayMigrate, CancellationToken cancellation)
    {
        var ((version, hasIndexRows), needed) = (await ReadStateAsync(connection, cancellation), NumberOf(_files[^1]));
        if (version >= needed)
        {
            // A DBA who builds them leaves their rows.
            return hasIndexRows && (mayMigrate || await ExecuteAsync(AnyPendingIndex));
        }

        if (!mayMigrate)
        {
            throw new DelphiUnavailableException(
                $"The database '{connection.Database}' has version {version} of Delphi's {_track} schema and needs {needed}, " +
                "but Delphi:Database:Migrate is false. Run the script from DelphiSchema.");
        }

        return await ExecuteAsync($"{Script}{AnyPendingIndex}");

        async Task<bool> ExecuteAsync(string sql)
        {
            await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 600 };
            return await command.ExecuteScalarAsync(cancellation) is true;
        }
    }

    private static int NumberOf(string file) => int.Parse(file.Split('_')[1], CultureInfo.InvariantCulture);

    // Every first use of a database waits for this, so it does not read the view, which is slow to plan.
    private async Task<(int Version, bool HasIndexRows)> ReadStateAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        var (hasVersions, hasIndexes, version, hasRows) = (false, false, 0, false);
        await ReadAsync(
            "SELECT to_regclass('delphi.migrations') IS NOT NULL, to_regclass('delphi.indexes') IS NOT NULL",
            [],
            row => (hasVersions, hasIndexes) = (row.GetBoolean(0), row.GetBoolean(1)));
        if (hasVersions)
        {
            var anyLeft = hasIndexes ? "EXISTS (SELECT FROM delphi.indexes)" : "false";
            await ReadAsync(
                $"SELECT version, {anyLeft} FROM delphi.migrations WHERE track = $1",
                [_track],
                row => (version, hasRows) = (Math.Max(version, row.GetInt32(0)), row.GetBoolean(1)));
        }

        return (version, hasRows);

        Task ReadAsync(string sql, object?[] values, Action<Row> onRow) =>
            Statement.RunAsync(connection, [Statement.Query(sql, values, onRow)], cancellation);
    }

    private string Compose(IGrouping<int, string> version) => string.Create(CultureInfo.InvariantCulture, $"""

        IF NOT EXISTS (SELECT FROM delphi.migrations WHERE track = '{_track}' AND version = {version.Key}) THEN
        {string.Concat(version.Select(file => $"\n-- {file}\n{SqlFiles.Read(file)}"))}
        INSERT INTO delphi.migrations (track, version) VALUES ('{_track}', {version.Key});
        END IF;

        """);
}
