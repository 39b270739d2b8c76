using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Overview;

internal static class OverviewRoutes
{
    public static void Map(ApiRoutes api) => api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/overview", AccessLevel.Read, async call =>
    {
        var query = call.Query();
        await call.ReplyAsync(await call.Client.GetOverviewAsync(query.Seconds("periodSeconds"), query.Integer("periods") ?? 24, call.Aborted));
    }).Does("GetOverview", "Read a tenant's throughput, failures, queue and timers").Query<TimeSpan>("periodSeconds").Query<int>("periods")
        .Gives<TenantOverview>();
}
