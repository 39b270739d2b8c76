using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Hosting.Modes;
using Delphi.Store.Connections;

namespace Delphi.AspNetCore.Health;

internal static class HealthRoutes
{
    public static void Map(ApiRoutes api)
    {
        var (mode, options) = (api.Services.GetRequiredService<IHostingMode>(), api.Services.GetRequiredService<DatabaseOptions>());
        api.Map(HttpMethods.Get, "/health", AccessLevel.Anyone, async call =>
        {
            try
            {
                await ReplyAsync(call, mode.Database, nameHolder: false);
            }
            catch (Exception error) when (error is DelphiException or Npgsql.NpgsqlException)
            {
                // Anyone may ask, so the cause goes only to the log.
                throw new DelphiUnavailableException("Delphi's database cannot be used. The server's log has the cause.", error);
            }
        }, alsoHead: true).Does("GetHealth", "Check the app's health").Gives<Health>();
        api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/health", AccessLevel.Administer, async call =>
            await ReplyAsync(call, (await call.Client.TenantAsync(call.Aborted)).Store.Database, nameHolder: true), alsoHead: true)
            .Does("GetTenantHealth", "Check a tenant's database").Gives<Health>();

        async Task ReplyAsync(ApiCall call, Database database, bool nameHolder)
        {
            var warning = await DelphiHealthChecks.ExamineAsync(database, options, nameHolder, call.Aborted);
            await call.ReplyAsync(warning is null ? new Health("healthy", []) : new Health("degraded", [warning]));
        }
    }

    private sealed record Health(string Status, string[] Warnings);
}
