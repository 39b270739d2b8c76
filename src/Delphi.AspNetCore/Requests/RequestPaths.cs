namespace Delphi.AspNetCore.Requests;

internal static class RequestPaths
{
    /// <summary>The request's path without its last segments. Whatever precedes Delphi's own part, such as a group's prefix, is kept.</summary>
    public static string PathAbove(this HttpRequest request, int segments) =>
        string.Join('/', (request.PathBase + request.Path).ToUriComponent().TrimEnd('/').Split('/')[..^segments]);
}
