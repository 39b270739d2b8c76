using System.Text.Json.Serialization;
using Delphi.Features.Access;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>What a tenant's key may do. JSON spells it in lower case.</summary>
[JsonConverter(typeof(KeyRoleConverter))]
public enum KeyRole
{
    /// <summary>Read the tenant's runs, schedules, events and actions.</summary>
    Reader,

    /// <summary>Start and change them as well.</summary>
    Operator,
}

/// <summary>A tenant's key, without its secret.</summary>
public class KeyDetails
{
    internal const string Columns = "id, role, name, created_at, revoked_at";

    internal KeyDetails(Row row)
    {
        (KeyId, Role, Name) = (row.GetGuid(0), Enum.Parse<KeyRole>(row.GetString(1)), row.GetOrNull<string>(2));
        (CreatedAt, RevokedAt) = (row.GetDateTime(3), row.GetFieldValue<DateTime?>(4));
    }

    /// <summary>The key's id.</summary>
    public Guid KeyId { get; }

    /// <summary>What it may do.</summary>
    public KeyRole Role { get; }

    /// <summary>Whose it is, as history will say.</summary>
    public string? Name { get; }

    /// <summary>When it was made.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it was revoked, if it has been.</summary>
    public DateTimeOffset? RevokedAt { get; }
}

/// <summary>A key that has just been made.</summary>
public sealed class CreatedKey : KeyDetails
{
    internal CreatedKey(Row row, string key)
        : base(row) => Key = key;

    /// <summary>The key itself, which cannot be read again.</summary>
    public string Key { get; }
}
