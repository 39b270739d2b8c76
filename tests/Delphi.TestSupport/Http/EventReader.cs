using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Delphi.TestSupport.Workflows;

namespace Delphi.TestSupport.Http;

/// <summary>Reads server-sent events with the platform's own parser.</summary>
internal sealed class EventReader(HttpResponseMessage response, IAsyncEnumerator<SseItem<string>> events) : IDisposable
{
    public static async Task<EventReader> OpenAsync(ApiHost api, string path, string? lastEventId = null, string? key = ApiHost.AdminKey)
    {
        using var request = ApiHost.Request(HttpMethod.Get, path, key: key);
        if (lastEventId is not null)
        {
            request.Headers.Add("Last-Event-ID", lastEventId);
        }

        var response = await api.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal((HttpStatusCode.OK, "text/event-stream"), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        return new(response, SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync().GetAsyncEnumerator());
    }

    /// <summary>Null once the response has ended.</summary>
    public async Task<SentEvent?> NextAsync() => await events.MoveNextAsync().AsTask().WaitAsync(RunWaits.MaxWait)
        ? new(events.Current.EventType, events.Current.EventId, JsonElement.Parse(events.Current.Data))
        : null;

    public async Task<List<SentEvent>> RestAsync()
    {
        List<SentEvent> rest = [];
        while (await NextAsync() is { } next)
        {
            rest.Add(next);
        }

        return rest;
    }

    public void Dispose() => response.Dispose();
}

internal sealed record SentEvent(string Type, string? Id, JsonElement Data)
{
    public string this[string property] => Data.GetProperty(property).ToString();
}
