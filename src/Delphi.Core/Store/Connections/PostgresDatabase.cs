using Delphi.Store.Connections;
using Delphi.Store.Pool;
using Npgsql;

namespace Delphi;

/// <summary>Where a database is.</summary>
public sealed class PostgresDatabase
{
    /// <summary>A database that Delphi connects to itself, within its budget for the server.</summary>
    /// <param name="connectionString">Npgsql's form, or a <c>postgres://</c> URL.</param>
    /// <exception cref="DelphiValidationException">The text cannot be read.</exception>
    public PostgresDatabase(string connectionString) => Settings = Checked(ConnectionStrings.Parse(connectionString));

    /// <summary>A database reached through your own data source, whose pool Delphi shares and does not dispose.</summary>
    /// <param name="dataSource">The data source.</param>
    public PostgresDatabase(NpgsqlDataSource dataSource) => (Settings, DataSource) = (Checked(new(dataSource.ConnectionString)), dataSource);

    internal NpgsqlConnectionStringBuilder Settings { get; }

    internal NpgsqlDataSource? DataSource { get; }

    private static NpgsqlConnectionStringBuilder Checked(NpgsqlConnectionStringBuilder settings) =>
        settings.MaxPoolSize >= ConnectionQuota.MinSize
            ? settings
            : throw new DelphiValidationException(
                $"Maximum Pool Size is {settings.MaxPoolSize}; Delphi needs at least {ConnectionQuota.MinSize} connections.");
}
