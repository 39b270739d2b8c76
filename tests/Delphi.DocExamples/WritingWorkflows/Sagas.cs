namespace Delphi.DocExamples.WritingWorkflows;

#region sagas-class
public sealed class TakePayment(IPayments payments) : IReversibleStep<Order, Charge>
{
    public Task<Charge> RunAsync(Order order, StepContext context) =>
        payments.ChargeAsync(order.Amount, context.IdempotencyKey, context.CancellationToken);

    public Task RollbackAsync(Order order, Charge charge, StepContext context) =>
        payments.RefundAsync(charge.Id, context.IdempotencyKey, context.CancellationToken);
}
#endregion

#region sagas-graph
public sealed class Purchase(IStock stock, IMail mail) : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order)
    {
        var reservation = order.Then("reserve", (o, _) => stock.ReserveAsync(o.Id), rollback: (_, id, _) => stock.ReleaseAsync(id));
        var charge = order.After(reservation).Then<TakePayment, Charge>();

        // If this fails permanently, the payment is refunded and then the stock is released.
        order.After(charge).Do("dispatch", (o, _) => mail.SendAsync("warehouse@example.com", o.Id));
        return charge;
    }
}
#endregion

#region sagas-method
public sealed class PurchaseMethod(IStock stock, IMail mail) : AsyncWorkflow<Order, Charge>
{
    protected override async Task<Charge> RunAsync(Order order, WorkflowContext flow)
    {
        await flow.StepAsync("reserve", () => stock.ReserveAsync(order.Id), rollback: id => stock.ReleaseAsync(id));
        var charge = await flow.Step<TakePayment>().RunAsync(order);
        await flow.StepAsync("dispatch", () => mail.SendAsync("warehouse@example.com", order.Id));
        return charge;
    }
}
#endregion

#region sagas-rollback-failed
public sealed class ReportedPurchase(IMail mail) : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order) =>
        order.Then<TakePayment, Charge>().Do("dispatch", (charge, _) => mail.SendAsync("warehouse@example.com", charge.Id));

    protected override void Configure(WorkflowOptions<Order, Charge> workflow) => workflow.OnRollbackFailed((order, failure, _) =>
        mail.SendAsync("finance@example.com", $"{order.Id}: undo {failure.Step} by hand. It returned {failure.Output}. {failure.Error}"));
}
#endregion
