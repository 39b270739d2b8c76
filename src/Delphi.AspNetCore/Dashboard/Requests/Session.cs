using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Dashboard.Requests;

/// <summary>
/// A browser's sign-in. The cookie holds the key itself, which is checked on every request, so instances need share no secret
/// and a revoked key stops working.
/// </summary>
internal sealed class Session(HttpContext context, string home)
{
    private const string KeyCookie = "delphi_key";
    private const string NonceCookie = "delphi_csrf";

    // Browsers silently drop a cookie of more than 4,096 bytes.
    private const int LongestKey = 4000;

    private string? _nonce = context.Request.Cookies[NonceCookie];

    public bool HasKey => context.Request.Cookies.ContainsKey(KeyCookie);

    /// <summary>Null leaves it to the host app to say who the caller is.</summary>
    public string? Secret => context.Request.Cookies[KeyCookie] ?? Authenticator.BearerOf(context.Request);

    /// <summary>What a form must send back. It is bound to the key too, so a cookie planted from a sibling domain does not give it away.</summary>
    public string Token
    {
        get
        {
            if (_nonce is null)
            {
                // Lax, or following a link from elsewhere would replace it under the forms of other tabs.
                Set(NonceCookie, _nonce = RandomNumberGenerator.GetHexString(32), SameSiteMode.Lax);
            }

            return Base64Url.EncodeToString(HMACSHA256.HashData(Encoding.UTF8.GetBytes(_nonce), Encoding.UTF8.GetBytes(Secret ?? "")));
        }
    }

    public void SignIn(string key) => Set(KeyCookie, Uri.EscapeDataString(key).Length <= LongestKey
        ? key
        : throw new DelphiValidationException($"The key has {key.Length} characters, and a cookie can hold only {LongestKey}."));

    public void SignOut() => Set(KeyCookie, null);

    public void DemandSameOrigin()
    {
        // Only a page sends a form, so one that no page made is refused too.
        if (context.Request.IsFromAnotherSite() || context.Request.Headers["Sec-Fetch-Site"] == "none")
        {
            throw new BadHttpRequestException("The form was sent from another site.", StatusCodes.Status403Forbidden);
        }
    }

    public void DemandToken(string? given)
    {
        if (_nonce is null || !CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given ?? ""), Encoding.UTF8.GetBytes(Token)))
        {
            throw new BadHttpRequestException("The form's CSRF token is missing or out of date. Reload the page.", StatusCodes.Status403Forbidden);
        }
    }

    /// <summary>Sets one of the dashboard's cookies; null deletes it.</summary>
    public void Set(string name, string? value, SameSiteMode sameSite = SameSiteMode.Strict)
    {
        var request = context.Request;
        context.Response.Cookies.Append(name, value ?? "", new()
        {
            Path = home,
            HttpOnly = true,
            SameSite = sameSite,
            IsEssential = true,
            Expires = value is null ? DateTimeOffset.UnixEpoch : null,

            // TLS often ends at a proxy, which may not say so; the browser's Origin does.
            Secure = request.IsHttps || request.Headers["X-Forwarded-Proto"] == "https"
                || request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal),
        });
    }
}
