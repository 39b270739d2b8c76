namespace Delphi.DocExamples;

#region sagas-class
public sealed class TakePayment(IPayments payments) : IReversibleStep<Order, Charge>
{
    public Task<Charge> RunAsync(Order order, StepContext context) =>
        payments.ChargeAsync(order.Amount, context.IdempotencyKey, context.CancellationToken);

    public Task RollbackAsync(Order order, Charge charge, StepContext context) =>
        payments.RefundAsync(charge.Id, context.IdempotencyKey, context.CancellationToken);
}
#endregion

public sealed class Purchase(IStock stock, IMail mail) : Workflow<Order, Charge>
{
    #region sagas-lambda
    protected override Node<Charge> Define(Node<Order> order)
    {
        var reservation = order.Then("reserve", (o, _) => stock.ReserveAsync(o.Id), rollback: (_, id, _) => stock.ReleaseAsync(id));
        var charge = order.After(reservation).Then<TakePayment, Charge>();

        // If this fails for good, the payment is refunded and then the stock is released.
        order.After(charge).Do("dispatch", (o, _) => mail.SendAsync("warehouse@example.com", o.Id));
        return charge;
    }
    #endregion
}

public static class FailedRollbacks
{
    public static void Configure(WorkflowOptions<Order, Charge> workflow, IMail mail)
    {
        #region rollback-failed
        workflow.OnRollbackFailed((order, failure, _) =>
            mail.SendAsync("finance@example.com", $"{order.Id}: undo {failure.Step} by hand. It gave {failure.Output}. {failure.Error}"));
        #endregion
    }
}
