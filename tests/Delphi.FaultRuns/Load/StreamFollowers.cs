using System.Collections.Concurrent;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Follows statements' streams as server-sent events, through any worker and across broken connections.</summary>
internal sealed class StreamFollowers(Testbed testbed)
{
    private readonly ConcurrentQueue<Task> _following = new();
    private readonly ConcurrentDictionary<Guid, List<string>> _seen = new();

    /// <summary>The values that each follower got, by run.</summary>
    public IReadOnlyDictionary<Guid, List<string>> Seen => _seen;

    public void Follow(BankTenant tenant, Guid run) => _following.Enqueue(FollowAsync(tenant, run));

    public Task FinishAsync() => Task.WhenAll(_following);

    private async Task FollowAsync(BankTenant tenant, Guid run)
    {
        var (values, changes) = (new List<string>(), testbed.StandbyChanges);
        await Wait.UntilAsync(() => ReadToEndAsync($"tenants/{tenant.Id}/runs/{run}", values), $"the stream of {run} to end", Testbed.MaxWait);

        // Postgres shows a commit whose wait for the standby was cancelled, though a failover may still lose it.
        if (changes % 2 == 0 && changes == testbed.StandbyChanges)
        {
            _seen[run] = values;
        }
    }

    private async Task<bool> ReadToEndAsync(string run, List<string> values)
    {
        using var response = await Api.TrySendAsync(
            testbed.Fleet.Any(), HttpMethod.Get, $"{run}/streams/lines/events?from={values.Count}", null, HttpCompletionOption.ResponseHeadersRead);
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

                values.Add(JsonElement.Parse(item.Data).GetProperty("value").GetString()!);
            }
        }
        catch (Exception error) when (Api.IsNoAnswer(error))
        {
            // It goes on from where it was.
        }

        return false;
    }
}
