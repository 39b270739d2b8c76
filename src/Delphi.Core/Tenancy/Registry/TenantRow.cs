using Delphi.Store.Sql;

namespace Delphi.Tenancy.Registry;

/// <summary>A row of the registry.</summary>
internal sealed record TenantRow(string Id)
{
    public const string Columns = "id, database, connection_name, connection_string, sealed_secrets, suspended, created_at";

    public string? Database { get; init; }

    public string? ConnectionName { get; init; }

    public string? ConnectionString { get; init; }

    public byte[]? SealedSecrets { get; init; }

    public bool Suspended { get; init; }

    public DateTime CreatedAt { get; init; }

    public static TenantRow Read(Row row) => new(row.GetString(0))
    {
        Database = row.GetOrNull<string>(1),
        ConnectionName = row.GetOrNull<string>(2),
        ConnectionString = row.GetOrNull<string>(3),
        SealedSecrets = row.GetOrNull<byte[]>(4),
        Suspended = row.GetBoolean(5),
        CreatedAt = row.GetDateTime(6),
    };
}
