using System.ComponentModel.DataAnnotations;
using System.Net;
using Microsoft.Extensions.Logging;

namespace Delphi.DocExamples.WritingWorkflows;

#region steps-class
public sealed class ChargeCard(IPayments payments) : IStep<Order, Charge>
{
    public static void Configure(StepOptions step) => step.Retry(5, Backoff.Exponential());

    public Task<Charge> RunAsync(Order order, StepContext context) =>
        payments.ChargeAsync(order.Amount, context.IdempotencyKey, context.CancellationToken);
}
#endregion

#region steps-shared-types
public sealed record Order(string Id, [EmailAddress] string Email, [Range(0.01, 1e6)] decimal Amount);

public sealed record Charge(string Id);

public sealed record Receipt(string OrderId, string ChargeId);

public interface IPayments
{
    Task<Charge> ChargeAsync(decimal amount, string idempotencyKey, CancellationToken cancellationToken);

    Task RefundAsync(string chargeId, string idempotencyKey, CancellationToken cancellationToken);
}

public interface IMail
{
    Task SendAsync(string address, string text);
}

public interface IStock
{
    Task<int> ReserveAsync(string orderId);

    Task ReleaseAsync(int reservation);
}
#endregion

#region steps-heartbeat
public sealed class SendNewsletter(IMail mail) : IStep<string[], int>
{
    public static void Configure(StepOptions step) => step.Timeout(TimeSpan.FromHours(1)).HeartbeatTimeout(TimeSpan.FromSeconds(30));

    public async Task<int> RunAsync(string[] addresses, StepContext context)
    {
        for (var next = (await context.GetHeartbeatAsync<int>()).Or(0); next < addresses.Length; next++)
        {
            await mail.SendAsync(addresses[next], "News");
            await context.HeartbeatAsync(next + 1);
        }

        return addresses.Length;
    }
}
#endregion

#region steps-checkpoint
public sealed class MailInvoice(HttpClient renderer, IMail mail) : IStep<Order, string>
{
    public async Task<string> RunAsync(Order order, StepContext context)
    {
        // If sending fails, the retry gets the stored invoice and does not render it again.
        var invoice = await context.CheckpointAsync("render", () => renderer.GetStringAsync($"invoices/{order.Id}", context.CancellationToken));
        await mail.SendAsync(order.Email, invoice);
        return invoice;
    }
}
#endregion

#region steps-interceptor
public sealed class Conventions(ILogger<Conventions> logger) : IStepInterceptor
{
    public async Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed)
    {
        using var scope = logger.BeginScope(new Dictionary<string, object> { ["Customer"] = attempt.Context.TenantId });
        try
        {
            return await proceed();
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.BadRequest)
        {
            throw new NonRetryableException(error.Message, error);
        }
    }
}
#endregion
