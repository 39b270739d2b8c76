namespace Delphi.FaultRuns.App.Methods;

/// <summary>Plain steps only, like a quote.</summary>
internal sealed class Estimate : BankMethod
{
    protected override Task<long> ServeAsync(Order order, WorkflowContext flow) => PriceAsync(order, flow);
}

/// <summary>A saga of two transactional steps, like a transfer.</summary>
internal sealed class Giro : BankMethod
{
    protected override async Task<long> ServeAsync(Order order, WorkflowContext flow)
    {
        await DebitAsync(order, flow);
        return await CreditAsync(order, flow);
    }
}

/// <summary>Pays in parts, like a payroll. Its plain steps follow the debit, so a retry after a rollback runs them again.</summary>
internal sealed class Remittance(TestbedClient testbed) : BankMethod
{
    protected override async Task<long> ServeAsync(Order order, WorkflowContext flow)
    {
        await DebitAsync(order, flow);
        await PriceAsync(order, flow);
        var receipts = await flow.ForEachAsync(
            "parts",
            order.Split().Select((part, index) => part with { Part = index }),
            part => flow.StepAsync(
                "pay", step => testbed.PayAsync(part, step), Bank.Persistent, (receipt, step) => testbed.RefundAsync(part, receipt, step)),
            key: part => $"p{part.Part}",
            concurrency: 2);
        return await ConfirmAsync(order, flow, Order.Digest(receipts));
    }
}

/// <summary>Pays in a child of either kind, after a step that is undone whenever the run fails, like a subscription.</summary>
internal sealed class Purchase(TestbedClient testbed) : BankMethod
{
    protected override async Task<long> ServeAsync(Order order, WorkflowContext flow)
    {
        await flow.StepAsync("reserve", _ => Task.CompletedTask, Bank.Persistent, rollback: _ => Task.CompletedTask);
        var receipt = await (order.HasGraphChild
            ? flow.Child<Payroll>("payment").RunAsync(order)
            : flow.Child<Remittance>("payment").RunAsync(order));
        return await flow.StepAsync("deliver", () => testbed.DeliverAsync(order, receipt), Bank.Persistent);
    }
}

/// <summary>Moves money for each request, in a loop, until the order's amount is reached. Those moves stand even if it then fails.</summary>
internal sealed class Tab : BankMethod
{
    /// <summary>The reply is the credit's id.</summary>
    public static readonly Request<long, long> Charge = new("charge");

    private static readonly State<long> Charged = new("charged");

    protected override async Task<long> ServeAsync(Order order, WorkflowContext flow)
    {
        var closed = await flow.LoopAsync("rounds", new Bill(0, []), async bill =>
        {
            var charge = await flow.WaitForAsync(Charge);
            if (charge.Data <= 0)
            {
                charge.Refuse("There is nothing to charge.");
                return bill;
            }

            var part = order with { Amount = charge.Data, Fails = false };
            await DebitAsync(part, flow);
            var next = new Bill(bill.Sum + part.Amount, [.. bill.Credits, await CreditAsync(part, flow)]);
            flow.Set(Charged, next.Sum);
            flow.SetAttribute("charged", $"{next.Sum}");
            charge.Reply(next.Credits[^1]);
            return next.Sum < order.Amount ? next : flow.Break(next);
        });
        return await ConfirmAsync(order, flow, Order.Digest(closed.Credits));
    }

    private sealed record Bill(long Sum, long[] Credits);
}
