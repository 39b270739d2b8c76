using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Delphi.FaultRuns.App.Cases;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>File claims by a webhook that is signed as Stripe's are, send them their requests, and close them.</summary>
internal sealed class Claimants(Testbed testbed)
{
    private readonly ConcurrentQueue<Task> _pursuing = new();

    /// <summary>Gives the claim with its run.</summary>
    public async Task<Placed> FileAsync(Placed claim, Diners diners)
    {
        var filed = claim with { Run = (await DeliverAsync(claim)).GetProperty("runIds")[0].GetGuid() };
        _pursuing.Enqueue(PursueAsync(filed, diners));
        return filed;
    }

    public Task FinishAsync() => Task.WhenAll(_pursuing);

    private async Task PursueAsync(Placed claim, Diners diners)
    {
        testbed.Report.Count(Coverage.DuplicateWebhooks, (await DeliverAsync(claim)).GetProperty("duplicate").GetBoolean() ? 1 : 0);
        await diners.DineAsync(claim);
        var close = $"{claim.Tenant.Id}/runs/{claim.Run}/signals/close";
        await testbed.MethodsApi.RetryAsync(HttpMethod.Post, close, true, key: "close", mayConflict: true);
    }

    private async Task<JsonElement> DeliverAsync(Placed claim)
    {
        var body = JsonSerializer.Serialize(new { id = $"{claim.Order.Id}", type = "claim.filed", data = claim.Order }, JsonSerializerOptions.Web);
        JsonElement? receipt = null;
        await Wait.UntilAsync(
            async () => (receipt = await TryDeliverAsync(claim.Tenant, body))?.GetProperty("status").GetString() == "PROCESSED",
            $"the webhook of claim {claim.Order.Id} to be taken",
            Testbed.MaxWait);
        return receipt!.Value;
    }

    private async Task<JsonElement?> TryDeliverAsync(BankTenant tenant, string body)
    {
        var now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        var signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(WebhookSecrets.Of(tenant.Id)), Encoding.UTF8.GetBytes($"{now}.{body}"));
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/api/tenants/{tenant.Id}/webhooks/stripe");
        request.Content = new StringContent(body, Encoding.UTF8, "application/json");
        request.Headers.Add("Stripe-Signature", $"t={now},v1={Convert.ToHexStringLower(signature)}");
        using var response = await Api.TrySendAsync(testbed.Fleet.AnyCurrent(), request);
        return await testbed.MethodsApi.ReadAsync(response);
    }
}
