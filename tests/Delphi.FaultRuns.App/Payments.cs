namespace Delphi.FaultRuns.App;

/// <summary>Debits an account while it pays the provider. Each deploy changes it in place, and the second adds a step.</summary>
internal sealed class Payment(TestbedClient testbed, int version) : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders)
    {
        var debited = orders.Debit();
        var paid = debited.Pay(testbed, step => step.Retry(Bank.Retries + version));
        var noted = version == 1 ? debited : debited.Then("note", order => order, Bank.Persistent);
        return Join(orders.After(noted), paid).Confirm();
    }
}

/// <summary>Pays in a child run, after a step that is undone whenever the run fails.</summary>
internal sealed class Subscription(TestbedClient testbed) : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders)
    {
        var reserved = orders.Do("reserve", (_, _) => Task.CompletedTask, Bank.Persistent, rollback: (_, _) => Task.CompletedTask);
        return Join(orders, reserved.ThenWorkflow<Payment, long>()).Then("deliver", DeliverAsync, Bank.Persistent);
    }

    private Task<long> DeliverAsync((Order Order, long Receipt) paid, StepContext step) => testbed.DeliverAsync(paid.Order, paid.Receipt);
}

/// <summary>Pays in parts, two at a time. Its result depends on each part's receipt and on their order.</summary>
internal sealed class Payroll(TestbedClient testbed) : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders)
    {
        var receipts = orders.Debit().ForEach(order => order.Split(), concurrency: 2)
            .Then<long>("pay", testbed.PayAsync, Bank.Persistent, rollback: testbed.RefundAsync);
        return Join(orders, receipts.Map(Order.Digest)).Confirm();
    }
}

/// <summary>A payment that only the remote worker can make or refund.</summary>
internal sealed class Wire(TestbedClient testbed) : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) =>
        Join(orders, orders.Debit().Pay(testbed, step => step.Retry(Bank.Retries).RequireLabels("wires"))).Confirm();
}
