using System.Net;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.AspNetCore.Dashboard;

public sealed class DashboardAccessTests(DashboardApp app) : IClassFixture<DashboardApp>
{
    private static readonly string[] OpenToAll = ["GET ", "GET /assets/{file}", "GET /sign-in", "POST /sign-in", "POST /sign-out"];

    [Fact]
    public async Task Every_route_refuses_no_cookie_too_weak_a_key_another_tenants_key_and_a_missing_token()
    {
        var (tenant, neighbour) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        using DashboardClient nobody = new(app.Address), reader = new(app.Address), @operator = new(app.Address), stranger = new(app.Address);
        await reader.SignInAsync((await tenant.CreateKeyAsync(KeyRole.Reader)).Key);
        await @operator.SignInAsync((await tenant.CreateKeyAsync(KeyRole.Operator)).Key);
        await stranger.SignInAsync((await neighbour.CreateKeyAsync(KeyRole.Operator)).Key);
        var routes = ((KestrelApi)app.Api).Services.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
            .Where(endpoint => endpoint.RoutePattern.RawText!.StartsWith("/api/dashboard", StringComparison.Ordinal))
            .Select(endpoint => $"{endpoint.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods.Single()} {endpoint.RoutePattern.RawText![14..]}")
            .ToList();
        Assert.True(routes.Count > 25);

        List<string> wrong = [];
        foreach (var route in routes.Except(OpenToAll))
        {
            var isPost = route.StartsWith("POST", StringComparison.Ordinal);
            var path = route.Split(" /")[1].Replace("{tenant}", tenant.TenantId).Replace("{id}", $"{Guid.NewGuid()}").Replace("{name}", "log");
            await ExpectAsync("no cookie", SendAsync(nobody), 401);
            await ExpectAsync("the dispatch key", nobody.SendAsync(ApiHost.Request(new(route.Split(' ')[0]), path, key: ApiHost.DispatchKey)), 403);
            await ExpectAsync("another tenant's key", SendAsync(stranger), 403);
            await ExpectAsync("a reader's key", SendAsync(reader), isPost || path == "fleet" ? 403 : null);
            await ExpectAsync("an operator's key", SendAsync(@operator), path == "fleet" ? 403 : null);
            if (isPost)
            {
                await ExpectAsync("no token", @operator.PostAsync(path), 403);
                await ExpectAsync("another's token", @operator.PostAsync(path, ("csrf", await reader.TokenAsync())), 403);
            }

            Task<Reply> SendAsync(DashboardClient visitor) => isPost ? visitor.SubmitAsync(path) : visitor.GetAsync(path);

            async Task ExpectAsync(string with, Task<Reply> sent, int? refusal)
            {
                var (status, policy) = ((int)(await sent).Status, (await sent).Headers.GetValues("Content-Security-Policy").Single());
                if ((refusal is null ? status is 401 or 403 or >= 500 : status != refusal)
                    || !policy.StartsWith("default-src 'none'", StringComparison.Ordinal))
                {
                    wrong.Add($"{route} with {with} gave {status}");
                }
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        (await nobody.PostAsync("sign-in", ("key", ApiHost.AdminKey))).Is(HttpStatusCode.Forbidden);
        (await reader.PostAsync("sign-out")).Is(HttpStatusCode.Forbidden);
        Assert.DoesNotContain(tenant.TenantId, (await nobody.GetAsync("")).Is(HttpStatusCode.OK).Body);
        Assert.EndsWith(DashboardApp.HomeOf(neighbour), (await stranger.GetAsync("")).Location);
    }

    [Theory]
    [InlineData("Sec-Fetch-Site", "cross-site", 403)]
    [InlineData("Sec-Fetch-Site", "same-site", 403)]
    [InlineData("Sec-Fetch-Site", "none", 403)]
    [InlineData("Origin", "https://elsewhere.example", 403)]
    [InlineData("Origin", "null", 403)]
    [InlineData("Sec-Fetch-Site", "same-origin", 303)]
    public async Task A_form_from_another_site_is_refused_even_with_the_token(string header, string value, int status)
    {
        using var visitor = new DashboardClient(app.Address);
        var form = DashboardClient.Form("sign-in", ("csrf", await visitor.TokenAsync()), ("key", ApiHost.AdminKey));

        (await visitor.SendAsync(form, (header, value))).Is((HttpStatusCode)status);
    }

    [Theory]
    [InlineData("wrong", 401, "not valid")]
    [InlineData(ApiHost.DispatchKey, 403, "only dispatch")]
    [InlineData("", 400, "required")]
    public async Task A_key_that_opens_nothing_is_not_kept(string key, int status, string says)
    {
        using var visitor = new DashboardClient(app.Address);

        Assert.Contains(says, (await visitor.SubmitAsync("sign-in", ("key", key))).Is((HttpStatusCode)status).Body);
        Assert.Null(visitor.Cookies.GetAllCookies()["delphi_key"]);
    }

    [Theory]
    [InlineData("/api/dashboard/tenants/acme/runs?status=failed", true)]
    [InlineData("https://elsewhere.example/", false)]
    [InlineData("//elsewhere.example/api/dashboard/tenants/", false)]
    [InlineData("/api/dashboard/tenants/../../../logout", false)]
    public async Task Signing_in_leads_on_only_to_the_dashboards_own_pages(string next, bool isFollowed)
    {
        using var visitor = new DashboardClient(app.Address);

        var reply = await visitor.SubmitAsync("sign-in", ("key", ApiHost.AdminKey), ("next", next));

        Assert.Equal(isFollowed ? next : "/api/dashboard", reply.Location);
    }

    [Fact]
    public async Task The_cookie_is_hidden_from_scripts_and_other_sites_and_is_secure_behind_TLS()
    {
        using var visitor = new DashboardClient(app.Address);
        var form = DashboardClient.Form("sign-in", ("csrf", await visitor.TokenAsync()), ("key", ApiHost.AdminKey));

        var reply = await visitor.SendAsync(form, ("X-Forwarded-Proto", "https"));

        Assert.EndsWith("; path=/api/dashboard; secure; samesite=strict; httponly", reply.Headers.GetValues("Set-Cookie").Single());
    }

    [Fact]
    public async Task A_sign_in_and_its_forms_hold_on_another_instance_until_the_key_is_revoked()
    {
        var tenant = await app.NewTenantAsync();
        var key = await tenant.CreateKeyAsync(KeyRole.Operator, "night shift");
        var run = await tenant.OrderAsync(RunStatus.WaitingHuman);
        await using var second = await KestrelApi.StartAsync(platform: app.Api.Platform);
        using var here = new DashboardClient(app.Address);
        using var there = new DashboardClient(new(second.Http.BaseAddress!, "dashboard/"), here.Cookies);
        await here.SignInAsync(key.Key);

        (await there.PostAsync($"{DashboardApp.PageOf(run)}/pause", ("csrf", await here.TokenAsync()))).Is(HttpStatusCode.SeeOther);
        await tenant.RevokeKeyAsync(key.KeyId);

        Assert.StartsWith("night shift", (await run.GetHistoryAsync()).Single(entry => entry.Type == "run_paused").Actor);
        Assert.Contains("revoked", (await there.GetAsync(DashboardApp.PageOf(run))).Is(HttpStatusCode.Unauthorized).Body);
    }

    [Fact]
    public async Task A_reader_is_offered_no_form_that_changes_anything()
    {
        var tenant = await app.NewTenantAsync();
        var (run, home) = (await tenant.OrderAsync(RunStatus.WaitingHuman), DashboardApp.HomeOf(tenant));
        using var reader = new DashboardClient(app.Address);
        await reader.SignInAsync((await tenant.CreateKeyAsync(KeyRole.Reader)).Key);

        foreach (var page in new[] { DashboardApp.PageOf(run), $"{home}/runs", $"{home}/inbox", $"{home}/workflows", $"{home}/schedules" })
        {
            var html = (await reader.GetAsync(page)).Is(HttpStatusCode.OK).Body;
            Assert.EndsWith("/sign-out\"", Assert.Single(html.Split("method=\"post\"")[1..]).Split('>')[0]);
        }
    }

    [Theory]
    [InlineData("tenants/nobody", 404, "nobody")]
    [InlineData("tenants/acme/runs/7", 404, "UUID")]
    [InlineData("tenants/acme/runs?status=asleep", 400, "asleep")]
    [InlineData("tenants/acme/runs?from=yesterday", 400, "yesterday")]
    [InlineData("tenants/acme/runs?search=%00", 400, "search")]
    [InlineData("tenants/acme/runs?cursor=x", 400, "cursor")]
    [InlineData("tenants/acme/workflows?name=missing", 404, "missing")]
    [InlineData("tenants/acme?range=1y", 400, "1y")]
    [InlineData("assets/secrets.json", 404, "no such file")]
    public async Task A_wrong_address_gets_a_page_that_names_the_cause(string path, int status, string says)
    {
        using var visitor = new DashboardClient(app.Address);

        var reply = (await visitor.SendAsync(ApiHost.Request(HttpMethod.Get, path))).Is((HttpStatusCode)status);

        Assert.Equal("text/html", reply.ContentHeaders.ContentType?.MediaType);
        Assert.Contains(says, reply.Body);
    }
}
