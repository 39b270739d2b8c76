using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Delphi.Features.Access;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>Makes, lists and revokes the keys with which a tenant's people and programs call the HTTP API.</summary>
public static class TenantKeys
{
    private const string Prefix = "delphi_key_";

    /// <summary>Makes a key that is good for this tenant alone.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="role">What it may do.</param>
    /// <param name="name">Whose it is, as history will say.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<CreatedKey> CreateKeyAsync(
        this DelphiClient client, KeyRole role, string? name = null, CancellationToken cancellationToken = default)
    {
        if (!Enum.IsDefined(role))
        {
            throw new DelphiValidationException($"There is no role {role}. Use reader or operator.");
        }

        if (name is not null)
        {
            client.Serializer.Limits.CheckKey("The key's name", name);
        }

        // The key names its row and its tenant, so that it can be checked without being told either.
        var id = Guid.NewGuid();
        var key = $"{Secrets.New($"{Prefix}{id:N}_")}_{Base64Url.EncodeToString(Encoding.UTF8.GetBytes(client.TenantId))}";
        var created = await client.QueryAsync(
            $"""
            INSERT INTO delphi.keys (tenant, id, role, name, hash) VALUES ($1, $2, $3, $4, $5)
            ON CONFLICT (id) DO UPDATE SET role = excluded.role RETURNING {KeyDetails.Columns}
            """,
            [id, role.ToString(), name, StorableText.Hash(key)],
            row => new CreatedKey(row, key),
            cancellationToken);
        return created[0];
    }

    /// <summary>Lists the tenant's keys, newest first.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<KeyDetails>> ListKeysAsync(this DelphiClient client, CancellationToken cancellationToken = default) =>
        await client.QueryAsync(
            $"SELECT {KeyDetails.Columns} FROM delphi.keys WHERE tenant = $1 ORDER BY created_at DESC",
            [],
            row => new KeyDetails(row),
            cancellationToken);

    /// <summary>Has every process refuse a key from its next request on. Safe to repeat.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="keyId">The key.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task RevokeKeyAsync(this DelphiClient client, Guid keyId, CancellationToken cancellationToken = default)
    {
        const string Sql = "UPDATE delphi.keys SET revoked_at = coalesce(revoked_at, delphi.now()) WHERE tenant = $1 AND id = $2 RETURNING id";
        if (await client.QueryAsync(Sql, [keyId], _ => true, cancellationToken) is [])
        {
            throw new DelphiNotFoundException($"There is no key {keyId}.");
        }
    }

    internal static async Task<HashSet<Guid>> UnrevokedAsync(DelphiClient client, Guid[] keyIds, CancellationToken cancellation)
    {
        const string Sql =
            "SELECT k FROM unnest($2) k WHERE EXISTS (SELECT FROM delphi.keys WHERE tenant = $1 AND id = k AND revoked_at IS NULL OFFSET 0)";
        return [.. await client.QueryAsync(Sql, [keyIds], row => row.GetGuid(0), cancellation)];
    }

    internal static bool HasForm(string secret) => secret.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>Null unless the key is good, and its tenant is there to be used.</summary>
    internal static async Task<(string Tenant, KeyDetails Key)?> FindAsync(DelphiClient root, string key, CancellationToken cancellation)
    {
        if (key[Prefix.Length..].Split('_', 3) is not [var idText, _, var tenantText]
            || !Guid.TryParse(idText, out var id) || !Base64Url.IsValid(tenantText))
        {
            return null;
        }

        try
        {
            var client = root.ForTenant(Encoding.UTF8.GetString(Base64Url.DecodeFromChars(tenantText)));
            var found = await client.QueryAsync(
                $"SELECT {KeyDetails.Columns}, hash FROM delphi.keys WHERE tenant = $1 AND id = $2 AND revoked_at IS NULL",
                [id],
                row => (Key: new KeyDetails(row), Hash: row.GetFieldValue<byte[]>(5)),
                cancellation);
            return found is [var stored] && CryptographicOperations.FixedTimeEquals(stored.Hash, StorableText.Hash(key))
                ? (client.TenantId, stored.Key)
                : null;
        }
        catch (DelphiException error) when (error is not DelphiUnavailableException)
        {
            return null;
        }
    }
}
