using System.ComponentModel.DataAnnotations;

namespace Delphi.DocExamples.WritingWorkflows;

#region waiting-sleep
public sealed record Trial(string Email, DateTimeOffset EndsAt);

public sealed class TrialReminders(IMail mail) : Workflow<Trial, Trial>
{
    protected override Node<Trial> Define(Node<Trial> trial) => trial
        .Sleep("settle_in", TimeSpan.FromDays(3))
        .Do("tips", (t, _) => mail.SendAsync(t.Email, "Some tips"))
        .SleepUntil("until_end", t => t.EndsAt)
        .Do("ended", (t, _) => mail.SendAsync(t.Email, "Your trial has ended"));
}

public sealed class TrialRemindersMethod(IMail mail) : AsyncWorkflow<Trial>
{
    protected override async Task RunAsync(Trial trial, WorkflowContext flow)
    {
        await flow.SleepAsync(TimeSpan.FromDays(3), "settle_in");
        await flow.StepAsync("tips", () => mail.SendAsync(trial.Email, "Some tips"));
        await flow.SleepUntilAsync(trial.EndsAt, "until_end");
        await flow.StepAsync("ended", () => mail.SendAsync(trial.Email, "Your trial has ended"));
    }
}
#endregion

#region waiting-ask
public sealed record Decision(bool Approved, [MaxLength(500)] string? Note);

public sealed class Refund : Workflow<Order, bool>
{
    protected override Node<bool> Define(Node<Order> order) => order
        .Ask<Decision>("approve", o => $"Refund {o.Amount} to {o.Email}?", timeout: TimeSpan.FromDays(3))
        .Map(decision => decision.HasValue && decision.Value.Approved);
}

public sealed class RefundMethod : AsyncWorkflow<Order, bool>
{
    protected override async Task<bool> RunAsync(Order order, WorkflowContext flow)
    {
        var decision = await flow.AskAsync<Decision>("approve", $"Refund {order.Amount} to {order.Email}?", TimeSpan.FromDays(3));
        return decision.HasValue && decision.Value.Approved;
    }
}
#endregion

#region waiting-signals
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

public sealed class DeliveryMethod : AsyncWorkflow<Order, string>
{
    protected override async Task<string> RunAsync(Order order, WorkflowContext flow)
    {
        await flow.WaitForAsync(Delivery.Shipped);
        var outcome = await flow.WaitForFirstAsync([Delivery.Delivered, Delivery.Lost], TimeSpan.FromDays(14));
        return !outcome.HasValue ? "no news" : outcome.Value.Is(Delivery.Lost, out var reason) ? reason : "delivered";
    }

    protected override void Configure(WorkflowOptions<Order, string> workflow) =>
        workflow.Accepts(Delivery.Shipped, Delivery.Delivered, Delivery.Lost);
}
#endregion

#region waiting-request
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
    #region waiting-answer
    public static Task ApproveAsync(DelphiClient client, Guid runId) =>
        client.As("grace").GetRun(runId).AnswerAsync("approve", new Decision(Approved: true, Note: null));
    #endregion

    #region waiting-send
    public static Task ReportShippedAsync(DelphiClient client, Guid runId) =>
        client.GetRun(runId).SignalAsync(Delivery.Shipped, "track-123", idempotencyKey: "webhook-8841");
    #endregion
}
