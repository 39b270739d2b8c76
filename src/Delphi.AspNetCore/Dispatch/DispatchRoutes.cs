using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Tenancy.Drains;

namespace Delphi.AspNetCore.Dispatch;

internal static class DispatchRoutes
{
    // Proxies drop a response that stays silent.
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(20);

    public static void Map(ApiRoutes api)
    {
        if (api.Services.GetService<Drainer>() is not { } drainer)
        {
            return;
        }

        api.Map(HttpMethods.Post, "/dispatch/worker", AccessLevel.Dispatch, async call =>
        {
            var drain = drainer.Begin(await drainer.ResolveAsync(await ReadTenantAsync(call)), holdsRequest: true);
            try
            {
                await AnswerAsync(call.Context.Response, drain, api.Clock, call.Aborted);
            }
            finally
            {
                // The drain must end inside this invocation, whether or not its caller is still there.
                await drain;
            }
        }).Does("Drain a tenant").Takes<Hint>().Header("X-Tenant-ID").Gives<DrainSummary>(StatusCodes.Status202Accepted);
    }

    private static async Task<string> ReadTenantAsync(ApiCall call) => ((await call.ReadAsync<Hint>()).TenantId, call.Header("X-Tenant-ID")) switch
    {
        ({ } inBody, { } inHeader) when inBody != inHeader =>
            throw new DelphiValidationException("The body and the header X-Tenant-ID name different tenants."),
        var (inBody, inHeader) => inBody ?? inHeader
            ?? throw new DelphiValidationException("Name the tenant in the body, as {\"tenantId\": \"...\"}, or in the header X-Tenant-ID."),
    };

    // Headers leave with the first byte of the body, and white space before JSON is still JSON.
    private static async Task AnswerAsync(HttpResponse response, Task<DrainSummary> drain, TimeProvider clock, CancellationToken aborted)
    {
        (response.StatusCode, response.ContentType) = (StatusCodes.Status202Accepted, "application/json; charset=utf-8");
        do
        {
            await response.WriteAsync(" ", aborted);
            await response.Body.FlushAsync(aborted);
            await ((Task)drain.WaitAsync(KeepAlive, clock, aborted)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!drain.IsCompleted);

        await JsonSerializer.SerializeAsync(response.Body, await drain, ApiJson.Options, aborted);
    }

    private sealed record Hint(string? TenantId);
}
