using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.OpenApi;

internal static class OpenApiRoutes
{
    public static void Map(ApiRoutes api)
    {
        var client = api.Services.GetRequiredService<DelphiClient>();
        api.Map(HttpMethods.Get, "/openapi.json", AccessLevel.Describe, call =>
            call.ReplyAsync(new ApiDescription().Build(call.Context.Request.PathAbove(segments: 1), api.Mapped, client)))
            .Does("GetOpenApiDocument", "Read this document").Gives<JsonElement>();
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/workflows", AccessLevel.Read, async call =>
        {
            await call.Client.TenantAsync(call.Aborted);
            await call.ReplyAsync(new Page<WorkflowDetails>(client.ListWorkflows(), next: null));
        }).Does("ListWorkflows", "List the workflows, with their inputs' schemas").Gives<Page<WorkflowDetails>>();
    }
}
