using System.Security.Cryptography;

namespace Delphi.Testing.Postgres;

/// <summary>A server's files: a directory, private to the server's user, with the data, the password and the log.</summary>
internal sealed class Cluster : IDisposable
{
    public const string Superuser = "postgres";
    public const string Data = "data";
    public const string Log = "server.log";
    public const string PasswordFile = "password";

    private const string Unfinished = "data.partial";
    private const string LockFile = "delphi.lock";
    private const string SettingsFile = "delphi.conf";

    private readonly ServerAccount _account;
    private FileStream? _lock;
    private InheritedDirectory? _inherited;

    private Cluster(string home, bool isTemporary, ServerAccount account) => (Home, IsTemporary, _account) = (home, isTemporary, account);

    public string Home { get; }

    public bool IsTemporary { get; }

    public string Password { get; private set; } = "";

    public static async Task<Cluster> OpenAsync(string? directory, ServerAccount account, CancellationToken ct)
    {
        var home = directory is null ? Directory.CreateTempSubdirectory("delphi-postgres-").FullName : CreateHome(directory);
        var cluster = new Cluster(home, directory is null, account);
        try
        {
            cluster.Lock();
            await cluster.GrantAccessAsync(ct).ConfigureAwait(false);
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    /// <summary>The path by which this process reaches a file.</summary>
    public string OwnPath(params ReadOnlySpan<string> names) => Path.Combine([Home, .. names]);

    /// <summary>The path by which the server reaches a file.</summary>
    public string ServerPath(string name) => Path.Combine(_inherited?.Path ?? Home, name);

    public int? ReadMajor() =>
        OwnPath(Data, "PG_VERSION") is var file && File.Exists(file) && int.TryParse(File.ReadAllText(file), out var major) ? major : null;

    /// <summary>Creates the data if there is none, and applies the settings.</summary>
    public async Task PrepareAsync(Binaries binaries, string settings, Action<string>? progress, CancellationToken ct)
    {
        if (!Directory.Exists(OwnPath(Data)))
        {
            progress?.Invoke($"Creating a Postgres cluster in {Home}.");
            await InitializeAsync(binaries, ct).ConfigureAwait(false);
        }

        Password = File.Exists(OwnPath(PasswordFile))
            ? File.ReadAllText(OwnPath(PasswordFile)).Trim()
            : throw new InvalidOperationException($"{OwnPath(PasswordFile)} is missing. It must hold the password of '{Superuser}'.");
        File.WriteAllText(OwnPath(Data, SettingsFile), settings);
        await _account.TakeOwnershipAsync(Home, ct).ConfigureAwait(false);
    }

    public void Dispose()
    {
        _inherited?.Dispose();
        _lock?.Dispose();
        if (IsTemporary && Directory.Exists(Home))
        {
            Directory.Delete(Home, recursive: true);
        }
    }

    // A subdirectory, so that the caller's own directory keeps its owner and mode.
    private static string CreateHome(string directory)
    {
        var home = Path.Combine(Directory.CreateDirectory(directory).FullName, "postgres");
        if (Directory.Exists(home) && !File.Exists(Path.Combine(home, LockFile)) && Directory.EnumerateFileSystemEntries(home).Any())
        {
            throw new InvalidOperationException($"{home} holds files that an embedded Postgres did not make. Use another data directory.");
        }

        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        return (OperatingSystem.IsWindows() ? Directory.CreateDirectory(home) : Directory.CreateDirectory(home, Private)).FullName;
    }

    private void Lock()
    {
        try
        {
            _lock = new(OwnPath(LockFile), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error)
        {
            throw new InvalidOperationException($"{Home} seems to be in use by another embedded Postgres. {error.Message}", error);
        }
    }

    private async Task GrantAccessAsync(CancellationToken ct)
    {
        await _account.TakeOwnershipAsync(Home, ct).ConfigureAwait(false);
        if (await _account.CanEnterAsync(Home, ct).ConfigureAwait(false))
        {
            return;
        }

        _inherited = InheritedDirectory.TryOpen(Home);
        if (_inherited is null || !await _account.CanEnterAsync(_inherited.Path, ct).ConfigureAwait(false))
        {
            throw new InvalidOperationException(
                $"Postgres will not run as root, and a directory above {Home} is closed to the user '{_account.OtherUser}'. " +
                "Use another data directory, or run as an ordinary user.");
        }
    }

    // Built under another name, so that an interrupted first start leaves nothing that passes for data.
    private async Task InitializeAsync(Binaries binaries, CancellationToken ct)
    {
        if (Directory.Exists(OwnPath(Unfinished)))
        {
            Directory.Delete(OwnPath(Unfinished), recursive: true);
        }

        File.WriteAllText(OwnPath(PasswordFile), RandomNumberGenerator.GetHexString(32, lowercase: true));
        await _account.TakeOwnershipAsync(Home, ct).ConfigureAwait(false);
        string[] arguments =
        [
            "-D", ServerPath(Unfinished), "-U", Superuser, "--pwfile", ServerPath(PasswordFile),
            "--auth=scram-sha-256", "--encoding=UTF8", "--no-locale", .. IsTemporary ? ["--no-sync"] : Array.Empty<string>(),
        ];
        await Command.RunAsync(_account.CommandFor(binaries.InitDb, arguments), $"initdb failed in {Home}.", ct).ConfigureAwait(false);
        File.AppendAllText(OwnPath(Unfinished, "postgresql.conf"), $"\ninclude_if_exists = '{SettingsFile}'\n");
        Directory.Move(OwnPath(Unfinished), OwnPath(Data));
    }
}
