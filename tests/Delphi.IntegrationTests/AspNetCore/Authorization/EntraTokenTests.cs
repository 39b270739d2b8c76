using System.Net;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Delphi.IntegrationTests.AspNetCore.Authorization;

public sealed class EntraTokenTests(EntraTokenTests.Fixture fixture) : IClassFixture<EntraTokenTests.Fixture>
{
    private const string Directory = "6f1c8f0e-4c1d-4d55-9f0b-3a0c6f7f1a11";
    private const string ClientId = "0b7e3c52-91aa-4c0e-8d2f-5e9d7c1b2a33";
    private const string Issuer = $"https://login.example/{Directory}/v2.0";

    private static readonly RsaSecurityKey SigningKey = new(RSA.Create(2048)) { KeyId = "current" };

    private readonly ApiHost _api = fixture.Api;

    [Theory]
    [InlineData("Delphi.Administrator", "GET tenants", 200)]
    [InlineData("Delphi.Operator", "POST tenants/acme/workflows/echo/runs", 202)]
    [InlineData("Delphi.Operator", "GET tenants", 403)]
    [InlineData("Delphi.Operator:acme", "POST tenants/acme/workflows/echo/runs", 202)]
    [InlineData("Delphi.Operator:globex", "GET tenants/acme/runs", 403)]
    [InlineData("Delphi.Operator:", "GET tenants/acme/runs", 403)]
    [InlineData("Delphi.Reader:acme Delphi.Operator:globex", "GET tenants/acme/runs", 200)]
    [InlineData("Delphi.Reader:acme Delphi.Operator:globex", "POST tenants/acme/workflows/echo/runs", 403)]
    [InlineData("Delphi.Administrator:acme", "GET tenants/acme/runs", 403)]
    [InlineData("Delphi.Dispatcher", "GET openapi.json", 403)]
    [InlineData("Payroll.Administrator", "GET tenants/acme/runs", 403)]
    public async Task A_tokens_app_roles_say_what_it_may_do(string roles, string request, int status) =>
        (await SendAsync(request, Token(roles))).Is((HttpStatusCode)status);

    [Fact]
    public async Task A_version_1_token_is_taken_and_history_names_its_user()
    {
        var token = Token("Delphi.Operator", made => (made.Issuer, made.Audience) = ($"https://sts.windows.net/{Directory}/", $"api://{ClientId}"));
        var run = await _api.StartRunAsync("acme", "await_reply", "{}");

        (await _api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{run}/cancel", key: token))).Is(HttpStatusCode.OK);

        Assert.Contains("\"actor\":\"ops@example.com\"", (await _api.GetAsync($"{run}/history")).Body);
    }

    [Fact]
    public async Task A_token_that_is_not_for_this_api_now_is_refused_with_the_cause()
    {
        await RefusedAsync("another audience", made => made.Audience = "https://graph.example");
        await RefusedAsync("another tenant", made => made.Issuer = $"https://login.example/{ClientId}/v2.0");
        await RefusedAsync("expired", made => (made.NotBefore, made.Expires) = (DateTime.UtcNow.AddHours(-2), DateTime.UtcNow.AddHours(-1)));
        await RefusedAsync("did not sign", made => made.SigningCredentials = null);
        await RefusedAsync(
            "did not sign", made => made.SigningCredentials = new(new RsaSecurityKey(RSA.Create(2048)) { KeyId = "current" }, "RS256"));
        (await SendAsync("GET tenants", "a.b.c")).IsProblem(HttpStatusCode.Unauthorized, "malformed");

        async Task RefusedAsync(string says, Action<SecurityTokenDescriptor> change) =>
            (await SendAsync("GET tenants", Token("Delphi.Administrator", change))).IsProblem(HttpStatusCode.Unauthorized, says);
    }

    [Fact]
    public async Task An_event_stream_ends_when_its_token_expires()
    {
        var run = await _api.StartRunAsync("acme", "await_reply", "{}");
        var token = Token("Delphi.Reader", made => made.Expires = DateTime.UtcNow.AddSeconds(3));

        using var events = await EventReader.OpenAsync(_api, $"{run}/events", key: token);

        Assert.DoesNotContain(await events.RestAsync(), sent => sent.Type == "end");
    }

    private static string Token(string roles, Action<SecurityTokenDescriptor>? change = null)
    {
        var token = new SecurityTokenDescriptor
        {
            Issuer = Issuer,
            Audience = ClientId,
            Claims = new Dictionary<string, object> { ["roles"] = roles.Split(' '), ["preferred_username"] = "ops@example.com" },
            SigningCredentials = new(SigningKey, SecurityAlgorithms.RsaSha256),
        };
        change?.Invoke(token);
        return new JsonWebTokenHandler().CreateToken(token);
    }

    private Task<Reply> SendAsync(string request, string token) =>
        _api.SendAsync(ApiHost.Request(new(request.Split(' ')[0]), request.Split(' ')[1], request.StartsWith('P') ? "1" : null, token));

    /// <summary>The API, and a stand-in for Entra that publishes its signing key.</summary>
    public sealed class Fixture : ApiFixture, IAsyncDisposable
    {
        private WebApplication? _entra;

        async ValueTask IAsyncDisposable.DisposeAsync()
        {
            await DisposeAsync();
            await (_entra?.DisposeAsync() ?? default);
        }

        protected override async Task<ApiHost> StartAsync()
        {
            var entra = _entra = KestrelApi.CreateBuilder().Build();
            var key = JsonWebKeyConverter.ConvertFromRSASecurityKey(SigningKey);
            entra.MapGet(
                $"/{Directory}/v2.0/.well-known/openid-configuration", () => new { issuer = Issuer, jwks_uri = $"{entra.Urls.Single()}/keys" });
            entra.MapGet("/keys", () => new { keys = new[] { new { kty = "RSA", use = "sig", kid = key.Kid, n = key.N, e = key.E } } });
            await entra.StartAsync();
            return await KestrelApi.StartAsync(delphi => delphi.Configure(options =>
                (options.Entra.TenantId, options.Entra.Audience, options.Entra.Instance) = (Directory, ClientId, new(entra.Urls.Single()))));
        }
    }
}
