namespace Delphi.Testing.Postgres;

/// <summary>Which major version to run, and the package release pinned for each.</summary>
internal static class Versions
{
    public const int Oldest = 14;
    public const int Newest = 18;
    public const int Default = 17;

    private const string Variable = "DELPHI_POSTGRES_VERSION";

    public static string Release(int major) => major switch
    {
        14 => "14.23.0-beta.17",
        15 => "15.18.0-beta.17",
        16 => "16.14.0-beta.17",
        17 => "17.10.0-beta.17",
        18 => "18.4.0-beta.17",
        _ => throw new InvalidOperationException($"Postgres {major} is not installed, and only {Oldest} to {Newest} can be downloaded."),
    };

    public static int? Requested(int? version)
    {
        if (version is not null)
        {
            return version is >= Oldest and <= Newest
                ? version
                : throw new ArgumentOutOfRangeException(nameof(version), version, $"The Postgres version must be {Oldest} to {Newest}.");
        }

        var text = Environment.GetEnvironmentVariable(Variable);
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        return int.TryParse(text, out var major) && major is >= Oldest and <= Newest
            ? major
            : throw new InvalidOperationException($"{Variable} is '{text}', but must be a major version from {Oldest} to {Newest}.");
    }

    public static int? Reconcile(int? requested, Cluster cluster) => cluster.ReadMajor() switch
    {
        null => requested,
        var existing when requested is null || requested == existing => existing,
        var existing => throw new InvalidOperationException(
            $"The data in {cluster.Home} was made by Postgres {existing}, and Postgres {requested} cannot open it. " +
            $"Ask for version {existing}, or use another directory."),
    };
}
