namespace Delphi.DocExamples.WritingWorkflows;

public sealed class CardDeclinedException(string message) : Exception(message);

#region methods-fulfil
public sealed class Fulfil(IStock stock, IMail mail) : AsyncWorkflow<Order, string>
{
    public static readonly Signal<string> Shipped = new("shipped");
    public static readonly State<string> Stage = new("stage");

    protected override async Task<string> RunAsync(Order order, WorkflowContext flow)
    {
        await flow.StepAsync("reserve", () => stock.ReserveAsync(order.Id), rollback: hold => stock.ReleaseAsync(hold));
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

#region methods-loop
public sealed class Subscription(IMail mail) : AsyncWorkflow<Order, int>
{
    protected override async Task<int> RunAsync(Order order, WorkflowContext flow)
    {
        var began = flow.Now;
        try
        {
            return await flow.LoopAsync("months", 1, async month =>
            {
                await flow.Step<ChargeCard>().RunAsync(order);
                await flow.SleepUntilAsync(began.AddMonths(month));
                return month == 120 ? flow.Break(month) : month + 1;
            });
        }
        catch (RunCancelledException)
        {
            await flow.StepAsync("farewell", () => mail.SendAsync(order.Email, "Sorry to see you go"));
            throw;
        }
    }
}
#endregion
