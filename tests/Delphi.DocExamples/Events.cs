namespace Delphi.DocExamples;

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
    public static async Task<EventReceipt> PublishAsync(DelphiClient client, Order order)
    {
        #region events-publish
        EventReceipt receipt = await client.PublishAsync(
            Fulfilment.Placed, order, new() { IdempotencyKey = $"placed/{order.Id}", EntityKey = order.Id, Sequence = 1 });
        #endregion
        return receipt;
    }

    public static async Task ReplayAsync(DelphiClient client)
    {
        #region events-replay
        foreach (var dead in (await client.ListEventsAsync(EventStatus.Dead)).Items)
        {
            await client.ReplayEventAsync(dead.EventId);
        }
        #endregion
    }

    public static void AddWebhook(DelphiBuilder delphi, string secret)
    {
        #region events-webhook
        delphi.Configure(options => options.Webhooks["shop"] = new() { Secrets = { ["acme"] = secret }, TypeHeader = "X-Event" });
        #endregion

        #region events-stripe
        delphi.Configure(options => options.Webhooks["stripe"] = new() { Sender = WebhookSender.Stripe, Secrets = { ["acme"] = secret } });
        #endregion
    }

    public static async Task<TraceDetails> TraceAsync(DelphiClient client, RunHandle run)
    {
        #region lineage-read
        TraceDetails trace = await client.GetTraceAsync((await run.GetAsync()).TraceId);
        #endregion
        return trace;
    }
}
