using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Limits;

internal static class LimitRoutes
{
    public static void Map(ApiRoutes api) => api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/limits", AccessLevel.Read, async call =>
            await call.ReplyAsync(new LimitList(await call.Client.ListLimitsAsync(call.Query().Integer("limit") ?? 100, call.Aborted))))
        .Does("ListLimits", "List who holds, and who waits for, a place under each limit").Query<int>("limit").Gives<LimitList>();

    private sealed record LimitList(IReadOnlyList<LimitDetails> Items);
}
