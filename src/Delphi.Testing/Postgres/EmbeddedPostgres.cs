using Delphi.Testing.Postgres;
using Npgsql;

namespace Delphi.Testing;

/// <summary>A real Postgres server on a loopback port, which never outlives the process that started it.</summary>
/// <remarks>
/// It uses the machine's binaries if there are any, and otherwise downloads them once with <c>npm</c>;
/// <c>DELPHI_POSTGRES_DOWNLOAD=1</c> ignores the machine's. Under root, the server runs as <c>postgres</c> or <c>nobody</c>.
/// </remarks>
public sealed class EmbeddedPostgres : IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1, 1);
    private readonly Cluster _cluster;
    private readonly Launcher _launcher;
    private readonly int _port;
    private IServerProcess? _server;
    private bool _disposed;

    private EmbeddedPostgres(Cluster cluster, Launcher launcher, IServerProcess server, int port)
    {
        (_cluster, _launcher, _server, _port) = (cluster, launcher, server, port);
        ConnectionString = new NpgsqlConnectionStringBuilder
        {
            Host = "127.0.0.1",
            Port = port,
            Username = Cluster.Superuser,
            Password = cluster.Password,
            Database = "postgres",
            GssEncryptionMode = GssEncryptionMode.Disable,
        }.ConnectionString;
    }

    /// <summary>The superuser's connection string for the database <c>postgres</c>, in Npgsql's form.</summary>
    public string ConnectionString { get; }

    /// <summary>Starts a server on a free port, and returns once it accepts connections.</summary>
    /// <exception cref="ArgumentException">An option is not valid.</exception>
    /// <exception cref="InvalidOperationException">No binaries could be had, or the server did not start. The message says why.</exception>
    public static async Task<EmbeddedPostgres> StartAsync(EmbeddedPostgresOptions? options = null, CancellationToken ct = default)
    {
        options ??= new();
        var settings = ServerSettings.Render(options.Settings);
        var requested = Versions.Requested(options.Version);
        var account = await ServerAccount.ChooseAsync(ct).ConfigureAwait(false);
        var cluster = await Cluster.OpenAsync(options.DataDirectory, account, ct).ConfigureAwait(false);
        try
        {
            var major = Versions.Reconcile(requested, cluster);
            var binaries = options.AlwaysDownload ? null : await MachineBinaries.FindAsync(major, account, ct).ConfigureAwait(false);
            binaries ??= await DownloadedBinaries.GetAsync(major ?? Versions.Default, account, options.Progress, ct).ConfigureAwait(false);
            await cluster.PrepareAsync(binaries, settings, options.Progress, ct).ConfigureAwait(false);

            var launcher = new Launcher(binaries, cluster, account);
            var (server, port) = options.Port is { } wanted
                ? (await launcher.StartAsync(wanted, ct).ConfigureAwait(false), wanted)
                : await launcher.StartOnFreePortAsync(ct).ConfigureAwait(false);
            return new(cluster, launcher, server, port);
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>Stops the server, if it is running, and keeps its data.</summary>
    /// <param name="crash">Whether to quit at once with no checkpoint, so that the next start goes through crash recovery.</param>
    public Task StopAsync(bool crash = false) => InTurnAsync(() => StopServerAsync(crash));

    /// <summary>Starts the server again with the same data and connection string. A running server is first stopped cleanly.</summary>
    public Task RestartAsync() => InTurnAsync(async () =>
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        await StopServerAsync(crash: false).ConfigureAwait(false);
        _server = await _launcher.StartAsync(_port, CancellationToken.None).ConfigureAwait(false);
    });

    /// <summary>Stops the server, and deletes its data if that is temporary.</summary>
    public ValueTask DisposeAsync() => new(InTurnAsync(async () =>
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        using (_cluster)
        {
            // Data about to be deleted needs no checkpoint.
            await StopServerAsync(crash: _cluster.IsTemporary).ConfigureAwait(false);
        }
    }));

    /// <summary>Starts a temporary streaming standby of this server, which must be running.</summary>
    /// <param name="name">What <c>synchronous_standby_names</c> calls it.</param>
    internal async Task<EmbeddedPostgres> StartStandbyAsync(string name)
    {
        var (binaries, account, ct) = (_launcher.Binaries, _launcher.Account, CancellationToken.None);
        var primary = $"host=127.0.0.1 port={_port} user={Cluster.Superuser} application_name={name}";
        var cluster = await Cluster.OpenAsync(directory: null, account, ct).ConfigureAwait(false);
        try
        {
            if (File.Exists(binaries.BaseBackup))
            {
                var backup = account.CommandFor(binaries.BaseBackup, "-d", primary, "-D", cluster.ServerPath(Cluster.Data), "-c", "fast", "-N");
                backup.Environment["PGPASSWORD"] = _cluster.Password;
                await Command.RunAsync(backup, "pg_basebackup failed.", ct).ConfigureAwait(false);
            }
            else
            {
                // Without that program, only a stopped server's files can be copied.
                await StopAsync().ConfigureAwait(false);
                var copy = Command.For("cp", "-Rp", _cluster.OwnPath(Cluster.Data), cluster.OwnPath(Cluster.Data));
                await Command.RunAsync(copy, "The server's files could not be copied.", ct).ConfigureAwait(false);
                await RestartAsync().ConfigureAwait(false);
            }

            File.WriteAllText(cluster.OwnPath(Cluster.PasswordFile), _cluster.Password);
            File.WriteAllText(cluster.OwnPath(Cluster.Data, "standby.signal"), "");
            var settings = new Dictionary<string, string> { ["primary_conninfo"] = $"{primary} password={_cluster.Password}" };
            await cluster.PrepareAsync(binaries, ServerSettings.Render(settings), progress: null, ct).ConfigureAwait(false);
            var launcher = new Launcher(binaries, cluster, account);
            var (server, port) = await launcher.StartOnFreePortAsync(ct).ConfigureAwait(false);
            return new(cluster, launcher, server, port);
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    private Task StopServerAsync(bool crash) => Interlocked.Exchange(ref _server, null)?.StopAsync(crash) ?? Task.CompletedTask;

    private async Task InTurnAsync(Func<Task> action)
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            await action().ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }
}
