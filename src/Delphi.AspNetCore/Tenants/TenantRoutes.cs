using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Tenants;

internal static class TenantRoutes
{
    public static void Map(ApiRoutes api)
    {
        if (api.Services.GetService<TenantRegistry>() is not { } registry)
        {
            return;
        }

        api.Map(HttpMethods.Get, "/tenants", AccessLevel.Administer, async call =>
        {
            var query = call.Query();
            await call.ReplyAsync(await registry.ListAsync(query.Cursor(), query.PageSize(100), call.Aborted));
        }).Does("ListTenants", "List tenants").Paged().Gives<Page<TenantDetails>>();
        MapTenant(HttpMethods.Put, "", async (call, id) => await registry.AddAsync(id, await call.ReadAsync<TenantLocation>(), call.Aborted))
            .Does("AddTenant", "Add a tenant").Takes<TenantLocation>();
        MapTenant(HttpMethods.Get, "", (call, id) => registry.GetAsync(id, call.Aborted)).Does("GetTenant", "Read a tenant");
        MapTenant(HttpMethods.Post, "/suspend", (call, id) => registry.SuspendAsync(id, call.Aborted)).Does("SuspendTenant", "Suspend a tenant");
        MapTenant(HttpMethods.Post, "/resume", (call, id) => registry.ResumeAsync(id, call.Aborted)).Does("ResumeTenant", "Resume a tenant");
        api.Map(HttpMethods.Delete, ApiRoutes.Tenant, AccessLevel.Administer, call => registry.RemoveAsync(call.Route("tenant"), call.Aborted))
            .Does("RemoveTenant", "Remove a tenant").GivesNothing();

        ApiRoute MapTenant(string method, string path, Func<ApiCall, string, Task<TenantDetails>> act) =>
            api.Map(method, ApiRoutes.Tenant + path, AccessLevel.Administer, async call =>
                    await call.ReplyAsync(await act(call, call.Route("tenant"))))
                .Gives<TenantDetails>();
    }
}
