namespace Delphi.AspNetCore.Requests;

/// <summary>What a browser says about the page that made it send a request.</summary>
internal static class Origins
{
    /// <summary>False for the host's own pages, for what the user did by hand, and for a client that is no browser.</summary>
    public static bool IsFromAnotherSite(this HttpRequest request) => request.Headers["Sec-Fetch-Site"] is [{ } site]
        ? site is not ("same-origin" or "none")
        : request.Headers.Origin is [{ } origin] && !(Uri.TryCreate(origin, UriKind.Absolute, out var from) && IsOwn(from, request.Headers));

    // Behind the Functions host, the browser's own Host header arrives as X-Forwarded-Host.
    private static bool IsOwn(Uri origin, IHeaderDictionary headers) =>
        new[] { headers.Host, headers["X-Forwarded-Host"] }.Any(host => origin.Authority.Equals(host, StringComparison.OrdinalIgnoreCase));
}
