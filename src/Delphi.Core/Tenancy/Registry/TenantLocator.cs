using System.Text;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Configuration;
using Npgsql;

namespace Delphi.Tenancy.Registry;

/// <summary>Converts between what a caller says of a tenant's database, the registry's row, and a way to connect.</summary>
internal sealed class TenantLocator(PlatformDatabase platform, SecretCipher cipher, IConfiguration? configuration = null)
{
    // Postgres cuts longer names without a word, which would put two tenants in one database.
    private const int LongestDatabaseName = 63;

    private static readonly string[] SecretKeywords = ["Password", "SSL Password"];

    private string PlatformName => platform.Location.Settings.Database ?? platform.Location.Settings.Username ?? "postgres";

    public TenantRow Describe(string id, TenantLocation location) => location switch
    {
        { Database: null, ConnectionName: null, ConnectionString: null } => new(id) { Database = NameFor(id) },
        { Database: { } name, ConnectionName: null, ConnectionString: null } => new(id) { Database = Checked(name) },
        { Database: null, ConnectionName: { } name, ConnectionString: null } => new(id)
        {
            ConnectionName = configuration?.GetConnectionString(name) is null
                ? throw new DelphiValidationException($"The app has no setting ConnectionStrings:{name}.")
                : name,
        },
        { Database: null, ConnectionName: null, ConnectionString: { } text } => Split(id, new PostgresDatabase(text).Settings),
        _ => throw new DelphiValidationException("Give only one of database, connectionName and connectionString."),
    };

    public PostgresDatabase Locate(TenantRow row)
    {
        if (row.Database is { } name)
        {
            return name == PlatformName ? platform.Location : Beside(name);
        }

        if (row.ConnectionName is not null)
        {
            return new(configuration?.GetConnectionString(row.ConnectionName)
                ?? throw new DelphiUnavailableException(
                    $"The tenant '{row.Id}' needs the setting ConnectionStrings:{row.ConnectionName}, which this process lacks."));
        }

        var address = row.ConnectionString!;
        return new(row.SealedSecrets is null ? address : $"{address};{cipher.Decrypt(row.SealedSecrets, address)}");
    }

    /// <summary>Creates the row's database if it belongs on the platform's server and is not there.</summary>
    public async Task EnsureCreatedAsync(TenantRow row, CancellationToken cancellation)
    {
        if (row.Database is not { } name || name == PlatformName
            || (await platform.Database.QueryAsync("SELECT FROM pg_database WHERE datname = $1", [name], _ => true, cancellation)).Count > 0)
        {
            return;
        }

        try
        {
            // template0, because a copy of template1 fails while anybody is connected to it.
            var quoted = name.Replace("\"", "\"\"", StringComparison.Ordinal);
            await platform.Database.ExecuteAsync($"CREATE DATABASE \"{quoted}\" TEMPLATE template0", [], cancellation);
        }
        catch (PostgresException error) when (error.SqlState is PostgresErrorCodes.DuplicateDatabase or PostgresErrorCodes.UniqueViolation)
        {
            // Somebody else has just made it.
        }
    }

    private static string Checked(string name) =>
        name.Length == 0 || name.Any(char.IsControl) || !StorableText.IsStorable(name) || Encoding.UTF8.GetByteCount(name) > LongestDatabaseName
            ? throw new DelphiValidationException($"A database's name must have 1 to {LongestDatabaseName} bytes and no control character.")
            : name;

    private string NameFor(string id)
    {
        var name = $"{PlatformName}_{id}";
        var plain = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToLowerInvariant(c) : '_'));
        return plain == name && name.Length <= LongestDatabaseName
            ? name
            : $"{plain[..Math.Min(plain.Length, LongestDatabaseName - 17)]}_{StorableText.ShortHash(name):x16}";
    }

    private PostgresDatabase Beside(string name) => platform.Location.DataSource is null
        ? new(new NpgsqlConnectionStringBuilder(platform.Location.Settings.ConnectionString) { Database = name }.ConnectionString)
        : throw new DelphiValidationException(
            "A data source cannot reach other databases on its server. Give the host a connection string, or the tenant one of its own.");

    private TenantRow Split(string id, NpgsqlConnectionStringBuilder settings)
    {
        NpgsqlConnectionStringBuilder secrets = [];
        foreach (var keyword in SecretKeywords.Where(settings.ShouldSerialize))
        {
            secrets[keyword] = settings[keyword];
            settings.Remove(keyword);
        }

        var address = settings.ConnectionString;
        return new(id) { ConnectionString = address, SealedSecrets = secrets.Count == 0 ? null : cipher.Encrypt(secrets.ConnectionString, address) };
    }
}
