using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace Delphi.AspNetCore.Access;

/// <summary>Checks Entra's access tokens, and reads rights from their app roles.</summary>
internal sealed class EntraTokenCheck
{
    private const string UriPrefix = "api://";

    private static readonly string[] NameClaims = ["preferred_username", "upn", "azp", "appid", "oid", "sub"];

    private readonly JsonWebTokenHandler _handler = new();
    private readonly ConfigurationManager<OpenIdConnectConfiguration> _metadata;
    private readonly TokenValidationParameters _rules;

    public EntraTokenCheck(EntraOptions options)
    {
        var (tenant, audience) = (Guid.Parse(options.TenantId!), options.Audience!.Trim());
        _metadata = new(
            new Uri(options.Instance, $"{tenant}/v2.0/.well-known/openid-configuration").ToString(),
            new OpenIdConnectConfigurationRetriever(),
            new HttpDocumentRetriever { RequireHttps = !options.Instance.IsLoopback });

        // The metadata gives version 2's issuer. Version 1 tokens have their own, and name the API by its URI, not its client id.
        var clientId = Guid.TryParse(audience.Replace(UriPrefix, "", StringComparison.Ordinal), out var id) ? id.ToString() : null;
        _rules = new()
        {
            ConfigurationManager = _metadata,
            ValidIssuer = $"https://sts.windows.net/{tenant}/",
            ValidAudiences = clientId is null ? [audience] : [clientId, UriPrefix + clientId],
            ValidAlgorithms = [SecurityAlgorithms.RsaSha256],
        };
    }

    public async Task<(Caller? Caller, string? Problem)> CheckAsync(string token, CancellationToken cancellation)
    {
        try
        {
            // Asked first, since validation would report missing keys as the token's fault.
            await _metadata.GetConfigurationAsync(cancellation);
        }
        catch (InvalidOperationException error)
        {
            throw new DelphiUnavailableException("Entra's signing keys cannot be fetched, so no token can be checked.", error);
        }

        var result = await _handler.ValidateTokenAsync(token, _rules);
        if (!result.IsValid)
        {
            return (null, "The token is not valid: " + result.Exception switch
            {
                SecurityTokenExpiredException or SecurityTokenNotYetValidException => "it has expired, or its time has not come.",
                SecurityTokenInvalidAudienceException => "it is for another audience than Delphi:Entra:Audience.",
                SecurityTokenInvalidIssuerException => "it was issued by another tenant than Delphi:Entra:TenantId.",
                _ => "it is malformed, or Entra did not sign it.",
            });
        }

        var claims = result.ClaimsIdentity;
        var name = NameClaims.Select(claims.FindFirst).FirstOrDefault(claim => claim is not null)?.Value ?? "Entra token";
        Grant[] grants = [.. claims.FindAll("roles").Select(role => GrantOf(role.Value)).OfType<Grant>()];
        return (new(name, grants) { ExpiresAt = result.SecurityToken.ValidTo }, null);
    }

    private static Grant? GrantOf(string role) => role.Split(':', 2) switch
    {
        ["Delphi.Administrator"] => new(AccessLevel.Administer),
        ["Delphi.Dispatcher"] => new(AccessLevel.Dispatch),
        ["Delphi.Operator", .. var tenant] => new(AccessLevel.Operate, tenant.SingleOrDefault()),
        ["Delphi.Reader", .. var tenant] => new(AccessLevel.Read, tenant.SingleOrDefault()),
        _ => null,
    };
}
