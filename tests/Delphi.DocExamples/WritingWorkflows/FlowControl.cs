namespace Delphi.DocExamples.WritingWorkflows;

#region flow-control-steps
public sealed class LimitedCheckout(IStock stock) : Workflow<Order, Charge>
{
    private static readonly SharedLimit Stripe = new("stripe", limit: 20);

    protected override Node<Charge> Define(Node<Order> order) => order
        // Five at a time, across all of this workflow's runs.
        .Do("reserve", o => stock.ReserveAsync(o.Id), step => step.Concurrency(5))
        // One at a time for each customer, and 20 across all steps that use the Stripe limit.
        .Then<ChargeCard, Charge>(step => step.Concurrency(1, key: (Order o) => o.Email).Concurrency(Stripe));
}
#endregion

#region flow-control-method
public sealed class LimitedReservation(IStock stock) : AsyncWorkflow<Order, int>
{
    protected override Task<int> RunAsync(Order order, WorkflowContext flow) =>
        flow.StepAsync("reserve", () => stock.ReserveAsync(order.Id), step => step.Concurrency(1, key: order.Email));
}
#endregion

#region flow-control-runs
public sealed class SerialBilling : Workflow<Order, Charge>
{
    protected override Node<Charge> Define(Node<Order> order) => order.Then<ChargeCard, Charge>();

    protected override void Configure(WorkflowOptions<Order, Charge> workflow) =>
        workflow.Concurrency(limit: 1, key: order => order.Email);
}
#endregion

public abstract class ThrottledBilling : Workflow<Order, Charge>
{
    #region flow-control-throttle
    protected override void Configure(WorkflowOptions<Order, Charge> workflow) =>
        workflow.Throttle(limit: 10, period: TimeSpan.FromMinutes(1), key: order => order.Email);
    #endregion
}

public abstract class DebouncedBilling : Workflow<Order, Charge>
{
    #region flow-control-debounce
    protected override void Configure(WorkflowOptions<Order, Charge> workflow) =>
        workflow.Debounce(quiet: TimeSpan.FromSeconds(30), key: order => order.Id, longestWait: TimeSpan.FromMinutes(5));
    #endregion
}

public abstract class SingletonBilling : Workflow<Order, Charge>
{
    #region flow-control-singleton
    protected override void Configure(WorkflowOptions<Order, Charge> workflow) =>
        workflow.Singleton(WhileRunning.CancelOlder, key: order => order.Id);
    #endregion
}

#region flow-control-budget
public interface ITranslator
{
    Task<(string Text, long Tokens, decimal Cost)> TranslateAsync(string text);
}

public sealed class Translation(ITranslator translator) : Workflow<string, string>
{
    protected override Node<string> Define(Node<string> text) => text.Then("translate", async (original, context) =>
    {
        var reply = await translator.TranslateAsync(original);
        context.ReportUsage(reply.Tokens, reply.Cost);
        return reply.Text;
    });

    protected override void Configure(WorkflowOptions<string, string> workflow) => workflow.Budget(new() { Tokens = 20_000, Cost = 0.50m });
}
#endregion
