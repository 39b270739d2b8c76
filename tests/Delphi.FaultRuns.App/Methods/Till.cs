using Microsoft.AspNetCore.Http;
using Microsoft.Azure.Functions.Worker;

namespace Delphi.FaultRuns.App.Methods;

/// <summary>The bank's own route, which sends a tab a request. It is a function in the Functions app.</summary>
public sealed class Till(DelphiClient client)
{
    public const string Route = "tenants/{tenant}/tabs/{run}";

    /// <summary>Gives the reply or "refused", or else null, after which the customer asks again under the same key.</summary>
    [Function("BankTill")]
    public async Task ChargeAsync([HttpTrigger(AuthorizationLevel.Anonymous, "post", Route = Route)] HttpRequest request, string tenant, Guid run)
    {
        // Short, so that many requests are repeated while their reply is still to come.
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        var amount = await request.ReadFromJsonAsync<long>();
        string? answer = null;
        try
        {
            var tab = client.ForTenant(tenant).GetRun(run);
            answer = $"{await tab.RequestAsync(Tab.Charge, amount, request.Headers["Idempotency-Key"], patience.Token)}";
        }
        catch (RequestRefusedException)
        {
            answer = "refused";
        }
        catch (Exception error) when (error is OperationCanceledException or DelphiConflictException or DelphiUnavailableException)
        {
            // A run that is ending, or has been cancelled, will be retried.
        }

        await request.HttpContext.Response.WriteAsJsonAsync(answer);
    }
}
