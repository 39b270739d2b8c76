using System.Text.Json;
using Delphi.AspNetCore.Requests;
using Delphi.Hosting;
using Delphi.Store.Timing;

namespace Delphi.AspNetCore.Runs;

/// <summary>Sends a run a request for an HTTP caller, and waits for the reply as long as the caller and the instance allow.</summary>
internal sealed class RequestSender(ApiRoutes api)
{
    public static readonly TimeSpan DefaultWait = TimeSpan.FromSeconds(30);

    // Time to read a reply that is already there.
    private static readonly TimeSpan ShortestWait = TimeSpan.FromMilliseconds(250);

    private readonly ReplySlots _slots = new(api.Services.GetRequiredService<HttpSlots>(), api.Services.Settings().Http.Concurrency, api.Clock);

    /// <param name="call">The caller's request.</param>
    /// <param name="request">What to send.</param>
    /// <param name="wait">How long the caller will wait.</param>
    /// <param name="readmit">Checks the caller again, and throws if it has lost its right.</param>
    public async Task<JsonElement> SendAsync(ApiCall call, (string Name, JsonElement Data, string? Key) request, TimeSpan wait, Func<Task> readmit)
    {
        var run = call.Run;
        using var access = await call.WatchAccessAsync();
        using var place = await _slots.TakeAsync(call.Aborted) ?? throw NoRoom(call);
        var waitForReply = await run.SendAsync(new Request<JsonElement, JsonElement>(request.Name), request.Data, request.Key, call.Aborted);

        using var over = new LinkedTimeout(place.Allow(wait > ShortestWait ? wait : ShortestWait), api.Clock, call.Aborted, access.Lost);
        var reply = waitForReply(over.Token);
        await ((Task)reply).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var advice = request.Key is null
            ? "It has no Idempotency-Key, so sending it again makes a second request. Give requests a key, and repeat them with the same key."
            : "Repeat it with the same key to get the reply.";
        try
        {
            await readmit();
            await call.Client.TenantAsync(call.Aborted);
            return await reply;
        }
        catch (OperationCanceledException) when (over.IsCancellationRequested)
        {
            throw new BadHttpRequestException(
                $"The run has not replied yet. The request is still queued. {advice}", StatusCodes.Status504GatewayTimeout);
        }
        catch (Exception error) when (error is DelphiUnavailableException or Npgsql.NpgsqlException)
        {
            throw new DelphiUnavailableException($"The run has the request, but its reply cannot be read just now. {advice}", error);
        }
    }

    private static BadHttpRequestException NoRoom(ApiCall call)
    {
        WaitRefusal.SetRetryAfter(call.Context.Response);
        return new("This instance has no room to wait for a reply, so the request was not sent. Try again.", StatusCodes.Status429TooManyRequests);
    }
}
