using System.Text.Json.Serialization;

namespace Delphi.DocExamples.WritingWorkflows;

#region events-triggers
public sealed record Settlement(string OrderId, Charge Charge);

public sealed class Fulfilment : Workflow<Order, Charge>
{
    public static readonly EventType<Order> Placed = new("order.placed");
    public static readonly EventType<Settlement> Settled = new("payment.settled");

    private static readonly Signal<Charge> Paid = new("paid");

    protected override Node<Charge> Define(Node<Order> order) => order.WaitFor(Paid);

    protected override void Configure(WorkflowOptions<Order, Charge> workflow) => workflow
        .StartOn(Placed, order => order, when: order => order.Amount > 10, key: order => $"fulfil/{order.Id}")
        .SignalOn(Settled, Paid, payment => RunTarget.WithKey($"fulfil/{payment.OrderId}"), payment => payment.Charge);
}
#endregion

public static class EventExamples
{
    #region events-publish
    public static Task<EventReceipt> PublishPlacedAsync(DelphiClient client, Order order) => client.PublishAsync(
        Fulfilment.Placed, order, new() { IdempotencyKey = $"placed/{order.Id}", EntityKey = order.Id, Sequence = 1 });
    #endregion

    #region events-replay
    public static async Task ReplayDeadEventsAsync(DelphiClient client)
    {
        var firstPage = await client.ListEventsAsync(EventStatus.Dead);
        foreach (var dead in firstPage.Items)
        {
            await client.ReplayEventAsync(dead.EventId);
        }
    }
    #endregion

    #region events-stripe
    public static void AddStripeWebhook(DelphiBuilder delphi, string secret) =>
        delphi.Configure(options => options.Webhooks["stripe"] = new() { Sender = WebhookSender.Stripe, Secrets = { ["acme"] = secret } });
    #endregion

    #region events-hmac
    public static void AddShopWebhook(DelphiBuilder delphi, string secret) =>
        delphi.Configure(options => options.Webhooks["shop"] = new() { Secrets = { ["acme"] = secret }, TypeHeader = "X-Event" });
    #endregion
}

#region events-stripe-wait
public sealed record StripeEvent(StripeData Data);

public sealed record StripeData([property: JsonPropertyName("object")] PaymentIntent Intent);

public sealed record PaymentIntent([property: JsonPropertyName("amount_received")] long Cents, Dictionary<string, string> Metadata);

// Start each run with the idempotency key "pay/ORDER_ID", and put the order's id in the payment's metadata.
public sealed class AwaitPayment : AsyncWorkflow<Order, bool>
{
    private static readonly EventType<StripeEvent> Succeeded = new("stripe.payment_intent.succeeded");
    private static readonly Signal<long> Paid = new("paid");

    protected override void Configure(WorkflowOptions<Order, bool> workflow) => workflow.SignalOn(
        Succeeded, Paid, e => RunTarget.WithKey($"pay/{e.Data.Intent.Metadata["order_id"]}"), e => e.Data.Intent.Cents);

    protected override async Task<bool> RunAsync(Order order, WorkflowContext flow) =>
        (await flow.WaitForAsync(Paid, timeout: TimeSpan.FromDays(1))).Or(0) >= order.Amount * 100;
}
#endregion
