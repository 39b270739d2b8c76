namespace Delphi.FaultRuns.App;

/// <summary>Three plain steps, which end in batches. Each adds the number of its attempt to the result.</summary>
internal sealed class Quote : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders.Map(order => order.Amount)
        .Then("rate", Mark, Bank.Persistent).Then("fee", Mark, Bank.Persistent).Then("total", Mark, Bank.Persistent);

    private static Task<long> Mark(long value, StepContext step) => Task.FromResult((value * 1000) + step.Attempt);
}

/// <summary>Both legs in one transactional step.</summary>
internal sealed class Move : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders
        .Then("check", order => order, Bank.Persistent)
        .Then("move", (order, step) => Ledger.MoveAsync(step, order), Bank.Transactional);
}

/// <summary>A saga of two transactional steps.</summary>
internal sealed class Transfer : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders.Debit().Credit();
}

/// <summary>A transfer that waits for a signal halfway. Events can start it and signal it too.</summary>
internal sealed class Escrow : Workflow<Order, long>
{
    private static readonly Signal<bool> Release = new("release");

    protected override Node<long> Define(Node<Order> orders) => orders.After(orders.Debit().WaitFor(Release)).Credit();

    // The start has no key of its own, so only the event's keeps it from happening twice.
    protected override void Configure(WorkflowOptions<Order, long> workflow) => workflow
        .StartOn(new EventType<Order>("escrow.opened"), order => order)
        .SignalOn(new EventType<Guid>("escrow.released"), Release, RunTarget.WithId, _ => true);
}

/// <summary>Sleeps, and then moves the money in a child run. Each deploy adds a version, which older workers lack.</summary>
internal sealed class StandingOrder(int version) : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders
        .Then($"check_{version}", order => order, Bank.Persistent)
        .Sleep("sleep", order => TimeSpan.FromMilliseconds(order.SleepMs))
        .ThenWorkflow<Move, long>();

    protected override void Configure(WorkflowOptions<Order, long> workflow) => workflow.Version(version);
}

/// <summary>Started by a schedule.</summary>
internal sealed class Interest : Workflow<int, long>
{
    protected override Node<long> Define(Node<int> input) => input.Then(
        "move", (_, step) => Ledger.MoveAsync(step, Order.OfFiring(step.ScheduledFor!.Value.ToUnixTimeSeconds())), Bank.Transactional);
}

/// <summary>Writes its lines to a stream. Each attempt marks them with a random number of its own, which is its result.</summary>
internal sealed class Statement : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders.Then("print", PrintAsync, Bank.Persistent);

    private static async Task<long> PrintAsync(Order order, StepContext step)
    {
        var mark = Random.Shared.NextInt64();
        for (var line = 0; line < order.Parts; line++)
        {
            await step.Stream<string>("lines").WriteAsync($"{mark}/{line}");
        }

        return mark;
    }
}

/// <summary>A transfer whose budget is just enough for it and its child, unless the order is one that fails.</summary>
internal sealed class Loan : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) => orders.Debit()
        .Do("survey", (_, step) => Valuation.SpendAsync(step, 40), Bank.Persistent).ThenWorkflow<Valuation, Order>().Credit();

    protected override void Configure(WorkflowOptions<Order, long> workflow) => workflow.Budget(new() { Tokens = 100 });
}

internal sealed class Valuation : Workflow<Order, Order>
{
    public static Task SpendAsync(StepContext step, int tokens)
    {
        step.ReportUsage(tokens, cost: tokens / 100m);
        return Task.CompletedTask;
    }

    protected override Node<Order> Define(Node<Order> orders) =>
        orders.Do("value", (order, step) => SpendAsync(step, order.Fails ? 61 : 60), Bank.Persistent);
}

/// <summary>Fails beside a step that hangs, so that it ends only if it is cancelled or loses its worker.</summary>
internal sealed class Audit : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders)
    {
        var counted = orders.Do("count", (_, step) => Task.Delay(Timeout.Infinite, step.CancellationToken), Bank.Persistent);
        var compared = orders.Then("compare", long (_) => throw new NonRetryableException("The books differ."), Bank.Persistent);
        return compared.After(counted);
    }
}
