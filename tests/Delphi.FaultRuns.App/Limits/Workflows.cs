namespace Delphi.FaultRuns.App.Limits;

/// <summary>Is throttled, and moves its money in children, of which one that is declined fails once and is retried.</summary>
internal sealed class Bulk : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders
        .ForEach(order => order.Split(), concurrency: 2).ThenWorkflow<Instalment, long>(child => child.Retry(Bank.Retries)).Map(Order.Digest);

    protected override void Configure(WorkflowOptions<Order, long> workflow) =>
        workflow.Throttle(BankLimits.Throttle, BankLimits.Period, BankLimits.KeyOf);
}

/// <summary>Moves money under its key's limit and a shared one.</summary>
internal sealed class Instalment : Workflow<Order, long>
{
    private static readonly SharedLimit Clearing = new("clearing", BankLimits.Clearing);

    protected override Node<long> Define(Node<Order> orders)
    {
        var moved = orders.Then(
            "move",
            (order, step) => Ledger.MoveAsync(step, order),
            step => Bank.Transactional(step.Concurrency<Order>(BankLimits.PerKey, BankLimits.KeyOf).Concurrency(Clearing)));
        return moved.After(orders.After(moved).Do("clear", ClearAsync, Bank.Persistent));
    }

    private static async Task ClearAsync(Order order, StepContext step)
    {
        var isFirst = false;
        await step.CheckpointAsync("tried", () => Task.FromResult(isFirst = true));
        if (isFirst && order.IsDeclined)
        {
            throw new NonRetryableException("It was declined.");
        }
    }
}

/// <summary>Only the latest of a key's matters.</summary>
internal sealed class Refresh : AsyncWorkflow<Order>
{
    protected override async Task RunAsync(Order order, WorkflowContext flow)
    {
        await flow.StepAsync("fetch", () => order.Amount, step => Bank.Persistent(step.Concurrency(1)));
        await flow.SleepAsync(TimeSpan.FromMilliseconds(order.SleepMs), "settle");
    }

    protected override void Configure(WorkflowOptions<Order, Nothing> workflow) =>
        workflow.Debounce(TimeSpan.FromMilliseconds(10), BankLimits.KeyOf).Singleton(WhileRunning.CancelOlder, BankLimits.KeyOf);
}

/// <summary>One of a key's at a time is enough.</summary>
internal sealed class Sweep : Workflow<Order, Nothing>
{
    protected override Node<Nothing> Define(Node<Order> orders) =>
        orders.Then("fetch", order => TimeSpan.FromMilliseconds(order.SleepMs), Bank.Persistent).Sleep("settle", time => time);

    protected override void Configure(WorkflowOptions<Order, Nothing> workflow) => workflow.Singleton(WhileRunning.SkipNewer, BankLimits.KeyOf);
}
