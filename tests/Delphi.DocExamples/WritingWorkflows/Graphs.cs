namespace Delphi.DocExamples.WritingWorkflows;

#region graphs-wiring
public sealed class Checkout(IStock stock, IMail mail) : Workflow<Order, Receipt>
{
    protected override Node<Receipt> Define(Node<Order> order)
    {
        // Both depend only on the input, so they run in parallel.
        var reservation = order.Then("reserve", (o, _) => stock.ReserveAsync(o.Id));
        var charge = order.Then<ChargeCard, Charge>();

        var mailed = order.After(reservation).After(charge).Do("confirm", (o, _) => mail.SendAsync(o.Email, "Thank you"));
        return Join(mailed, charge).Map((o, c) => new Receipt(o.Id, c.Id));
    }

    protected override void Configure(WorkflowOptions<Order, Receipt> workflow) =>
        workflow.Validate(order => order.Id.StartsWith("ord_", StringComparison.Ordinal), "An order's id begins with ord_.");
}
#endregion

#region graphs-nothing
public sealed class Digest(IMail mail) : Workflow<Nothing, Nothing>
{
    protected override Node<Nothing> Define(Node<Nothing> start) => start.Do("send", _ => mail.SendAsync("team@example.com", "All is well"));
}
#endregion

#region graphs-conditions
public sealed class ChargeUnlessStaff(IMail mail) : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order)
    {
        Node<Maybe<Order>> flagged = order.If(
            "is_large", o => o.Amount > 1000, large => large.Do("flag", o => mail.SendAsync("risk@example.com", o.Id)));

        return order.After(flagged).If(
            "is_staff",
            o => o.Email.EndsWith("@example.com", StringComparison.Ordinal),
            then: staff => staff.Map(_ => new Charge("free")),
            otherwise: customer => customer.Then<ChargeCard, Charge>());
    }
}
#endregion

public interface IExports
{
    Task<Export> GetAsync(string id);
}

#region graphs-loop
public sealed record Export(string Id, bool IsReady);

public sealed class AwaitExport(IExports exports) : Workflow<Export, Export>
{
    protected override Node<Export> Define(Node<Export> export) => export.Loop(
        "until_ready",
        body: pass => pass.Sleep("pause", TimeSpan.FromMinutes(1)).Then("poll", (e, _) => exports.GetAsync(e.Id)),
        until: e => e.IsReady,
        maxPasses: 60);
}
#endregion

#region graphs-try
public sealed class TryCharge : Workflow<Order, string>
{
    protected override Node<string> Define(Node<Order> order) => order.Try<ChargeCard, Charge>().Map(result =>
        result.Succeeded ? result.Output.Id : result.Error.Is<TimeoutException>() ? "no answer" : result.Error.Message);
}
#endregion

#region graphs-fan-out
public sealed record Basket(Order[] Orders);

public sealed class ChargeBasket : Workflow<Basket, IReadOnlyList<Charge>>
{
    protected override Node<IReadOnlyList<Charge>> Define(Node<Basket> basket) =>
        basket.ForEach(b => b.Orders, concurrency: 10).Then<ChargeCard, Charge>();
}
#endregion

#region graphs-child
public sealed class CheckoutBasket : Workflow<Basket, IReadOnlyList<Receipt>>
{
    protected override Node<IReadOnlyList<Receipt>> Define(Node<Basket> basket) => basket
        .ForEach(b => b.Orders)
        .ThenWorkflow<Checkout, Receipt>(child => child.Name("each_order").Retry(2, Backoff.Exponential()));
}
#endregion

#region graphs-callbacks
public sealed class NotifiedPayment(IMail mail) : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order) => order.Then<ChargeCard, Charge>();

    protected override void Configure(WorkflowOptions<Order, Charge> workflow) => workflow
        .OnCompleted((order, charge, _) => mail.SendAsync(order.Email, $"Paid: {charge.Id}"))
        .OnFailed((order, error, _) => mail.SendAsync("support@example.com", $"{order.Id}: {error}"), step => step.Retry(10, Backoff.Exponential()));
}
#endregion
