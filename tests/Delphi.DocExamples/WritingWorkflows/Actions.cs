namespace Delphi.DocExamples.WritingWorkflows;

#region actions-call
public sealed class ChargeOnce(IPayments payments) : IStep<Order, Charge>
{
    public static void Configure(StepOptions step) => step.Retry(5, Backoff.Exponential());

    public Task<Charge> RunAsync(Order order, StepContext context) => context.CallAsync(
        "payments",
        "charge",
        async call =>
        {
            try
            {
                return await payments.ChargeAsync(order.Amount, call.IdempotencyKey, call.CancellationToken);
            }
            catch (CardDeclinedException declined)
            {
                // Tells Delphi that no money moved. After any other exception, it cannot know.
                throw new NonRetryableException("The card was declined.", declined);
            }
        },
        new() { WhenUnknown = UnknownOutcome.Repeat });
}
#endregion

#region actions-reconcile
public interface IBank
{
    Task<Charge> TransferAsync(decimal amount, string reference, CancellationToken cancellationToken);

    Task<Charge?> FindAsync(string reference, CancellationToken cancellationToken);
}

public sealed class PayOut(IBank bank) : IStep<Order, Charge>
{
    public Task<Charge> RunAsync(Order order, StepContext context) => context.CallAsync(
        "bank",
        "transfer",
        call => bank.TransferAsync(order.Amount, reference: call.IdempotencyKey, call.CancellationToken),
        new() { Reconcile = FindTransferAsync });

    // An empty Maybe<T> means that the transfer was not made.
    private async Task<Maybe<Charge>> FindTransferAsync(ActionCall call) =>
        await bank.FindAsync(call.IdempotencyKey, call.CancellationToken) is { } transfer ? new(transfer) : default;
}
#endregion

public static class ActionExamples
{
    #region actions-resolve
    public static async Task ResolveAsync(DelphiClient client, IBank bank)
    {
        var asOperator = client.As("grace"); // The name for the audit trail.
        var firstPage = await client.ListActionsAsync(ActionStatus.Unknown);
        foreach (var action in firstPage.Items.Where(action => action.Provider == "bank"))
        {
            await (await bank.FindAsync($"{action.ActionId}", CancellationToken.None) is { } transfer
                ? asOperator.ResolveActionAsDoneAsync(action.ActionId, transfer)
                : asOperator.ResolveActionAsNotDoneAsync(action.ActionId));
        }
    }
    #endregion

    public static void Limit(string[] args)
    {
        #region actions-limit
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration["ConnectionStrings:Delphi"]!)
            .Configure(options => options.RateLimits["payments"] = new() { Calls = 100, Per = TimeSpan.FromMinutes(1) });
        #endregion
    }
}
