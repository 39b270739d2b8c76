using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Hosting;
using Delphi.Runtime.Notifications;
using Delphi.Tenancy.Drains;
using Delphi.Tenancy.Hints;
using Delphi.Tenancy.Registry;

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

        var slots = api.Services.GetRequiredService<HttpSlots>();
        api.Map(HttpMethods.Post, "/dispatch/worker", AccessLevel.Dispatch, async call =>
        {
            var hint = await call.ReadAsync<DispatchHint>();
            if (hint.TenantIds is null)
            {
                var tenant = await drainer.ResolveAsync(TenantOf(hint, call));
                var drain = drainer.Begin(tenant, holdsRequest: true);
                await HoldAsync(call, [tenant.Id], drain, async () =>
                    DispatchResult.Of(drain.IsCompleted ? await drain : new(tenant.Id, "running")));
            }
            else
            {
                var tenants = TenantsOf(hint, call, api.Services.GetRequiredService<TenantDirectory>());
                drainer.EnsureServing();
                var drain = api.Services.GetRequiredService<BatchDrainer>().DrainAsync(tenants, CancellationToken.None);
                await HoldAsync(call, tenants, drain, () =>
                    Task.FromResult(new DispatchResult(TenantId: null, tenants.Length, drain.IsCompleted ? "ended" : "running")));
            }
        }).Does("Dispatch", "Drain a tenant, or many").Takes<DispatchHint>().Header("X-Tenant-ID")
            .Gives<DispatchResult>(StatusCodes.Status202Accepted);

        async Task HoldAsync(ApiCall call, string[] tenants, Task drain, Func<Task<DispatchResult>> summary)
        {
            var held = slots.HoldAsync(drain);
            try
            {
                await AnswerAsync(call.Context.Response, held, api.Clock, call.Aborted);
                await JsonSerializer.SerializeAsync(call.Context.Response.Body, await summary(), ApiJson.Options, call.Aborted);
            }
            finally
            {
                // The drain must end inside an invocation, whether or not its caller is still there.
                await held;

                // A drain that leaves work behind hints for the next. While others keep the instance up, that needs no waiting for.
                Array.ForEach(slots.IsDraining ? [] : tenants, OwnHints.Note);
            }
        }
    }

    private static string TenantOf(DispatchHint hint, ApiCall call) => (hint.TenantId, call.Header("X-Tenant-ID")) switch
    {
        ({ } inBody, { } inHeader) when inBody != inHeader =>
            throw new DelphiValidationException("The body and the header X-Tenant-ID name different tenants."),
        var (inBody, inHeader) => inBody ?? inHeader
            ?? throw new DelphiValidationException("Name the tenant in the body, as {\"tenantId\": \"...\"}, or in the header X-Tenant-ID."),
    };

    private static string[] TenantsOf(DispatchHint hint, ApiCall call, TenantDirectory directory)
    {
        if ((hint.TenantId ?? call.Header("X-Tenant-ID")) is not null)
        {
            throw new DelphiValidationException("Give either tenantIds or one tenant, not both.");
        }

        Array.ForEach(hint.TenantIds!, id => directory.CheckId(id ?? ""));
        return [.. hint.TenantIds!.Distinct()];
    }

    // Headers leave with the first byte of the body, and white space before JSON is still JSON.
    private static async Task AnswerAsync(HttpResponse response, Task held, TimeProvider clock, CancellationToken aborted)
    {
        (response.StatusCode, response.ContentType) = (StatusCodes.Status202Accepted, "application/json; charset=utf-8");
        do
        {
            await response.WriteAsync(" ", aborted);
            await response.Body.FlushAsync(aborted);
            await held.WaitAsync(KeepAlive, clock, aborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!held.IsCompleted);
    }

    private sealed record DispatchHint(string? TenantId, [Length(1, 1000)] string[]? TenantIds = null);

    // For one tenant or for many. An operation can have only one type of reply.
    private sealed record DispatchResult(
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? TenantId,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Tenants,
        string Result,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Attempts = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] long? ElapsedMs = null)
    {
        public static DispatchResult Of(DrainSummary drain) => new(drain.TenantId, Tenants: null, drain.Result, drain.Attempts, drain.ElapsedMs);
    }
}
