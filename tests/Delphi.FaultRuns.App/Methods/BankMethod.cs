namespace Delphi.FaultRuns.App.Methods;

/// <summary>An order written as an async method. If it is cancelled it leaves a notice in the ledger, which moves no money.</summary>
internal abstract class BankMethod : AsyncWorkflow<Order, long>
{
    private static readonly State<long> Price = new("price");

    protected override void Configure(WorkflowOptions<Order, long> workflow) => workflow.Attribute("order", order => $"{order.Id}");

    protected sealed override async Task<long> RunAsync(Order order, WorkflowContext flow)
    {
        try
        {
            flow.SetAttribute("open", "yes");
            var result = await ServeAsync(order, flow);
            flow.SetAttribute("open", null);
            return result;
        }
        catch (RunCancelledException)
        {
            await flow.StepAsync("notice", step => Ledger.PostAsync(step, order.Id, "notice", order.From, 0), Bank.Transactional);
            throw;
        }
    }

    protected abstract Task<long> ServeAsync(Order order, WorkflowContext flow);

    protected static Task<long> DebitAsync(Order order, WorkflowContext flow) =>
        flow.StepAsync("debit", step => NoteDebitAsync(order, step), Bank.Transactional, (_, step) => Bank.UndoDebitAsync(order, step));

    protected static Task<long> CreditAsync(Order order, WorkflowContext flow) =>
        flow.StepAsync("credit", step => NoteCreditAsync(order, step), Bank.Transactional, (_, step) => Bank.UndoCreditAsync(order, step));

    protected static Task<long> ConfirmAsync(Order order, WorkflowContext flow, long result) =>
        flow.StepAsync("confirm", () => Bank.Confirm(order, result), Bank.Persistent);

    /// <summary>Gets over a failure, races a step with a timeout, and publishes a price that tells which way each went.</summary>
    protected static async Task<long> PriceAsync(Order order, WorkflowContext flow)
    {
        int carrier;
        try
        {
            carrier = await flow.StepAsync(
                "express",
                step => order.IsDeclined ? throw new NonRetryableException("No courier is free.") : Task.FromResult(step.Attempt),
                Bank.Persistent);
        }
        catch (StepFailedException failed) when (failed.Is<NonRetryableException>())
        {
            carrier = await flow.StepAsync("standard", step => Task.FromResult(step.Attempt), Bank.Persistent);
        }

        var rate = flow.StepAsync("rate", step => RateAsync(order, step), Bank.Persistent);
        var winner = await flow.RaceAsync(rate, flow.SleepAsync(order.Patience, "timeout"));
        var price = order.Price(carrier, winner == rate ? await rate : 0);
        flow.Set(Price, price);
        return price;
    }

    private static async Task<long> NoteDebitAsync(Order order, StepContext step)
    {
        var entry = await Bank.DebitAsync(order, step);
        step.SetAttribute("debit", $"{entry}");
        return entry;
    }

    // Set first, so that every attempt that fails has set it too.
    private static Task<long> NoteCreditAsync(Order order, StepContext step)
    {
        step.SetAttribute("credit", $"{step.Attempt}");
        return Bank.CreditAsync(order, step);
    }

    // A slow one ends by itself, since losers that filled every slot would leave none for the turns that cancel them.
    private static async Task<int> RateAsync(Order order, StepContext step)
    {
        await Task.Delay(order.IsSlow ? order.Patience * 5 : TimeSpan.Zero, step.CancellationToken);
        return step.Attempt;
    }
}
