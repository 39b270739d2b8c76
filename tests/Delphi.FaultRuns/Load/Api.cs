using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Delphi.FaultRuns.Services;
using Delphi.FaultRuns.Workers;

namespace Delphi.FaultRuns.Load;

/// <summary>Delphi's HTTP API, on whichever worker is up. Paths begin with the tenant.</summary>
internal sealed class Api(Func<Uri?> anyWorker, Report report)
{
    public static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(45) };

    public static bool IsNoAnswer(Exception error) =>
        error is HttpRequestException or OperationCanceledException or IOException or System.Net.Sockets.SocketException;

    /// <summary>Null if no answer came.</summary>
    public static async Task<HttpResponseMessage?> TrySendAsync(
        Uri? worker, HttpMethod method, string path, object? body, HttpCompletionOption completion = default, string? key = null)
    {
        using var request = new HttpRequestMessage(method, $"/api/{path}");
        request.Headers.Authorization = new("Bearer", Fleet.Key);
        request.Content = body is null ? null : JsonContent.Create(body);
        if (key is not null)
        {
            request.Headers.Add("Idempotency-Key", key);
        }

        return await TrySendAsync(worker, request, completion);
    }

    /// <summary>The same for a request that has only a path, and is given no key.</summary>
    public static async Task<HttpResponseMessage?> TrySendAsync(Uri? worker, HttpRequestMessage request, HttpCompletionOption completion = default)
    {
        if (worker is null)
        {
            return null;
        }

        try
        {
            request.RequestUri = new(worker, request.RequestUri!.OriginalString);
            await (request.Content?.LoadIntoBufferAsync() ?? Task.CompletedTask);
            return await Http.SendAsync(request, completion);
        }
        catch (Exception error) when (IsNoAnswer(error))
        {
            return null;
        }
    }

    /// <summary>Asks once. Null if the request may or may not have taken effect.</summary>
    public async Task<JsonElement?> TryAsync(HttpMethod method, string path, object? body = null, string? key = null, bool mayConflict = false)
    {
        Uri? worker = null;
        await Wait.UntilAsync(() => (worker = anyWorker()) is not null, "a worker to be up", Testbed.MaxWait);
        using var response = await TrySendAsync(worker, method, $"tenants/{path}", body, key: key);
        return await ReadAsync(response, mayConflict);
    }

    /// <summary>Null if the request may or may not have taken effect.</summary>
    public async Task<JsonElement?> ReadAsync(HttpResponseMessage? response, bool mayConflict = false)
    {
        if (response is null or { StatusCode: >= HttpStatusCode.InternalServerError or HttpStatusCode.TooManyRequests })
        {
            report.Count("requests that failed or got no answer");
            return null;
        }

        var text = await response.Content.ReadAsStringAsync();
        var request = response.RequestMessage!;
        return response.IsSuccessStatusCode || (mayConflict && response.StatusCode == HttpStatusCode.Conflict)
            ? JsonElement.Parse(text)
            : throw new InvalidOperationException($"{request.Method} {request.RequestUri} was answered with {(int)response.StatusCode}: {text}");
    }

    /// <summary>Repeats a request that is safe to repeat, until it is answered.</summary>
    public async Task<JsonElement> RetryAsync(HttpMethod method, string path, object? body = null, string? key = null, bool mayConflict = false)
    {
        JsonElement? reply = null;
        await Wait.UntilAsync(async () => (reply = await TryAsync(method, path, body, key, mayConflict)) is not null, path, Testbed.MaxWait);
        return reply!.Value;
    }

    /// <summary>Gives the items of a list's first page.</summary>
    public async Task<List<JsonElement>> ListAsync(string path) =>
        [.. (await RetryAsync(HttpMethod.Get, path)).GetProperty("items").EnumerateArray()];
}
