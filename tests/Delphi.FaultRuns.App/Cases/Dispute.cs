using System.Globalization;
using System.Text.Json;
using Delphi.FaultRuns.App.Methods;

namespace Delphi.FaultRuns.App.Cases;

/// <summary>A method that pays on the remote worker, and asks a person and then an agent. Each deploy patches in one more review.</summary>
internal sealed class Dispute(int version) : BankMethod
{
    /// <summary>The agent's skill, which moves the order's money.</summary>
    public const string Goodwill = "goodwill";

    protected override void Configure(WorkflowOptions<Order, long> workflow) =>
        base.Configure(workflow.RemoteStep<PayStep>(step => step.Retry(Bank.Retries).RequireLabels("wires")));

    protected override async Task<long> ServeAsync(Order order, WorkflowContext flow)
    {
        await DebitAsync(order, flow);

        // Each replay draws these again, and the step keeps what the first drew.
        var drawn = $"{flow.NewGuid()} {flow.Random.Next()} {flow.Now:O}";
        var filed = await flow.StepAsync("file", () => drawn, Bank.Persistent);
        var reviews = 0;
        foreach (var review in Enumerable.Range(2, version - 1).Select(added => $"review_{added}"))
        {
            reviews += flow.Patched(review) ? await flow.StepAsync(review, () => 1, Bank.Persistent) : 0;
        }

        var receipt = await flow.Step<PayStep>().RunAsync(order);
        var verdict = await flow.AskAsync<long>("verdict", $"What is dispute {order.Id} worth?");
        var credit = await flow.AskModelAsync<string>(
            "agent",
            JsonSerializer.Serialize(order, JsonSerializerOptions.Web),
            new() { SkillsNeedingApproval = [Goodwill], Stream = null },
            configureTurn: Bank.Persistent,
            configureSkill: Bank.Transactional);
        return Order.Digest([filed == drawn ? 1 : 0, reviews, receipt, verdict, long.Parse(credit, CultureInfo.InvariantCulture)]);
    }
}

internal sealed class PayStep(TestbedClient testbed) : IReversibleStep<Order, long>
{
    public Task<long> RunAsync(Order order, StepContext context) => testbed.PayAsync(order, context);

    public Task RollbackAsync(Order order, long receipt, StepContext context) => testbed.RefundAsync(order, receipt, context);
}
