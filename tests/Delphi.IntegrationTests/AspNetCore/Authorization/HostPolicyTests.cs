using System.Net;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Delphi.IntegrationTests.AspNetCore.Authorization;

public sealed class HostPolicyTests(HostPolicyTests.Fixture fixture) : IClassFixture<HostPolicyTests.Fixture>
{
    private const string Start = "tenants/acme/workflows/await_reply/runs";

    private readonly ApiHost _api = fixture.Api;

    [Theory]
    [InlineData(null, "GET", "tenants/acme/runs", 401)]
    [InlineData("guest@globex", "GET", "tenants/acme/runs", 403)]
    [InlineData("guest@acme", "GET", "tenants/acme/runs", 200)]
    [InlineData("guest@acme", "POST", Start, 403)]
    [InlineData("staff@acme", "POST", Start, 202)]
    [InlineData("staff@globex", "POST", Start, 403)]
    [InlineData("staff@acme", "POST", "tenants/acme/keys", 403)]
    [InlineData("staff@acme", "GET", "tenants", 403)]
    public async Task The_apps_own_policies_admit_its_users_tenant_by_tenant(string? user, string method, string path, int status) =>
        (await _api.SendAsync(ApiHost.Request(new(method), path, method == "POST" ? "{}" : null, key: null), user is null ? [] : [("User", user)]))
            .Is((HttpStatusCode)status);

    [Fact]
    public async Task Keys_work_beside_the_policies_and_history_names_the_user()
    {
        var run = await _api.StartRunAsync("acme", "await_reply", "{}");

        (await _api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{run}/cancel", key: null), ("User", "staff@acme"))).Is(HttpStatusCode.OK);

        Assert.Contains("\"actor\":\"staff@acme\"", (await _api.GetAsync($"{run}/history")).Body);
    }

    [Theory]
    [InlineData("Sec-Fetch-Site", "cross-site", 403)]
    [InlineData("Sec-Fetch-Site", "same-site", 403)]
    [InlineData("Origin", "https://elsewhere.example", 403)]
    [InlineData("Origin", "null", 403)]
    [InlineData("Sec-Fetch-Site", "same-origin", 202)]
    public async Task Another_site_cannot_act_through_a_signed_in_browser(string header, string value, int status) =>
        (await _api.SendAsync(ApiHost.Request(HttpMethod.Post, Start, "{}", key: null), ("User", "staff@acme"), (header, value)))
            .Is((HttpStatusCode)status);

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi =>
        {
            delphi.Configure(options => (options.Policies.Reader, options.Policies.Operator) = ("member", "staff"));
            delphi.Services.AddAuthenticationCore(options => options.AddScheme<HeaderSignIn>("header", null)).AddWebEncoders();
            delphi.Services.AddAuthorizationBuilder()
                .AddPolicy("member", policy => policy.RequireAssertion(asked => Is(asked, "")))
                .AddPolicy("staff", policy => policy.RequireAssertion(asked => Is(asked, "staff")));
        });

        private static bool Is(AuthorizationHandlerContext asked, string job) =>
            asked.User.Identity?.Name?.EndsWith(
                $"{job}@{((HttpContext)asked.Resource!).Request.RouteValues["tenant"]}", StringComparison.Ordinal) == true;
    }

    private sealed class HeaderSignIn(IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder)
        : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
    {
        protected override Task<AuthenticateResult> HandleAuthenticateAsync() => Task.FromResult(Request.Headers["User"] is [{ } name]
            ? AuthenticateResult.Success(new(new(new ClaimsIdentity([new(ClaimTypes.Name, name)], "header")), "header"))
            : AuthenticateResult.NoResult());
    }
}
