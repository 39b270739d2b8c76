using System.Collections.Concurrent;
using Delphi.Store.Connections;
using Delphi.Testing;
using Npgsql;

namespace Delphi.TestSupport.Databases;

/// <summary>
/// The one Postgres server of a test process: <c>DELPHI_TEST_POSTGRES</c>, else a container, else an embedded one. With
/// <c>DELPHI_TEST_PGBOUNCER=1</c> its connection strings lead through a PgBouncer.
/// </summary>
public static class TestPostgres
{
    private static readonly Lock Gate = new();
    private static Task<Server>? _server;

    /// <summary>Says whether the running test must go past the PgBouncer.</summary>
    public static Func<bool> NeedsDirectConnection { get; set; } = () => false;

    /// <summary>The server's connection string, in Npgsql's form.</summary>
    public static async Task<string> ServerAsync()
    {
        var server = await Current();
        return server.Pooler is null || NeedsDirectConnection() ? server.ConnectionString : server.Pooler.Through(server.ConnectionString);
    }

    /// <summary>The same connection string, but past the PgBouncer if it leads through it.</summary>
    public static string Direct(string connectionString) =>
        _server is { IsCompletedSuccessfully: true, Result.Pooler: { } pooler } ? pooler.Past(connectionString) : connectionString;

    /// <summary>Makes an empty database and returns its connection string.</summary>
    public static async Task<string> CreateDatabaseAsync()
    {
        var server = await Current();
        var name = $"delphi_test_{Guid.NewGuid():N}";
        server.Databases.Enqueue(name);

        // Nobody can be connected to template0, which would make the copy fail.
        await ExecuteAsync(server, $"CREATE DATABASE {name} TEMPLATE template0");
        return new NpgsqlConnectionStringBuilder(await ServerAsync()) { Database = name }.ConnectionString;
    }

    /// <summary>Stops a server of our own, or drops the databases made on someone else's. A later call starts afresh.</summary>
    public static async Task ShutdownAsync()
    {
        Task<Server>? starting;
        lock (Gate)
        {
            (starting, _server) = (_server, null);
        }

        // A failed start has already been reported to whoever asked for the server.
        if (starting is null || !(await Task.WhenAny(starting)).IsCompletedSuccessfully)
        {
            return;
        }

        var server = await starting;
        await (server.Pooler?.DisposeAsync() ?? default);
        if (server.Owned is not null)
        {
            await server.Owned.DisposeAsync();
            return;
        }

        // A tenant's database is named after its platform's.
        var drops = await ExecuteAsync(
            server,
            "SELECT array(SELECT format('DROP DATABASE IF EXISTS %I WITH (FORCE)', datname) FROM pg_database WHERE datname ^@ ANY ($1))",
            new NpgsqlParameter<string[]> { TypedValue = [.. server.Databases] });
        await Parallel.ForEachAsync((string[])drops!, async (drop, _) => await ExecuteAsync(server, drop));
    }

    private static Task<Server> Current()
    {
        lock (Gate)
        {
            return _server ??= Task.Run(StartAsync);
        }
    }

    private static async Task<Server> StartAsync()
    {
        var server = await FindAsync();
        return Environment.GetEnvironmentVariable("DELPHI_TEST_PGBOUNCER") is "1" or "true"
            ? server with { Pooler = await TestPgBouncer.StartAsync(server.ConnectionString) }
            : server;
    }

    private static async Task<Server> FindAsync()
    {
        if (Environment.GetEnvironmentVariable("DELPHI_TEST_POSTGRES")?.Trim() is { Length: > 0 } external)
        {
            return new(ConnectionStrings.Parse(external).ConnectionString, Owned: null);
        }

        // Autovacuum would visit every database that a test has left behind, each minute.
        var settings = new Dictionary<string, string>
        {
            ["max_connections"] = "400",
            ["fsync"] = "off",
            ["full_page_writes"] = "off",
            ["autovacuum"] = "off",
        };
        if (await DockerPostgres.TryStartAsync(settings) is { } container)
        {
            return new(container.GetConnectionString(), container);
        }

        var embedded = await EmbeddedPostgres.StartAsync(new() { Settings = settings, Progress = Console.Error.WriteLine });
        return new(embedded.ConnectionString, embedded);
    }

    private static async Task<object?> ExecuteAsync(Server server, string sql, params NpgsqlParameter[] values)
    {
        // Unpooled, so that tests which count connections see none of ours.
        var settings = new NpgsqlConnectionStringBuilder(server.ConnectionString) { Pooling = false, Timeout = 60, CommandTimeout = 120 };
        await using var connection = new NpgsqlConnection(settings.ConnectionString);
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        command.Parameters.AddRange(values);
        return await command.ExecuteScalarAsync();
    }

    private sealed record Server(string ConnectionString, IAsyncDisposable? Owned)
    {
        public ConcurrentQueue<string> Databases { get; } = new();

        public TestPgBouncer? Pooler { get; init; }
    }
}
