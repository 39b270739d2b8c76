using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.Hosting.Modes;
using Delphi.Store.Connections;
using Delphi.Tenancy.Drains;

namespace Delphi.AspNetCore.Health;

internal static class HealthRoutes
{
    // Fewer say nothing about a quiet tenant.
    private const int FewestFailures = 10;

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
        {
            var database = (await call.Client.TenantAsync(call.Aborted)).Store.Database;
            TenantStanding? standing = null;
            await database.RunAsync([TenantStanding.Read(call.Client.TenantId, read => standing = read)], call.Aborted);
            await ReplyAsync(call, database, nameHolder: true, WarningOf(standing!));
        }, alsoHead: true).Does("GetTenantHealth", "Check a tenant's database, and whether most of its runs fail").Gives<Health>();

        async Task ReplyAsync(ApiCall call, Database database, bool nameHolder, string? ofRuns = null)
        {
            var ofDatabase = await DelphiHealthChecks.ExamineAsync(database, options, nameHolder, call.Aborted);
            string[] warnings = [.. new[] { ofDatabase, ofRuns }.OfType<string>()];
            await call.ReplyAsync(new Health(warnings is [] ? "healthy" : "degraded", warnings));
        }
    }

    private static string? WarningOf(TenantStanding standing) => standing is { Failed: >= FewestFailures, FailureRate: > 0.5 }
        ? FormattableString.Invariant(
            $"Most runs fail: {standing.FailureRate * 100:0}% of the newest that have ended. The route runs/errors says why.")
        : null;

    private sealed record Health(string Status, string[] Warnings);
}
