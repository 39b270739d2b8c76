using System.Security.Cryptography;
using Delphi.AspNetCore.Requests;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Access;

/// <summary>Finds out who a caller is. Hashes are compared, so that the time taken gives away neither a key's length nor its beginning.</summary>
internal sealed class Authenticator(DelphiClient root, DelphiOptions options)
{
    private const string Scheme = "Bearer ";

    private static readonly Caller Administrator = new("administrator key", new Grant(AccessLevel.Administer)) { HasAdminKey = true };
    private static readonly Caller Dispatcher = new("dispatch key", new Grant(AccessLevel.Dispatch));

    private readonly byte[]? _admin = HashOf(options.AdminKey);
    private readonly byte[]? _dispatch = HashOf(options.Dispatch.Key);
    private readonly EntraTokenCheck? _entra = options.Entra.IsSet ? new(options.Entra) : null;
    private readonly HostPolicies? _policies = HostPolicies.Of(options.Policies, root.Services);

    public RevocationMonitor Revocations { get; } = new(root.Clock);

    public static string? BearerOf(HttpRequest request) =>
        request.Headers.Authorization is [{ } header] && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? header[Scheme.Length..].Trim()
            : null;

    /// <summary>Says who the caller of an API route is, or refuses them.</summary>
    public async ValueTask<Caller> AdmitAsync(HttpContext context, AccessLevel access)
    {
        var caller = access < AccessLevel.Dispatch ? Caller.Anyone : await IdentifyAsync(context, BearerOf(context.Request));
        caller.Demand(access, context.Request.RouteValues["tenant"] as string);
        return caller;
    }

    /// <summary>Takes a key or a token. Failing that, it asks the host app's policies about the request.</summary>
    public async ValueTask<Caller> IdentifyAsync(HttpContext context, string? secret)
    {
        var given = HashOf(secret = secret?.Trim());
        if (Matches(given, _admin))
        {
            return Administrator;
        }

        if (Matches(given, _dispatch))
        {
            return Dispatcher;
        }

        if (secret is not null && TenantKeys.HasForm(secret))
        {
            var (tenant, key) = await Problems.DiscreetlyAsync(TenantKeys.FindAsync(root, secret, context.RequestAborted))
                ?? throw Refusal("The key is not valid: it is unknown or revoked, or its tenant is suspended or gone.");
            var (role, title) = key.Role == KeyRole.Operator ? (AccessLevel.Operate, "operator key") : (AccessLevel.Read, "reader key");
            var name = key.Name is null ? $"{title} {key.KeyId.ToString("N")[..8]}" : $"{key.Name} ({title})";
            return new(name, new Grant(role, tenant)) { KeyId = key.KeyId };
        }

        var (caller, problem) = _entra is not null && secret?.AsSpan().Count('.') == 2
            ? await _entra.CheckAsync(secret, context.RequestAborted)
            : (null, null);
        return caller ?? (_policies is null ? null : await _policies.IdentifyAsync(context)) ?? throw Refusal(problem ?? (
            _admin is null && _entra is null && _policies is null ? "This app has no Delphi:AdminKey, so it refuses every call."
            : given is null ? "Send a key in the header 'Authorization: Bearer KEY'."
            : "The key is not valid."));
    }

    private static BadHttpRequestException Refusal(string why) => new(why, StatusCodes.Status401Unauthorized);

    private static byte[]? HashOf(string? key) => string.IsNullOrWhiteSpace(key) ? null : StorableText.Hash(key.Trim());

    private static bool Matches(byte[]? given, byte[]? expected) =>
        given is not null && expected is not null && CryptographicOperations.FixedTimeEquals(given, expected);
}
