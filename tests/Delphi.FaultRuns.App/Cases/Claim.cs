using Delphi.FaultRuns.App.Methods;

namespace Delphi.FaultRuns.App.Cases;

/// <summary>A graph that gets over two failures and a timeout, and moves money for each request until it is closed.</summary>
internal sealed class Claim : Workflow<Order, string>
{
    private static readonly Signal<bool> Objection = new("objection");
    private static readonly Signal<bool> Close = new("close");
    private static readonly State<long> Charged = new("charged");

    protected override Node<string> Define(Node<Order> orders)
    {
        var opened = orders.Then("open", order => new Folder().Add($"claim {order.Id}"), Bank.Persistent);
        var assessed = orders.Try("assess", Assess, Bank.Persistent);
        var appraised = orders.TryWorkflow<Appraisal, long>();
        var objected = orders.WaitFor(Objection, order => TimeSpan.FromMilliseconds(order.SleepMs));
        var noted = Join(opened, assessed, appraised, objected).Then("note", Note, Bank.Persistent);
        return noted.After(orders.WaitFor(Close)).Then("settle", SettleAsync, Bank.Persistent);
    }

    // The start has no key of its own, so only the delivery's id keeps it from happening twice.
    protected override void Configure(WorkflowOptions<Order, string> workflow) => workflow
        .StartOn(new EventType<Filing>("stripe.claim.filed"), filing => filing.Data)
        .Attribute("order", order => $"{order.Id}")
        .OnRequest(Tab.Charge, ChargeAsync, Bank.Transactional);

    private static Folder Note((Folder Folder, StepResult<long> Assessed, StepResult<long> Appraised, Maybe<bool> Objection) all) =>
        all.Folder.Add(Tell(all.Assessed)).Add(Tell(all.Appraised)).Add(all.Objection.HasValue ? "objected" : "unopposed");

    private static string Tell(StepResult<long> result) => result.Succeeded ? $"{result.Output}" : "failed";

    // An attempt that fails, here or in the handler, must not leave what it has set.
    private static long Assess(Order order, StepContext step)
    {
        step.SetAttribute("assessed", "yes");
        return order.IsDeclined ? throw new NonRetryableException("No assessor is free.") : order.Amount;
    }

    private static async Task<long> ChargeAsync(Order order, long amount, StepContext step)
    {
        var sum = (await step.GetAsync(Charged)).Or(0) + (amount > 0 ? amount : 1_000_000);
        step.Set(Charged, sum);
        step.SetAttribute("charged", $"{sum}");
        return amount > 0
            ? await Ledger.MoveAsync(step, order with { Amount = amount })
            : throw new RequestRefusedException("There is nothing to charge.");
    }

    private static async Task<string> SettleAsync(Folder folder, StepContext step) =>
        $"{folder.Pages} pages: {string.Join(", ", folder.Notes)}; charged {(await step.GetAsync(Charged)).Or(0)}";

    private sealed record Filing(Order Data);
}

/// <summary>A claim's child. If it fails, so does its rollback, and an alert goes into the ledger, which moves no money.</summary>
internal sealed class Appraisal : Workflow<Order, long>
{
    protected override Node<long> Define(Node<Order> orders) =>
        Join(orders, orders.Then("seal", SealAsync, Bank.Persistent, rollback: UnsealAsync)).Confirm();

    protected override void Configure(WorkflowOptions<Order, long> workflow) => workflow.OnRollbackFailed(
        (order, failure, step) => Ledger.PostAsync(step, order.Id, $"alert {failure.Step} {failure.Output}", order.From, 0), Bank.Transactional);

    private static Task<long> SealAsync(Order order, StepContext step) => Task.FromResult(order.Id);

    private static Task UnsealAsync(Order order, long seal, StepContext step) => throw new NonRetryableException("The seal will not come off.");
}
