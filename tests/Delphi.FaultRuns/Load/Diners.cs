using System.Collections.Concurrent;
using System.Net;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Send each tab or claim a request that it must refuse and one for each part, and then all again under the same keys.</summary>
internal sealed class Diners(Testbed testbed)
{
    private readonly ConcurrentQueue<Task> _dining = new();
    private readonly ConcurrentDictionary<Guid, List<string>> _heard = new();

    /// <summary>The answers that each got, by run.</summary>
    public IReadOnlyDictionary<Guid, List<string>> Heard => _heard;

    public void Seat(Placed tab) => _dining.Enqueue(DineAsync(tab));

    public Task FinishAsync() => Task.WhenAll(_dining);

    public async Task DineAsync(Placed tab)
    {
        var (heard, changes) = (new List<string>(), testbed.StandbyChanges);
        var charges = tab.Order.Split().Select(part => part.Amount).Prepend(0).Index().ToList();
        foreach (var (key, amount) in charges.Concat(charges))
        {
            heard.Add(await ChargeAsync(tab, $"{key}", amount));
        }

        // As with a stream, a reply may be read before a failover loses it.
        if (changes % 2 == 0 && changes == testbed.StandbyChanges)
        {
            _heard[tab.Run!.Value] = heard;
        }
    }

    private async Task<string> ChargeAsync(Placed tab, string key, long amount)
    {
        string? answer = null;
        await Wait.UntilAsync(
            async () =>
            {
                answer = await (tab.Workflow == "tab" ? AskTillAsync(tab, key, amount) : AskDelphiAsync(tab, key, amount));
                await Task.Delay(answer is null ? 500 : 0);
                return answer is not null;
            },
            $"an answer from {tab.Workflow} {tab.Order.Id} ({tab.Run})",
            Testbed.MaxWait * 2);
        return answer!;
    }

    private async Task<string?> AskTillAsync(Placed tab, string key, long amount) =>
        (await testbed.MethodsApi.TryAsync(HttpMethod.Post, $"{tab.Tenant.Id}/tabs/{tab.Run}", amount, key))?.GetString();

    private async Task<string?> AskDelphiAsync(Placed claim, string key, long amount)
    {
        var path = $"tenants/{claim.Tenant.Id}/runs/{claim.Run}/requests/charge?waitSeconds=2";
        using var response = await Api.TrySendAsync(testbed.Fleet.AnyCurrent(), HttpMethod.Post, path, amount, key: key);
        return response?.StatusCode switch
        {
            HttpStatusCode.BadRequest => "refused",
            HttpStatusCode.Conflict => "ended",
            _ => (await testbed.MethodsApi.ReadAsync(response))?.GetProperty("reply").GetRawText(),
        };
    }
}
