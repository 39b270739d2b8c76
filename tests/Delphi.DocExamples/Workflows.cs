using System.Text.Json;

namespace Delphi.DocExamples;

#region workflows-step
public sealed class ChargeCard(IPayments payments) : IStep<Order, Charge>
{
    public static void Configure(StepOptions step) => step.Retry(5, Backoff.Exponential());

    public Task<Charge> RunAsync(Order order, StepContext context) =>
        payments.ChargeAsync(order.Amount, context.IdempotencyKey, context.CancellationToken);
}
#endregion

#region workflows-wiring
public sealed class Checkout(IStock stock, IMail mail) : Workflow<Order, Receipt>
{
    protected override Node<Receipt> Define(Node<Order> order)
    {
        // Both follow the input, so they run side by side.
        var reservation = order.Then("reserve", (o, _) => stock.ReserveAsync(o.Id));
        var charge = order.Then<ChargeCard, Charge>();

        var mailed = order.After(reservation).After(charge).Do("confirm", (o, _) => mail.SendAsync(o.Email, "Thank you"));
        return Join(mailed, charge).Map((o, c) => new Receipt(o.Id, c.Id));
    }

    protected override void Configure(WorkflowOptions<Order, Receipt> workflow) =>
        workflow.Validate(order => order.Id.StartsWith("ord_", StringComparison.Ordinal), "An order's id begins with ord_.");
}
#endregion

public static class Workflows
{
    public static async Task StartAsync(IWorkflowClient<Checkout> checkout, Order order)
    {
        #region workflows-start
        var run = await checkout.StartAsync(order, new() { IdempotencyKey = order.Id, Tags = ["eu"] });
        Receipt receipt = await run.GetResultAsync();
        #endregion
    }

    public static void Json(DelphiBuilder delphi)
    {
        #region workflows-json
        delphi.ConfigureJson(json => json.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower);
        #endregion
    }
}

#region no-input-or-result
public sealed class Digest(IMail mail) : Workflow<Nothing, Nothing>
{
    protected override Node<Nothing> Define(Node<Nothing> start) => start.Do("send", _ => mail.SendAsync("team@example.com", "All is well"));
}
#endregion
