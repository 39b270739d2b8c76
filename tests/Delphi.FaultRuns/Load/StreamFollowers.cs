using System.Collections.Concurrent;
using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Follows statements' streams as server-sent events, through any worker and across broken connections.</summary>
internal sealed class StreamFollowers(Testbed testbed)
{
    private const HttpCompletionOption Streamed = HttpCompletionOption.ResponseHeadersRead;

    private readonly ConcurrentQueue<Task> _following = new();
    private readonly ConcurrentDictionary<(Guid, bool), List<string>> _seen = new();

    /// <summary>The values that each follower got.</summary>
    public IReadOnlyDictionary<(Guid Run, bool ByLink), List<string>> Seen => _seen;

    /// <summary>One follower has a key. Another has only a link, unless no worker knows of links yet.</summary>
    public void Follow(BankTenant tenant, Guid run)
    {
        _following.Enqueue(FollowWithKeyAsync(tenant, run));
        _following.Enqueue(testbed.Fleet.CurrentWorkers > 0 ? FollowLinkAsync(tenant, run) : Task.CompletedTask);
    }

    public Task FinishAsync() => Task.WhenAll(_following);

    /// <summary>False if the response stops before the stream's end, after which the follower goes on from where it was.</summary>
    private static async Task<bool> ReadToEndAsync(HttpResponseMessage? response, List<SseItem<string>> items, bool hangsUp)
    {
        if (response is not { IsSuccessStatusCode: true })
        {
            return false;
        }

        try
        {
            await foreach (var item in SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync())
            {
                if (item.EventType == "end")
                {
                    return true;
                }

                items.Add(item);
                if (hangsUp)
                {
                    break;
                }
            }
        }
        catch (Exception error) when (Api.IsNoAnswer(error))
        {
            // The connection broke.
        }

        return false;
    }

    private Task FollowWithKeyAsync(BankTenant tenant, Guid run) => FollowAsync(run, byLink: false, async items =>
    {
        var path = $"tenants/{tenant.Id}/runs/{run}/streams/lines/events?from={items.Count}";
        using var response = await Api.TrySendAsync(testbed.Fleet.Any(), HttpMethod.Get, path, body: null, Streamed);
        return await ReadToEndAsync(response, items, hangsUp: false);
    });

    // It reconnects as a browser does, and hangs up after its first item so that it always has to.
    private async Task FollowLinkAsync(BankTenant tenant, Guid run)
    {
        var link = await testbed.MethodsApi.RetryAsync(HttpMethod.Post, $"{tenant.Id}/runs/{run}/links", new { stream = "lines" });
        await FollowAsync(run, byLink: true, async items =>
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, link.GetProperty("path").GetString());
            if (items is [.., var last])
            {
                request.Headers.Add("Last-Event-ID", last.EventId);
            }

            using var response = await Api.TrySendAsync(testbed.Fleet.AnyCurrent(), request, Streamed);
            if (response?.StatusCode is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden or HttpStatusCode.NotFound)
            {
                testbed.Report.Broken(Guarantee.StreamsAreWhole, $"The link to {run} was answered with {(int)response.StatusCode}.");
                return true;
            }

            return await ReadToEndAsync(response, items, hangsUp: items is []);
        });
    }

    private async Task FollowAsync(Guid run, bool byLink, Func<List<SseItem<string>>, Task<bool>> readToEnd)
    {
        var (items, changes) = (new List<SseItem<string>>(), testbed.StandbyChanges);
        await Wait.UntilAsync(() => readToEnd(items), $"the stream of {run} to end", Testbed.MaxWait);

        // Postgres shows a commit whose wait for the standby was cancelled, though a failover may still lose it.
        if (changes % 2 == 0 && changes == testbed.StandbyChanges)
        {
            _seen[(run, byLink)] = items.ConvertAll(item => JsonElement.Parse(item.Data).GetProperty("value").GetString()!);
        }
    }
}
