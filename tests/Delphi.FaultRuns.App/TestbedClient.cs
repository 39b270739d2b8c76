using System.Diagnostics;
using System.Globalization;
using System.Net;

namespace Delphi.FaultRuns.App;

/// <summary>The fault run's own server, where the provider is.</summary>
internal sealed class TestbedClient(Uri address, int worker)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Timeout.InfiniteTimeSpan };

    /// <summary>Gives the provider's receipt.</summary>
    public Task<long> PayAsync(Order order, StepContext step) => CallProviderAsync(step, order, "pay");

    public Task RefundAsync(Order order, long receipt, StepContext step) => CallProviderAsync(step, order, "refund", receipt);

    /// <summary>Gives the receipt back. A delivery that is planned to fail does so the first time that it is tried.</summary>
    public async Task<long> DeliverAsync(Order order, long receipt) =>
        order.PlannedFailure != PlannedFailure.DeliveryFails || (await PostAsync($"provider/deliveries/{order.Id}")).HasValue
            ? receipt
            : throw new NonRetryableException("Nobody was at home.");

    public Task ReportAsync(long order, string point) => PostAsync($"held/{order}/{point}?worker={worker}");

    private async Task<long> CallProviderAsync(StepContext step, Order order, string kind, long refunds = 0)
    {
        var (began, isReplyLost) = (Stopwatch.GetTimestamp(), false);
        ActionOptions<long> options = order.Recovery switch
        {
            Recovery.Repeat => new() { WhenUnknown = UnknownOutcome.Repeat },
            Recovery.Reconcile => new() { Reconcile = call => PostAsync($"provider/inquiries/{call.IdempotencyKey}?began={began}") },
            _ => new(),
        };
        var query = $"order={order.Id}&run={step.RunId}&part={step.ItemIndex ?? order.Part}&amount={order.Amount}&worker={worker}" +
            $"&honoursKey={order.Recovery == Recovery.Repeat}&losesReply={order.PlannedFailure == PlannedFailure.ReplyLost}&delayMs={order.SleepMs}" +
            $"&began={began}&kind={kind}&refunds={refunds}&stamp={Stamp.Of(step)}";
        try
        {
            return await step.CallAsync($"{order.Recovery}", kind, CallAsync, options);
        }
        catch (Exception error) when (isReplyLost && error is not OperationCanceledException)
        {
            throw new NonRetryableException("The provider did not reply.");
        }

        async Task<long> CallAsync(ActionCall call)
        {
            try
            {
                return (await PostAsync($"provider/calls/{call.IdempotencyKey}?{query}")).Value;
            }
            catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.GatewayTimeout)
            {
                isReplyLost = true;
                throw;
            }
        }
    }

    private async Task<Maybe<long>> PostAsync(string path)
    {
        using var response = await Http.PostAsync(new Uri(address, path), content: null);
        if (response.StatusCode == HttpStatusCode.TooManyRequests)
        {
            throw new ActionRejectedException("The provider turned the call down.");
        }

        var body = await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
        return body.Length == 0 ? default : new(long.Parse(body, CultureInfo.InvariantCulture));
    }
}
