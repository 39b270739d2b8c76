using System.Net;
using System.Net.Http.Json;
using Delphi.Model.Payloads;
using Delphi.Tenancy.Drains;

namespace Delphi.Tenancy.Hints;

/// <summary>Where drains run.</summary>
internal interface IDispatchTarget
{
    /// <summary>Returns once a drain has been accepted, with a task that ends when it no longer competes with others for connections.</summary>
    /// <exception cref="DispatchRefusedException">Asking again would not help.</exception>
    Task<Task> DispatchAsync(string tenant, CancellationToken cancellation);
}

internal sealed class DispatchRefusedException(string message) : Exception(message);

internal sealed class InProcessTarget(Drainer drainer) : IDispatchTarget
{
    public async Task<Task> DispatchAsync(string tenant, CancellationToken cancellation)
    {
        try
        {
            var found = await drainer.ResolveAsync(tenant);

            // One more tenant in a database that is being drained adds to its batches, and not to the queue for connections.
            var sharesRounds = found.Store.Shared.Activity.Workers > 0;
            var drain = drainer.Begin(found, holdsRequest: false);
            return sharesRounds ? Task.CompletedTask : drain;
        }
        catch (DelphiException error)
        {
            throw new DispatchRefusedException(error.Message);
        }
    }
}

/// <summary>The dispatch endpoint. Its address comes from configuration, never from a hint.</summary>
internal sealed class HttpTarget(IHttpClientFactory clients, Uri url, string key, TimeProvider clock) : IDispatchTarget
{
    public const string ClientName = "Delphi.Dispatch";

    public Task<Task> DispatchAsync(string tenant, CancellationToken cancellation) => DispatchAsync([tenant], cancellation);

    public async Task<Task> DispatchAsync(string[] tenants, CancellationToken cancellation)
    {
        Dictionary<string, object> hint = tenants is [var only] ? new() { ["tenantId"] = only } : new() { ["tenantIds"] = tenants };
        using var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = JsonContent.Create(hint) };
        request.Headers.Authorization = new("Bearer", key);
        await request.Content.LoadIntoBufferAsync(cancellation);
        var response = await clients.CreateClient(ClientName).SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (response.StatusCode == HttpStatusCode.Accepted)
        {
            return ReadToEndAsync(response);
        }

        using (response)
        {
            var body = await response.Content.ReadAsStringAsync(cancellation);
            var problem = $"{url} answered {(int)response.StatusCode}. {StorableText.Clean(body, 500)}";
            throw response.StatusCode is >= HttpStatusCode.InternalServerError or HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout
                ? new HttpRequestException(problem)
                : new DispatchRefusedException(problem);
        }
    }

    // Hanging up would not stop the drain, but the Functions host would log its invocation as failed.
    private async Task ReadToEndAsync(HttpResponseMessage response)
    {
        using (response)
        {
            using var giveUp = new CancellationTokenSource(TimeSpan.FromHours(1), clock);
            await response.Content.CopyToAsync(Stream.Null, giveUp.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
