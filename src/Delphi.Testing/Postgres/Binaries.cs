using System.Globalization;
using System.Text.RegularExpressions;

namespace Delphi.Testing.Postgres;

/// <summary>A directory that holds the server's programs.</summary>
internal sealed partial class Binaries(string directory)
{
    public string Postgres => Program("postgres");

    public string InitDb => Program("initdb");

    public string PgCtl => Program("pg_ctl");

    /// <summary>The downloaded binaries lack this one.</summary>
    public string BaseBackup => Program("pg_basebackup");

    /// <summary>The major version, or null if the server's user cannot run these programs.</summary>
    public async Task<int?> ProbeAsync(ServerAccount account, CancellationToken ct)
    {
        if (!File.Exists(Postgres) || !File.Exists(InitDb))
        {
            return null;
        }

        var server = await MajorOfAsync(Postgres, account, ct).ConfigureAwait(false);
        return server == await MajorOfAsync(InitDb, account, ct).ConfigureAwait(false) ? server : null;
    }

    private static async Task<int?> MajorOfAsync(string program, ServerAccount account, CancellationToken ct)
    {
        var output = await Command.TryAsync(account.CommandFor(program, "--version"), ct).ConfigureAwait(false);
        return VersionLine().Match(output ?? "") is { Success: true } match
            ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            : null;
    }

    [GeneratedRegex(@"\(PostgreSQL\) ([0-9]{1,3})")]
    private static partial Regex VersionLine();

    private string Program(string name) => Path.Combine(directory, OperatingSystem.IsWindows() ? name + ".exe" : name);
}
