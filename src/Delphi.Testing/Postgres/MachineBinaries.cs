namespace Delphi.Testing.Postgres;

/// <summary>Finds a Postgres that is installed on this machine.</summary>
internal static class MachineBinaries
{
    public static async Task<Binaries?> FindAsync(int? major, ServerAccount account, CancellationToken ct)
    {
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.TrimEntries);
        var configured = await Command.TryAsync(Command.For("pg_config", "--bindir"), ct).ConfigureAwait(false);
        foreach (var directory in path.Append(configured ?? "").Concat(UsualPlaces()).Where(Path.IsPathFullyQualified).Distinct())
        {
            var binaries = new Binaries(directory);
            var found = await binaries.ProbeAsync(account, ct).ConfigureAwait(false);
            if (found >= Versions.Oldest && found == (major ?? found))
            {
                return binaries;
            }
        }

        return null;
    }

    private static IEnumerable<string> UsualPlaces()
    {
        if (OperatingSystem.IsWindows())
        {
            return Under(Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "PostgreSQL"), "*");
        }

        return
        [
            .. Under("/usr/lib/postgresql", "*"),
            .. Under("/usr", "pgsql-*"),
            .. Under("/opt/homebrew/opt", "postgresql*"),
            .. Under("/usr/local/opt", "postgresql*"),
            .. Under("/home/linuxbrew/.linuxbrew/opt", "postgresql*"),
            .. Under("/Applications/Postgres.app/Contents/Versions", "*"),
        ];
    }

    private static IEnumerable<string> Under(string parent, string pattern) => Directory.Exists(parent)
        ? Directory.GetDirectories(parent, pattern, new EnumerationOptions { IgnoreInaccessible = true })
            .OrderDescending(StringComparer.Ordinal)
            .Select(directory => Path.Combine(directory, "bin"))
        : [];
}
