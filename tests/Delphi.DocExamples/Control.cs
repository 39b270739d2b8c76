namespace Delphi.DocExamples;

public sealed record Basket(Order[] Orders);

public sealed record Export(string Id, bool IsReady);

public interface IExports
{
    Task<Export> GetAsync(string id);
}

public static class Control
{
    public static void Wire(Node<Order> order, Node<Basket> basket, Node<Export> export, IExports exports)
    {
        #region control-if
        Node<Maybe<Decision>> review = order.If("is_large", o => o.Amount > 1000, large => large.Ask<Decision>("review", o => $"Allow {o.Id}?"));

        Node<Charge> charge = order.If(
            "is_staff",
            o => o.Email.EndsWith("@example.com", StringComparison.Ordinal),
            then: staff => staff.Map(_ => new Charge("free")),
            otherwise: customer => customer.Then<ChargeCard, Charge>(step => step.Name("charge_customer")));
        #endregion

        #region control-loop
        Node<Export> ready = export.Loop(
            "until_ready",
            body: pass => pass.Sleep("pause", TimeSpan.FromMinutes(1)).Then("poll", (e, _) => exports.GetAsync(e.Id)),
            until: e => e.IsReady,
            maxPasses: 60);
        #endregion

        #region control-fan-out
        Node<IReadOnlyList<Charge>> all = basket.ForEach(b => b.Orders, concurrency: 10).Then<ChargeCard, Charge>();

        Node<IReadOnlyList<ItemResult<Charge>>> some = basket.ForEach(b => b.Orders).Try<ChargeCard, Charge>(step => step.Name("try_charge"));
        #endregion

        #region control-try
        Node<string> outcome = order.Try<ChargeCard, Charge>(step => step.Name("try_card")).Map(result =>
            result.Succeeded ? result.Output.Id : result.Error.Is<TimeoutException>() ? "no answer" : result.Error.Message);
        #endregion

        #region control-child
        Node<Receipt> receipt = order.ThenWorkflow<Checkout, Receipt>();

        Node<IReadOnlyList<Receipt>> receipts = basket.ForEach(b => b.Orders)
            .ThenWorkflow<Checkout, Receipt>(child => child.Name("each_order").Retry(2, Backoff.Exponential()));
        #endregion
    }
}

public sealed class Payment(IMail mail) : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order) => order.Then<ChargeCard, Charge>();

    #region control-callbacks
    protected override void Configure(WorkflowOptions<Order, Charge> workflow) => workflow
        .OnCompleted((order, charge, _) => mail.SendAsync(order.Email, $"Paid: {charge.Id}"))
        .OnFailed((order, error, _) => mail.SendAsync("support@example.com", $"{order.Id}: {error}"), step => step.Retry(10, Backoff.Exponential()));
    #endregion
}
