using System.Net;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>The headers themselves. Delphi.BrowserTests shows what a browser makes of them.</summary>
public sealed class AllowedOriginTests
{
    private const string Shop = "https://shop.invalid";
    private const string AllowOrigin = "Access-Control-Allow-Origin";

    [Fact]
    public async Task An_allowed_origin_may_read_answers_and_refusals_but_not_the_dashboard_and_never_with_cookies()
    {
        await using var api = await StartAsync(Shop);

        foreach (var path in (string[])["health", "tenants", "tenants/acme/nonsense", "dispatch/worker"])
        {
            var (allowed, other) = (await GetAsync(api, path, Shop), await GetAsync(api, path, $"{Shop}.evil.invalid"));
            Assert.Equal([Shop], allowed.Headers.GetValues(AllowOrigin));
            Assert.False(allowed.Headers.Contains("Access-Control-Allow-Credentials") || other.Headers.Contains(AllowOrigin));
            Assert.All([allowed, other], reply => Assert.Equal(["Origin"], reply.Headers.Vary));
        }

        Assert.False((await GetAsync(api, "dashboard/sign-in", Shop)).Is(HttpStatusCode.OK).Headers.Contains(AllowOrigin));
        Assert.False((await PreflightAsync(api, "dashboard/sign-in", Shop)).Headers.Contains(AllowOrigin));
    }

    [Fact]
    public async Task A_preflight_needs_no_key_even_under_the_apps_fallback_policy()
    {
        await using var api = await KestrelApi.StartAsync(
            delphi => delphi.Configure(options => options.Http.AllowedOrigins.Add(Shop)).Services.AddAuthorizationBuilder()
                .SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build()),
            map: app =>
            {
                app.UseAuthorization();
                app.MapDelphi();
            });

        var allowed = (await PreflightAsync(api, "tenants/acme/events", Shop)).Is(HttpStatusCode.NoContent);
        var other = (await PreflightAsync(api, "tenants/acme/events", "null")).IsProblem(HttpStatusCode.MethodNotAllowed);

        Assert.Equal([Shop], allowed.Headers.GetValues(AllowOrigin));
        Assert.Equal(["POST"], allowed.Headers.GetValues("Access-Control-Allow-Methods"));
        Assert.Equal(["authorization"], allowed.Headers.GetValues("Access-Control-Allow-Headers"));
        Assert.False(other.Headers.Contains(AllowOrigin));
    }

    [Fact]
    public async Task A_star_allows_every_origin_and_by_default_none_is()
    {
        await using var open = await StartAsync("*");
        await using var closed = await KestrelApi.StartAsync(platform: open.Platform);

        Assert.Equal(["*"], (await GetAsync(open, "health", Shop)).Headers.GetValues(AllowOrigin));
        Assert.False((await GetAsync(closed, "health", Shop)).Headers.Contains(AllowOrigin));
    }

    [Fact]
    public async Task On_Functions_the_host_answers_preflights_from_the_sites_list_and_no_header_is_doubled()
    {
        const string Unlisted = "https://unlisted.invalid";
        await using var api = await FunctionsApi.StartAsync(
            settings => (settings["Delphi__Http__AllowedOrigins__0"], settings["Delphi__Http__AllowedOrigins__1"]) = (Shop, Unlisted),
            options: new() { AllowedOrigins = [Shop] });

        Assert.Equal([Shop], (await PreflightAsync(api, "tenants/acme/events", Shop)).Headers.GetValues(AllowOrigin));
        Assert.False((await PreflightAsync(api, "tenants/acme/events", Unlisted)).Is(HttpStatusCode.NoContent).Headers.Contains(AllowOrigin));
        Assert.Empty(api.Host.Invocations);

        foreach (var origin in (string[])[Shop, Unlisted])
        {
            var headers = (await GetAsync(api, "health", origin)).Headers;
            Assert.Equal([origin], headers.GetValues(AllowOrigin));
            Assert.Equal(["Location, Retry-After"], headers.GetValues("Access-Control-Expose-Headers"));
        }
    }

    private static Task<KestrelApi> StartAsync(string origin) =>
        KestrelApi.StartAsync(delphi => delphi.Configure(options => options.Http.AllowedOrigins.Add(origin)));

    private static Task<Reply> GetAsync(ApiHost api, string path, string origin) => api.SendAsync(new(HttpMethod.Get, path), ("Origin", origin));

    private static Task<Reply> PreflightAsync(ApiHost api, string path, string origin) => api.SendAsync(
        new(HttpMethod.Options, path),
        [("Origin", origin), ("Access-Control-Request-Method", "POST"), ("Access-Control-Request-Headers", "authorization")]);
}
