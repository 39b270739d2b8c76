using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Testing.Harness;

/// <summary>A database that lasts as long as one test.</summary>
internal sealed class ScratchDatabase : IAsyncDisposable
{
    // Never disposed: its watchdog stops it when the process ends.
    private static readonly Lazy<Task<EmbeddedPostgres>> SharedServer = new(() => EmbeddedPostgres.StartAsync(
        new() { Settings = { ["fsync"] = "off", ["max_connections"] = "400" }, Progress = Console.Error.WriteLine }));

    private readonly NpgsqlConnectionStringBuilder _server;
    private readonly string _name = $"delphi_test_{Guid.NewGuid():N}";

    private ScratchDatabase(NpgsqlConnectionStringBuilder server) => _server = server;

    public string ConnectionString => new NpgsqlConnectionStringBuilder(_server.ConnectionString) { Database = _name }.ConnectionString;

    public static async Task<ScratchDatabase> CreateAsync(string? server, CancellationToken cancellation)
    {
        server ??= Environment.GetEnvironmentVariable("DELPHI_TEST_POSTGRES") is { Length: > 0 } named
            ? named
            : (await SharedServer.Value.WaitAsync(cancellation)).ConnectionString;
        var database = new ScratchDatabase(ConnectionStrings.Parse(server));
        await database.ExecuteAsync($"CREATE DATABASE {database._name} TEMPLATE template0", cancellation);
        return database;
    }

    public async ValueTask DisposeAsync() => await ExecuteAsync($"DROP DATABASE IF EXISTS {_name} WITH (FORCE)", CancellationToken.None);

    private async Task ExecuteAsync(string sql, CancellationToken cancellation)
    {
        var settings = new NpgsqlConnectionStringBuilder(_server.ConnectionString) { Pooling = false, CommandTimeout = 120 };
        await using var connection = new NpgsqlConnection(settings.ConnectionString);
        await connection.OpenAsync(cancellation);
        await Statement.RunAsync(connection, [Statement.Command(sql)], cancellation);
    }
}
