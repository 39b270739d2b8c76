using System.Collections.Concurrent;
using System.Text.Json;
using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Plays the person whom disputes ask: lists their questions over HTTP, and answers each by its order.</summary>
internal sealed class Referee(Testbed testbed)
{
    private readonly ConcurrentDictionary<Guid, Placed> _disputes = new();

    public static long VerdictOn(Order order) => (order.Id * 1000) + order.Amount;

    public static bool Approves(Order order) => !order.IsDeclined;

    public void Take(Placed dispute) => _disputes[dispute.Run!.Value] = dispute;

    public async Task AnswerAsync()
    {
        if (!_disputes.IsEmpty && await testbed.MethodsApi.TryAsync(HttpMethod.Get, $"{testbed.BusyTenants[0].Id}/questions?limit=1000") is { } page)
        {
            var questions = page.GetProperty("items").EnumerateArray();
            await Parallel.ForEachAsync(questions, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (open, _) => await AnswerAsync(open));
        }
    }

    // An answer that gets no reply is not repeated. If it was lost, its question is listed again.
    private async Task AnswerAsync(JsonElement question)
    {
        if (_disputes.TryGetValue(question.GetProperty("runId").GetGuid(), out var dispute)
            && !dispute.Order.Fails
            && !(dispute.IsHeldForDeploy && testbed.Fleet.OldestVersion == dispute.OldestVersion))
        {
            var step = question.GetProperty("step").GetString()!;
            object answer = step == "verdict" ? VerdictOn(dispute.Order) : new { approved = Approves(dispute.Order) };
            var path = $"{dispute.Tenant.Id}/runs/{dispute.Run}/steps/{Uri.EscapeDataString(step)}/input";
            await testbed.MethodsApi.TryAsync(HttpMethod.Post, path, answer, mayConflict: true);
        }
    }
}
