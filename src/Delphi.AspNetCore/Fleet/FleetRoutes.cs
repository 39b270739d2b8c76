using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Client;

namespace Delphi.AspNetCore.Fleet;

internal static class FleetRoutes
{
    public static void Map(ApiRoutes api)
    {
        if (api.Services.GetRequiredService<ITenantDirectory>().DefaultTenantId is not null)
        {
            return;
        }

        var client = api.Services.GetRequiredService<DelphiClient>();
        api.Map(HttpMethods.Get, "/fleet", AccessLevel.Administer, async call =>
        {
            var query = call.Query();
            var page = await client.ListFleetAsync(query.Text("search"), query.Cursor(), query.PageSize(), call.Aborted);
            await call.ReplyAsync(page);
        }).Does("ListFleet", "List tenants by trouble").Query<string>("search").Paged().Gives<Page<FleetTenant>>();
    }
}
