namespace Delphi.DocExamples.Methods;

public sealed class CardDeclinedException(string message) : Exception(message);

#region method-fulfil
public sealed class Fulfil(IStock stock, IMail mail) : AsyncWorkflow<Order, string>
{
    public static readonly Signal<string> Shipped = new("shipped");
    public static readonly State<string> Stage = new("stage");

    protected override async Task<string> RunAsync(Order order, WorkflowContext flow)
    {
        await flow.StepAsync("reserve", _ => stock.ReserveAsync(order.Id), rollback: (hold, _) => stock.ReleaseAsync(hold));
        try
        {
            await flow.Step<ChargeCard>().RunAsync(order);
        }
        catch (StepFailedException failed) when (failed.Is<CardDeclinedException>())
        {
            await flow.StepAsync("apologise", () => mail.SendAsync(order.Email, "Declined"));
            throw;
        }

        flow.Set(Stage, "paid");
        return (await flow.WaitForAsync(Shipped, TimeSpan.FromDays(14))).Or("unknown");
    }
}
#endregion

public sealed class FulfilChecked(IMail mail) : AsyncWorkflow<Order, Charge>
{
    protected override async Task<Charge> RunAsync(Order order, WorkflowContext flow)
    {
        #region method-patch
        if (flow.Patched("warn_first"))
        {
            await flow.StepAsync("warn", () => mail.SendAsync(order.Email, "We will charge you tomorrow"));
            await flow.SleepAsync(TimeSpan.FromDays(1));
        }
        #endregion

        return await flow.Step<ChargeCard>().RunAsync(order);
    }
}
