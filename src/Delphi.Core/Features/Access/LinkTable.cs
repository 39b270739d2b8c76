using Delphi.Model.Payloads;

namespace Delphi.Features.Access;

/// <summary>The credential that asked for a link, and that the link does not outlast. All is null for the app's own code.</summary>
/// <param name="KeyId">A tenant's key.</param>
/// <param name="AdminKey">The administrator's key.</param>
/// <param name="TimeLeft">What remains of a token or a sign-in.</param>
internal sealed record LinkIssuer(Guid? KeyId = null, string? AdminKey = null, TimeSpan? TimeLeft = null);

/// <summary>What a good link opens.</summary>
internal sealed record LinkTarget(Guid RunId, string? Stream, Guid? KeyId, TimeSpan TimeLeft);

/// <summary>The SQL for links. They are kept in the tenant's database, so instances need share no secret.</summary>
internal static class LinkTable
{
    private const string Prefix = "delphi_link_";

    /// <summary>Also deletes some that have expired, so the table needs no purge.</summary>
    public static async Task<(string Token, DateTime ExpiresAt)> AddAsync(
        RunHandle run, string? stream, TimeSpan lifetime, LinkIssuer issuer, CancellationToken cancellation)
    {
        var token = Secrets.New(Prefix);
        var added = await run.Client.QueryAsync(
            """
            WITH expired AS (
              DELETE FROM delphi.links WHERE hash = ANY (ARRAY(
                SELECT hash FROM delphi.links WHERE tenant = $1 AND expires_at < (SELECT delphi.now()) AND hash <> $2
                ORDER BY expires_at LIMIT 100 FOR UPDATE SKIP LOCKED)))
            INSERT INTO delphi.links AS l (tenant, hash, run_id, stream, key_id, expires_at)
            VALUES ($1, $2, $3, $4::text, $5::uuid, delphi.now() + $6)
            ON CONFLICT (hash) DO UPDATE SET expires_at = l.expires_at RETURNING expires_at
            """,
            [HashOf(token, issuer.AdminKey), run.Id, stream, issuer.KeyId, issuer.TimeLeft is { } left && left < lifetime ? left : lifetime],
            row => row.GetDateTime(0),
            cancellation);
        return (token, added[0]);
    }

    /// <summary>Null unless the link is good, and its tenant is there to be used.</summary>
    public static async Task<LinkTarget?> FindAsync(DelphiClient root, string tenant, string? token, string? adminKey, CancellationToken cancellation)
    {
        if (!Secrets.HasForm(token, Prefix))
        {
            return null;
        }

        try
        {
            // The tenant is compared in a way that keeps the index of expiries from being searched.
            var found = await root.ForTenant(tenant).QueryAsync(
                """
                SELECT run_id, stream, key_id, expires_at, delphi.now() FROM delphi.links l
                WHERE hash IN ($2, $3) AND tenant || '' = $1
                  AND (key_id IS NULL OR (SELECT revoked_at IS NULL FROM delphi.keys WHERE tenant = $1 AND id = l.key_id))
                """,
                [HashOf(token!, adminKey: null), HashOf(token!, adminKey)],
                row => new LinkTarget(
                    row.GetGuid(0), row.GetOrNull<string>(1), row.GetFieldValue<Guid?>(2), row.GetDateTime(3) - row.GetDateTime(4)),
                cancellation);
            return found.Find(link => link.TimeLeft > TimeSpan.Zero);
        }
        catch (DelphiException error) when (error is not (DelphiUnavailableException or DelphiBusyException))
        {
            return null;
        }
    }

    // The administrator's key has no row to be revoked in. As part of the hash, it takes its links with it when it is replaced.
    private static byte[] HashOf(string token, string? adminKey) => StorableText.Hash(token + adminKey?.Trim());
}
