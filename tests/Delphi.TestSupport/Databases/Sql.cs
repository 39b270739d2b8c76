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
