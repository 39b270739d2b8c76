using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Npgsql;

namespace Delphi.TestSupport.Databases;

/// <summary>A real PgBouncer in transaction mode, on loopback, in front of every database of one server.</summary>
public sealed class TestPgBouncer : IAsyncDisposable
{
    // It refuses to run as root. However this process ends, the kernel closes the shell's input, and the shell then cleans up.
    private const string Watchdog = """
        program=$1 folder=$2
        if [ "$(id -u)" = 0 ]; then chown -R nobody "$folder"; set -- -u nobody; else set --; fi
        "$program" "$@" "$folder/pgbouncer.ini" </dev/null 2>&1 &
        exec >/dev/null 2>&1
        trap '' INT QUIT HUP TERM
        read -r _
        kill -9 $!
        wait
        rm -rf "$folder"
        """;

    private static readonly string? Executable = OperatingSystem.IsWindows()
        ? null
        : $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin".Split(':')
            .Select(bin => Path.Combine(bin, "pgbouncer")).FirstOrDefault(File.Exists);

    private readonly NpgsqlConnectionStringBuilder _server;
    private readonly Process _shell;
    private readonly int _port;

    private TestPgBouncer(string server, int poolSize)
    {
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            (_server, _port) = (new(server), ((IPEndPoint)probe.LocalEndpoint).Port);
        }

        var folder = Directory.CreateTempSubdirectory("delphi-pgbouncer-").FullName;
        File.WriteAllText(Path.Combine(folder, "users"), $"{Quote(_server.Username)} {Quote(_server.Password)}\n");

        // Round robin gives each transaction another session, so that any reliance on one shows.
        // Idle sessions are closed soon, since the tests make hundreds of databases.
        File.WriteAllText(Path.Combine(folder, "pgbouncer.ini"), $"""
            [databases]
            * = host={_server.Host} port={_server.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {_port}
            unix_socket_dir =
            auth_type = {(string.IsNullOrEmpty(_server.Password) ? "trust" : "md5")}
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
        _shell = Process.Start(new ProcessStartInfo("/bin/sh", ["-c", Watchdog, "delphi-pgbouncer-watchdog", Executable!, folder])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
    }

    public static bool IsInstalled => Executable is not null;

    /// <param name="server">A connection string of the server, whose role is the only one let in.</param>
    /// <param name="poolSize">The most sessions that it opens in one database.</param>
    public static async Task<TestPgBouncer> StartAsync(string server, int poolSize = 100)
    {
        if (!IsInstalled)
        {
            throw new InvalidOperationException("pgbouncer is neither on the path nor in /usr/sbin. Install it.");
        }

        for (var tries = 1; ; tries++)
        {
            var pooler = new TestPgBouncer(server, poolSize);
            try
            {
                await pooler.UntilReadyAsync().WaitAsync(TimeSpan.FromMinutes(1));
                return pooler;
            }
            catch (Exception error)
            {
                // Somebody else may have taken the port since it was found free.
                await pooler.DisposeAsync();
                if (tries == 3 || error is not IOException)
                {
                    throw;
                }
            }
        }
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

    public async ValueTask DisposeAsync()
    {
        using var shell = _shell;
        shell.StandardInput.Close();
        await shell.WaitForExitAsync();
    }

    private static string Quote(string? text) => $"\"{text?.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private async Task UntilReadyAsync()
    {
        var (output, said) = (_shell.StandardOutput, new StringBuilder());
        while (await output.ReadLineAsync() is { } line)
        {
            said.AppendLine(line);
            if (line.Contains("process up", StringComparison.Ordinal))
            {
                // A full pipe would stall it.
                _ = output.BaseStream.CopyToAsync(Stream.Null);
                return;
            }
        }

        throw new IOException($"pgbouncer did not start.\n{said}");
    }
}
