using Npgsql;

namespace Delphi.TestSupport.Databases;

/// <summary>A real PgBouncer in transaction mode, on loopback, in front of every database of one server.</summary>
public sealed class TestPgBouncer : IAsyncDisposable
{
    // It refuses to run as root.
    private const string Launch = """
        folder=$1
        if [ "$(id -u)" = 0 ]; then chown -R nobody "$folder"; set -- -u nobody; else set --; fi
        exec "$0" "$@" "$folder/pgbouncer.ini"
        """;

    private static readonly string? Executable = Watchdog.Find("pgbouncer", "/usr/sbin");

    private readonly NpgsqlConnectionStringBuilder _server;
    private readonly Watchdog _pooler;
    private readonly int _port;

    private TestPgBouncer(NpgsqlConnectionStringBuilder server, Watchdog pooler, int port) => (_server, _pooler, _port) = (server, pooler, port);

    public static bool IsInstalled => Executable is not null;

    /// <param name="server">A connection string of the server, whose role is the only one let in.</param>
    /// <param name="poolSize">The most sessions that it opens in one database.</param>
    public static async Task<TestPgBouncer> StartAsync(string server, int poolSize = 100)
    {
        var program = Executable ?? throw new InvalidOperationException("pgbouncer is neither on the path nor in /usr/sbin. Install it.");
        var settings = new NpgsqlConnectionStringBuilder(server);
        return await Watchdog.OnFreePortAsync(async port =>
        {
            var folder = WriteConfiguration(settings, port, poolSize);
            var pooler = await Watchdog.StartAsync("pgbouncer", ["/bin/sh", "-c", Launch, program, folder], ready: "process up", scratch: folder);
            return new TestPgBouncer(settings, pooler, port);
        });
    }

    /// <summary>Leads one of the server's connection strings through the pooler.</summary>
    public string Through(string connectionString) => new NpgsqlConnectionStringBuilder(connectionString)
    {
        Host = "127.0.0.1",
        Port = _port,
        SslMode = SslMode.Disable,
        GssEncryptionMode = GssEncryptionMode.Disable,
        NoResetOnClose = true,
    }.ConnectionString;

    /// <summary>Undoes <see cref="Through"/>, and leaves any other connection string as it is.</summary>
    public string Past(string connectionString) => new NpgsqlConnectionStringBuilder(connectionString).Port != _port
        ? connectionString
        : new NpgsqlConnectionStringBuilder(connectionString)
        {
            Host = _server.Host,
            Port = _server.Port,
            SslMode = _server.SslMode,
        }.ConnectionString;

    public ValueTask DisposeAsync() => _pooler.DisposeAsync();

    /// <summary>Gives the new folder that holds it.</summary>
    private static string WriteConfiguration(NpgsqlConnectionStringBuilder server, int port, int poolSize)
    {
        var folder = Directory.CreateTempSubdirectory("delphi-pgbouncer-").FullName;
        File.WriteAllText(Path.Combine(folder, "users"), $"{Quote(server.Username)} {Quote(server.Password)}\n");

        // Round robin gives each transaction another session, so that any reliance on one shows.
        // Idle sessions are closed soon, since the tests make hundreds of databases.
        File.WriteAllText(Path.Combine(folder, "pgbouncer.ini"), $"""
            [databases]
            * = host={server.Host} port={server.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = {(string.IsNullOrEmpty(server.Password) ? "trust" : "md5")}
            auth_file = {folder}/users
            server_tls_sslmode = prefer
            pool_mode = transaction
            default_pool_size = {poolSize}
            max_client_conn = 2000
            server_round_robin = 1
            server_idle_timeout = 2
            server_login_retry = 1
            log_connections = 0
            log_disconnections = 0

            """);
        return folder;
    }

    private static string Quote(string? text) => $"\"{text?.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
