using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Runs;

namespace Delphi.AspNetCore.Links;

internal static class LinkRoutes
{
    private const string Links = RunRoutes.Run + "/links";

    public static void Map(ApiRoutes api)
    {
        var adminKey = api.Services.Settings().AdminKey;
        api.Map(HttpMethods.Post, Links, AccessLevel.Read, call => CreateAsync(call, adminKey))
            .Does("CreateLink", "Make a link, at which a browser follows the run's events or one stream without a key")
            .Takes<NewLink>().Gives<CreatedLink>();
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/follow", AccessLevel.Signature, new LinkFollower(api).ServeAsync)
            .Does("FollowLink", "Follow a link, whose token is its only credential")
            .Query<string>(AccessToken.Name).Requires(AccessToken.Name).Query<int>("after").Query<long>("from").GivesEvents();
    }

    private static async Task CreateAsync(ApiCall call, string? adminKey)
    {
        var (asked, caller) = (await call.ReadAsync<NewLink>(), call.Caller);
        var link = await ViewerLinks.CreateAsync(
            call.Run,
            asked.Stream,
            asked.ExpiresInSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            new(caller.KeyId, caller.HasAdminKey ? adminKey : null, caller.ExpiresAt - call.Client.Clock.GetUtcNow()),
            call.Aborted);
        var request = call.Context.Request;
        var path = request.PathAbove($"/api{Links}".AsSpan().Count('/')) + link.Path;
        call.Context.Response.Headers.CacheControl = "no-store";
        await call.ReplyAsync(new CreatedLink(OriginOf(request) + path, path, link.ExpiresAt));
    }

    // The Functions host is a proxy too. A caller who forges these headers misleads only itself.
    private static string OriginOf(HttpRequest request)
    {
        return $"{Forwarded("X-Forwarded-Proto") ?? request.Scheme}://{Forwarded("X-Forwarded-Host") ?? request.Host.ToUriComponent()}";

        string? Forwarded(string header) => request.Headers.GetCommaSeparatedValues(header).FirstOrDefault();
    }

    private sealed record NewLink(string? Stream = null, int? ExpiresInSeconds = null);

    private sealed record CreatedLink(string Url, string Path, DateTimeOffset ExpiresAt);
}
