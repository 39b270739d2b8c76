using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Runs;
using Delphi.AspNetCore.Streams;
using Delphi.Features.Access;

namespace Delphi.AspNetCore.Links;

/// <summary>Serves a link to an <c>EventSource</c>, which reconnects whenever a 200 ends and gives up for good on any other status.</summary>
internal sealed class LinkFollower(ApiRoutes api)
{
    private readonly DelphiClient _root = api.Services.GetRequiredService<DelphiClient>();
    private readonly string? _adminKey = api.Services.Settings().AdminKey;

    public async Task ServeAsync(ApiCall call)
    {
        var context = call.Context;
        try
        {
            await FollowAsync(call, AccessToken.TakeFrom(context.Request));
        }
        catch (Exception error) when (error is DelphiUnavailableException or DelphiBusyException or Npgsql.NpgsqlException
            && !context.Response.HasStarted && !call.Aborted.IsCancellationRequested)
        {
            // The cause goes to the log alone.
            _ = Problems.Describe(context, error, api.Logger);
            await EventWriter.PutOffAsync(context.Response);
        }
    }

    private async Task FollowAsync(ApiCall anonymous, string? token)
    {
        var (context, tenant) = (anonymous.Context, anonymous.Route("tenant"));

        // A malformed request costs no look-up.
        _ = (anonymous.Query().Integer("after"), anonymous.Query().Whole("from"));
        var link = await LinkTable.FindAsync(_root, tenant, token, _adminKey, anonymous.Aborted) ?? throw new BadHttpRequestException(
            "The link is not valid: it is incomplete or has expired, its key is revoked, or its tenant is suspended or gone.",
            StatusCodes.Status401Unauthorized);
        if (anonymous.Header(EventWriter.LastEventId) == EventWriter.EndId)
        {
            (context.Response.StatusCode, context.Response.Headers.CacheControl) = (StatusCodes.Status204NoContent, "no-store");
            return;
        }

        // What is read comes from the link, and never from the request.
        (context.Request.RouteValues["id"], context.Request.RouteValues["name"]) = (link.RunId.ToString(), link.Stream);
        var viewer = new Caller("link") { HasLink = true, KeyId = link.KeyId, ExpiresAt = api.Clock.GetUtcNow() + link.TimeLeft };
        var call = new ApiCall(context, _root, viewer, api.Authenticator.Revocations);

        // Refuses the parameter that is for the other kind of link.
        _ = new QueryReader(context.Request.Query, [link.Stream is null ? new("after", typeof(int)) : new("from", typeof(long))]);
        await (link.Stream is null ? RunEventStream.WriteAsync(call) : StreamEventStream.WriteAsync(call));
    }
}
