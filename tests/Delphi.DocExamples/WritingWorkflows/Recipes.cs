using System.Security.Cryptography;

namespace Delphi.DocExamples.WritingWorkflows;

#region recipes-sequence
public sealed class Payment : AsyncWorkflow<Order, Receipt>
{
    protected override async Task<Receipt> RunAsync(Order order, WorkflowContext flow)
    {
        var verified = await flow.StepAsync("verify", () => order.Amount < 10_000 ? order : throw new NonRetryableException("Too much."));
        var charge = await flow.Step<ChargeCard>().RunAsync(verified);
        return new(order.Id, charge.Id);
    }
}
#endregion

#region recipes-catch
public sealed class PayOrInvoice(IMail mail) : AsyncWorkflow<Order, string>
{
    protected override async Task<string> RunAsync(Order order, WorkflowContext flow)
    {
        try
        {
            return (await flow.Child<Payment>().RunAsync(order)).ChargeId;
        }
        catch (StepFailedException)
        {
            await flow.StepAsync("invoice", () => mail.SendAsync(order.Email, $"Please transfer {order.Amount}"));
            return "invoiced";
        }
    }
}
#endregion

#region recipes-race
public interface ICarrier
{
    Task<decimal> QuoteAsync(string carrier, CancellationToken cancellationToken);

    Task<bool> HasArrivedAsync(string orderId);
}

public sealed class FirstQuote(ICarrier carriers) : AsyncWorkflow<Order, decimal>
{
    protected override async Task<decimal> RunAsync(Order order, WorkflowContext flow)
    {
        return await flow.RaceAsync(
            flow.StepAsync("ask_road", step => carriers.QuoteAsync("road", step.CancellationToken)),
            flow.StepAsync("ask_rail", step => carriers.QuoteAsync("rail", step.CancellationToken)));
    }
}
#endregion

#region recipes-children
public sealed class PayAll : AsyncWorkflow<Order[], Receipt[]>
{
    protected override async Task<Receipt[]> RunAsync(Order[] orders, WorkflowContext flow)
    {
        return await flow.ForEachAsync("orders", orders, order => flow.Child<Payment>().RunAsync(order), key: order => order.Id);
    }
}
#endregion

#region recipes-poll
public sealed class WatchParcel(ICarrier carrier) : AsyncWorkflow<Order, bool>
{
    protected override async Task<bool> RunAsync(Order order, WorkflowContext flow)
    {
        for (var expiry = flow.Now.AddDays(2); flow.Now < expiry; await flow.SleepAsync(TimeSpan.FromHours(1)))
        {
            if (await flow.StepAsync("check", () => carrier.HasArrivedAsync(order.Id)))
            {
                return true;
            }
        }

        return false;
    }
}
#endregion

#region recipes-code
public sealed class VerifyPhone(IMail texts) : AsyncWorkflow<string, bool>
{
    public static readonly Signal<int> Typed = new("typed");

    protected override async Task<bool> RunAsync(string phone, WorkflowContext flow)
    {
        var code = await flow.StepAsync("choose", () => RandomNumberGenerator.GetInt32(100_000, 1_000_000));
        await flow.StepAsync("send", () => texts.SendAsync(phone, $"Your code is {code}"));
        var deadline = flow.Now.AddSeconds(90);
        for (var tries = 0; tries < 3 && await flow.WaitForAsync(Typed, deadline) is { HasValue: true } typed; tries++)
        {
            if (typed.Value == code)
            {
                return true;
            }
        }

        return false;
    }
}
#endregion

#region recipes-cart
public sealed record Change(string Sku, int By);

public sealed class Cart : AsyncWorkflow<string, Dictionary<string, int>>
{
    public static readonly Request<Change, int> Edit = new("edit");
    public static readonly Signal<bool> CheckOut = new("check_out");
    public static readonly State<Dictionary<string, int>> Items = new("items");

    protected override async Task<Dictionary<string, int>> RunAsync(string customer, WorkflowContext flow)
    {
        Dictionary<string, int> items = [];
        while ((await flow.WaitForFirstAsync(Edit, CheckOut)).Is(Edit, out var edit))
        {
            edit.Reply(items[edit.Data.Sku] = Math.Max(items.GetValueOrDefault(edit.Data.Sku) + edit.Data.By, 0));
            flow.Set(Items, items);
        }

        return items;
    }
}
#endregion

public static class CartClient
{
    #region recipes-cart-client
    public static async Task<(int Teas, int Products)> AddTeaAsync(RunHandle cart)
    {
        int teas = await cart.RequestAsync(Cart.Edit, new("tea", By: 2), idempotencyKey: "click-17");
        var items = await cart.GetStateAsync(Cart.Items);
        return (teas, items.Value.Count);
    }
    #endregion
}

#region recipes-switch
public sealed class Dispatch(IMail mail) : AsyncWorkflow<Order, bool>
{
    protected override async Task<bool> RunAsync(Order order, WorkflowContext flow)
    {
        await (order.Amount switch
        {
            < 1 => Task.CompletedTask,
            < 100 => flow.Step<ChargeCard>().RunAsync(order),
            < 1000 => flow.Child<PayOrInvoice>().RunAsync(order),
            < 100_000 => flow.StepAsync("quote", () => mail.SendAsync(order.Email, "Your quote")),
            _ => flow.AskAsync<string>("call", $"Ring {order.Email}. What did they say?"),
        });
        return true;
    }
}
#endregion
