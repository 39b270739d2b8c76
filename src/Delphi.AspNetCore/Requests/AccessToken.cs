namespace Delphi.AspNetCore.Requests;

/// <summary>The secret in the query of a caller that can send no header.</summary>
internal static class AccessToken
{
    public const string Name = ViewerLinks.TokenParameter;

    /// <summary>Takes it out of the request, so that nothing that logs the address from here on has it.</summary>
    public static string? TakeFrom(HttpRequest request)
    {
        var given = request.Query[Name];
        if (given.Count > 0)
        {
            request.QueryString = QueryString.Create(request.Query.Where(each => !each.Key.Equals(Name, StringComparison.OrdinalIgnoreCase)));
        }

        return given is [var token] ? token : null;
    }
}
