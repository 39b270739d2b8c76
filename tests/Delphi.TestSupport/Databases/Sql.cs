using Npgsql;

namespace Delphi.TestSupport.Databases;

/// <summary>Reaches a database behind the engine's back, and past the suite's PgBouncer if it has one.</summary>
internal static class Sql
{
    public static async Task<NpgsqlConnection> ConnectAsync(string database)
    {
        var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(TestPostgres.Direct(database)) { Pooling = false }.ConnectionString);
        await connection.OpenAsync();
        return connection;
    }

    /// <summary>Makes commits that have inserted into a table wait, with all their statements run, until the returned connection commits.</summary>
    public static async Task<NpgsqlConnection> HoldCommitsAsync(string database, string table)
    {
        var holder = await ConnectAsync(database);
        await holder.ScalarAsync<object>($"""
            CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NULL; END $$;
            CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON {table} INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hold()
            """);
        await holder.ScalarAsync<object>("BEGIN; SELECT pg_advisory_xact_lock(7)");
        return holder;
    }

    public static Task ExecuteAsync(string database, string sql, params object[] values) => ScalarAsync<object>(database, sql, values);

    public static async Task<T?> ScalarAsync<T>(string database, string sql, params object[] values)
    {
        await using var connection = await ConnectAsync(database);
        return await connection.ScalarAsync<T>(sql, values);
    }

    public static async Task<T?> ScalarAsync<T>(this NpgsqlConnection connection, string sql, params object[] values)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        return await command.ExecuteScalarAsync() is T value ? value : default;
    }
}
