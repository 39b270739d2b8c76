using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Lineage;

internal static class LineageRoutes
{
    public static void Map(ApiRoutes api) => api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/traces/{id}", AccessLevel.Read, async call =>
        await call.ReplyAsync(await call.Client.GetTraceAsync(call.Route("id"), call.Aborted)))
        .Does("GetTrace", "Read a trace").HasTextId().Gives<TraceDetails>();
}
