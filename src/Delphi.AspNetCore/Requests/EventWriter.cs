using System.Globalization;
using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.Model.Payloads;
using Delphi.Store.Timing;
using Microsoft.Extensions.Hosting;

namespace Delphi.AspNetCore.Requests;

/// <summary>Answers with server-sent events.</summary>
internal sealed class EventWriter
{
    public const string MediaType = "text/event-stream";
    public const string LastEventId = "Last-Event-ID";

    /// <summary>The id of a link's last event. A browser that reconnects with it has had everything, and can be told to stop.</summary>
    public const string EndId = "end";

    // Proxies drop a response that stays silent.
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    private readonly HttpResponse _response;
    private readonly Caller _caller;
    private readonly CancellationTokenSource _over;
    private readonly TimeProvider _clock;
    private readonly Throttle _policyChecks;

    private EventWriter(ApiCall call, CancellationTokenSource over, TimeSpan askPolicyAfter)
    {
        (_response, _caller, _over, _clock) = (call.Context.Response, call.Caller, over, call.Client.Clock);
        _policyChecks = Throttle.Closed(askPolicyAfter, _clock);
    }

    /// <summary>The caller has left or lost its right to read, the host is stopping, or the invocation is near its limit.</summary>
    public CancellationToken Over => _over.Token;

    /// <summary>False if the instance has no room for one more viewer, who then gets what there is and reconnects.</summary>
    public required bool MayWait { get; init; }

    /// <summary>The id that a caller who reconnects had last.</summary>
    public static long? LastIdOf(ApiCall call) => call.Header(LastEventId) switch
    {
        null or "" => null,
        var text when int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var id) => id,
        var text => throw new DelphiValidationException(
            $"The header {LastEventId} is '{StorableText.Clean(text, 100)}'; it must be the id of an event, a whole number."),
    };

    /// <summary>A response that ends without the event <c>end</c> was cut short, and its caller reconnects.</summary>
    public static async Task ServeAsync(ApiCall call, Func<EventWriter, Task> write)
    {
        var (response, services) = (call.Context.Response, call.Client.Services);
        var stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var slot = call.TryWait();
        using var access = await call.WatchAccessAsync();
        using var over = new LinkedTimeout(services.Settings().LongestResponse, call.Client.Clock, call.Aborted, stopping, access.Lost);

        // A link's request has no Authorization header to keep shared caches from storing the answer.
        response.Headers.CacheControl = call.Caller.HasLink ? "no-store" : "no-cache";
        (response.ContentType, response.Headers["X-Accel-Buffering"]) = (MediaType, "no");
        response.HttpContext.Features.Get<Microsoft.AspNetCore.Http.Features.IHttpResponseBodyFeature>()?.DisableBuffering();
        try
        {
            // Headers leave only with the first byte.
            await response.WriteAsync(slot is null ? RetryLater() : ": open\n\n", over.Token);
            await write(new(call, over, services.Settings().Policies.AskAgainAfter) { MayWait = slot is not null });
        }
        catch (Exception error) when (over.IsCancellationRequested || error is DelphiException)
        {
            // The caller learns of a purged run or an outage when it reconnects.
        }
    }

    /// <summary>Answers with no event, and has the caller reconnect in a while.</summary>
    public static Task PutOffAsync(HttpResponse response)
    {
        (response.ContentType, response.Headers.CacheControl) = (MediaType, "no-store");
        return response.WriteAsync(RetryLater());
    }

    /// <summary>Keeps the response alive until the next thing comes.</summary>
    public async Task<T> WaitAsync<T>(Task<T> next)
    {
        while (true)
        {
            await ((Task)next.WaitAsync(KeepAlive, _clock)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await AskPolicyAgainAsync();
            if (next.IsCompleted || Over.IsCancellationRequested)
            {
                return await next;
            }

            await _response.WriteAsync(": waiting\n\n", CancellationToken.None);
        }
    }

    public Task SendAsync<T>(long id, T data) => WriteAsync(string.Create(CultureInfo.InvariantCulture, $"id: {id}"), data);

    public Task EndAsync<T>(T data) => WriteAsync(_caller.HasLink ? $"event: end\nid: {EndId}" : "event: end", data);

    private static string RetryLater() => $"retry: {WaitRefusal.Pause().TotalMilliseconds:F0}\n\n";

    // Here and not in the shared check, since a policy is given the request, which only one thread may use at a time.
    private async Task AskPolicyAgainAsync()
    {
        if (_caller.IsStillAdmitted is { } ask && _policyChecks.TryPass())
        {
            var asking = ask();
            await ((Task)asking).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (asking is not { IsCompletedSuccessfully: true, Result: true })
            {
                await _over.CancelAsync();
            }
        }
    }

    private Task WriteAsync<T>(string head, T data)
    {
        // A cancelled write still fills the buffer, which is sent as the response ends.
        Over.ThrowIfCancellationRequested();

        // A payload keeps its line breaks, which JSON has only between tokens.
        var json = JsonSerializer.Serialize(data, ApiJson.Options).Replace('\r', ' ').Replace('\n', ' ');
        return _response.WriteAsync($"{head}\ndata: {json}\n\n", Over);
    }
}
