using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Actions;

internal static class ActionRoutes
{
    private const string Actions = ApiRoutes.Tenant + "/actions";

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Get, Actions, AccessLevel.Read, async call =>
        {
            var query = call.Query();
            await call.ReplyAsync(await call.Client.ListActionsAsync(
                query.Choice<ActionStatus>("status"), query.Cursor(), query.PageSize(), call.Aborted));
        }).Does("ListActions", "List external actions").Query<ActionStatus>("status").Paged().Gives<Page<ActionDetails>>();
        api.Map(HttpMethods.Get, Actions + "/{id}", AccessLevel.Read, ReplyAsync).Does("GetAction", "Read an action").Gives<ActionDetails>();
        api.Map(HttpMethods.Get, Actions + "/{id}/audit", AccessLevel.Read, async call =>
            await call.ReplyAsync(new Page<ActionAuditEntry>(await call.Client.GetActionAuditAsync(call.Id("action"), call.Aborted), next: null)))
            .Does("GetActionAudit", "Read an action's audit trail").Gives<Page<ActionAuditEntry>>();
        api.Map(HttpMethods.Post, Actions + "/{id}/resolve", AccessLevel.Operate, ResolveAsync)
            .Does("ResolveAction", "Say whether an action took effect").Takes<Resolution>().Gives<ActionDetails>();
    }

    private static async Task ResolveAsync(ApiCall call)
    {
        var (id, resolution) = (call.Id("action"), await call.ReadAsync<Resolution>());
        if (resolution.Done == (resolution.Result.ValueKind == JsonValueKind.Undefined))
        {
            throw new DelphiValidationException("The request", [("$.result", "Give a result if the action was done, and none if it was not.")]);
        }

        call.Client.RefuseMasks(resolution.Result);
        await (resolution.Done
            ? call.Client.ResolveActionAsDoneAsync(id, resolution.Result, call.Aborted)
            : call.Client.ResolveActionAsNotDoneAsync(id, call.Aborted));
        await ReplyAsync(call);
    }

    private static async Task ReplyAsync(ApiCall call) => await call.ReplyAsync(await call.Client.GetActionAsync(call.Id("action"), call.Aborted));

    private sealed record Resolution(bool Done, JsonElement Result = default);
}
