using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.Client;
using Delphi.Dashboard.SignIn;

namespace Delphi.AspNetCore.Dashboard.SignIn;

/// <summary>The way in and the way out.</summary>
internal static class SignInRoutes
{
    public static void Map(PageRoutes pages)
    {
        pages.Open(HttpMethods.Get, "", EnterAsync);
        pages.Open(HttpMethods.Get, "/fleet", async request =>
        {
            (await request.IdentifyAsync(request.Session.Secret)).Demand(AccessLevel.Administer, tenant: null);
            await GoOnAsync(request);
        });
        pages.Open(HttpMethods.Get, "/sign-in", request => request.ShowAsync<SignInPage>());
        pages.Open(HttpMethods.Post, "/sign-in", SignInAsync);
        pages.Open(HttpMethods.Post, "/sign-out", async request =>
        {
            await request.ReadFormAsync();
            request.Session.SignOut();
            await request.FinishAsync(new(request.Home + "/sign-in"));
        });
    }

    /// <summary>The one tenant that the caller can mean, if there is only one.</summary>
    public static string? OnlyTenant(PageRequest request) =>
        request.Caller!.Tenant ?? request.Services.GetRequiredService<ITenantDirectory>().DefaultTenantId;

    private static async Task EnterAsync(PageRequest request)
    {
        try
        {
            await request.IdentifyAsync(request.Session.Secret);
        }
        catch (BadHttpRequestException refused) when (refused.StatusCode == StatusCodes.Status401Unauthorized)
        {
            await request.ShowAsync<SignInPage>();
            return;
        }

        await GoOnAsync(request);
    }

    private static Task GoOnAsync(PageRequest request) => (OnlyTenant(request) ?? request.Query("tenant")) is { } tenant
        ? request.FinishAsync(new(request.HomeOf(tenant)))
        : request.ShowAsync<TenantsPage>();

    private static async Task SignInAsync(PageRequest request)
    {
        var form = await request.ReadFormAsync();
        var key = form.Required("key").Trim();
        var caller = await request.IdentifyAsync(key);
        caller.Demand(AccessLevel.Read, caller.Tenant);
        request.Session.SignIn(key);

        // Only to one of the dashboard's own pages, so that a link cannot send somebody elsewhere.
        var isOwn = form.Text("next") is { } next && next.StartsWith(request.Home + "/tenants/", StringComparison.Ordinal)
            && next.All(letter => letter is > ' ' and <= '~' and not '\\') && !Uri.UnescapeDataString(next).Contains("/..", StringComparison.Ordinal);
        await request.FinishAsync(new(isOwn ? form.Required("next") : request.Home));
    }
}
