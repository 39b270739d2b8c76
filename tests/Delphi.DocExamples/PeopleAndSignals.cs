using System.ComponentModel.DataAnnotations;

namespace Delphi.DocExamples;

#region people-ask
public sealed record Decision(bool Approved, [MaxLength(500)] string? Note);

public sealed class Refund : Workflow<Order, bool>
{
    protected override Node<bool> Define(Node<Order> order) => order
        .Ask<Decision>("approve", o => $"Refund {o.Amount} to {o.Email}?", timeout: TimeSpan.FromDays(3))
        .Map(decision => decision.HasValue && decision.Value.Approved);
}
#endregion

#region signals-wait
public sealed class Delivery(IMail mail) : Workflow<Order, string>
{
    public static readonly Signal<string> Shipped = new("shipped");
    public static readonly Signal<DateTimeOffset> Delivered = new("delivered");
    public static readonly Signal<string> Lost = new("lost");
    public static readonly Signal<string> Comment = new("comment");

    protected override Node<string> Define(Node<Order> order) => order
        .WaitFor(Shipped)
        .WaitForFirst("outcome", [Delivered, Lost], timeout: TimeSpan.FromDays(14))
        .Map(outcome => !outcome.HasValue ? "no news" : outcome.Value.Is(Lost, out var reason) ? reason : "delivered");

    protected override void Configure(WorkflowOptions<Order, string> workflow) =>
        workflow.OnSignal(Comment, (text, _) => mail.SendAsync("support@example.com", text));
}
#endregion

#region graph-request
public sealed class Auction : Workflow<TimeSpan, decimal>
{
    public static readonly Request<decimal, decimal> Bid = new("bid");
    public static readonly State<decimal> Highest = new("highest");

    protected override Node<decimal> Define(Node<TimeSpan> length) =>
        length.Sleep("open", time => time).Then("close", async (_, step) => (await step.GetAsync(Highest)).Or(0));

    protected override void Configure(WorkflowOptions<TimeSpan, decimal> workflow) => workflow.OnRequest(Bid, async (bid, step) =>
    {
        var raise = bid - (await step.GetAsync(Highest)).Or(0);
        step.Set(Highest, bid);
        return raise > 0 ? raise : throw new RequestRefusedException("Somebody has bid as much.");
    });
}
#endregion

public static class PeopleAndSignals
{
    public static async Task AnswerAsync(DelphiClient client, Guid runId)
    {
        #region people-answer
        await client.As("grace").GetRun(runId).AnswerAsync("approve", new Decision(Approved: true, Note: null));
        #endregion

        #region signals-send
        await client.GetRun(runId).SignalAsync(Delivery.Shipped, "track-123", idempotencyKey: "webhook-8841");
        #endregion
    }
}
