namespace Delphi.AspNetCore.Requests;

/// <summary>Lets pages of the allowed origins read the API's answers. Credentials are never allowed, so no cookie opens anything to them.</summary>
internal sealed class AllowedOrigins(HttpApiOptions options)
{
    private readonly HashSet<string> _allowed = new(options.AllowedOrigins, StringComparer.OrdinalIgnoreCase);

    /// <summary>False if the request is not from such a page.</summary>
    public bool AddHeaders(HttpContext context)
    {
        if (_allowed.Count == 0)
        {
            return false;
        }

        var headers = context.Response.Headers;
        headers.Append("Vary", "Origin");
        if (context.Request.Headers.Origin is not [{ } origin] || !(_allowed.Contains(origin) || _allowed.Contains("*")))
        {
            return false;
        }

        // Any origin is not echoed, or an app or a proxy that adds Access-Control-Allow-Credentials would open its cookies to all.
        (headers.AccessControlAllowOrigin, headers.AccessControlExposeHeaders) = (_allowed.Contains(origin) ? origin : "*", "Location, Retry-After");
        return true;
    }

    /// <summary>Adds the headers, and answers the request if it is such a page's preflight.</summary>
    public bool TryAnswerPreflight(HttpContext context)
    {
        var (asked, answer) = (context.Request.Headers, context.Response.Headers);
        if (!AddHeaders(context) || !HttpMethods.IsOptions(context.Request.Method) || asked.AccessControlRequestMethod is [])
        {
            return false;
        }

        (answer.AccessControlAllowMethods, answer.AccessControlAllowHeaders) = (asked.AccessControlRequestMethod, asked.AccessControlRequestHeaders);
        (answer.AccessControlMaxAge, context.Response.StatusCode) = ("600", StatusCodes.Status204NoContent);
        return true;
    }
}
