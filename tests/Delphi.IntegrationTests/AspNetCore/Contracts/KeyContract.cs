using System.Net;
using System.Text.RegularExpressions;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelKeyTests(KestrelFixture fixture) : KeyContract(fixture), IClassFixture<KestrelFixture>;

public sealed class FunctionsKeyTests(FunctionsFixture fixture) : KeyContract(fixture), IClassFixture<FunctionsFixture>;

/// <summary>Who may call what. The routes come from the app itself, so a new one is walked without being listed here.</summary>
public abstract partial class KeyContract(ApiFixture fixture)
{
    private readonly ApiHost _api = fixture.Api;

    [GeneratedRegex(@"\{\w+\}")]
    private static partial Regex Parameter { get; }

    [GeneratedRegex(
        @"^(\w+ /tenants(/acme(/(suspend|resume|health|keys.*|runs/purge))?)?|POST /tenants/acme/workers|POST /dispatch/worker|GET /fleet)$")]
    private static partial Regex ForAdministrators { get; }

    [GeneratedRegex("/tenants/acme/(worker/|webhooks/|follow$)")]
    private static partial Regex WithOwnCredential { get; }

    [GeneratedRegex("^GET |/links$")]
    private static partial Regex ForReaders { get; }

    [Fact]
    public async Task Every_route_refuses_no_key_too_weak_a_key_and_another_tenants_key()
    {
        // The neighbour shares acme's database, so nothing but the check keeps it out.
        (await _api.PutAsync("tenants/neighbour", $$"""{"database":"{{(await _api.GetAsync("tenants/acme")).Text("database")}}"}"""))
            .Is(HttpStatusCode.OK);
        var (reader, @operator) = (await _api.AddKeyAsync("acme", "reader"), await _api.AddKeyAsync("acme", "operator"));
        var stranger = await _api.AddKeyAsync("neighbour", "operator");
        var routes = (await _api.GetAsync("openapi.json"))["paths"].EnumerateObject()
            .SelectMany(path => path.Value.EnumerateObject(), (path, operation) => $"{operation.Name.ToUpperInvariant()} {path.Name}")
            .Select(route => Parameter.Replace(route.Replace("{tenant}", "acme", StringComparison.Ordinal), $"{Guid.NewGuid()}"))
            .Where(route => route != "GET /health").ToList();
        Assert.True(routes.Count > 60);

        List<string> wrong = [];
        foreach (var route in routes)
        {
            var ownCredential = WithOwnCredential.IsMatch(route);
            var (refusal, forOperators) = (ownCredential ? 401 : 403, !ownCredential && !ForAdministrators.IsMatch(route));
            await ExpectAsync(route, "no", null, 401);
            await ExpectAsync(route, "a wrong", reader[..^12] + "x" + reader[^11..], 401);
            await ExpectAsync(route, "the dispatch", ApiHost.DispatchKey, route == "POST /dispatch/worker" ? null : refusal);
            await ExpectAsync(route, "another tenant's", stranger, route == "GET /openapi.json" ? null : refusal);
            await ExpectAsync(route, "a reader's", reader, forOperators && ForReaders.IsMatch(route) ? null : refusal);
            await ExpectAsync(route, "an operator's", @operator, forOperators ? null : refusal);
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));

        async Task ExpectAsync(string route, string whose, string? key, int? refusal)
        {
            var parts = route.Split(" /");
            var status = (int)(await _api.SendAsync(ApiHost.Request(new(parts[0]), parts[1], key: key))).Status;
            if (refusal is null ? status is 401 or 403 or >= 500 : status != refusal)
            {
                wrong.Add($"{route} with {whose} key gave {status}");
            }
        }
    }

    [Fact]
    public async Task A_key_is_shown_once_stored_hashed_and_refused_once_revoked()
    {
        var made = (await _api.PostAsync("tenants/acme/keys", """{"role":"reader","name":"reports"}""")).Is(HttpStatusCode.OK);
        var (id, key) = (made.Text("keyId")!, made.Text("key")!);
        var secret = key.Split('_')[3];
        (await _api.SendAsync(ApiHost.Request(HttpMethod.Get, "tenants/acme/runs", key: key))).Is(HttpStatusCode.OK);
        await using var database = await Sql.ConnectAsync(fixture.Acme);
        Assert.DoesNotContain(secret, await database.ScalarAsync<string>($"SELECT k::text FROM delphi.keys k WHERE id = '{id}'"));

        (await _api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"tenants/acme/keys/{id}"))).Is(HttpStatusCode.NoContent);

        (await _api.SendAsync(ApiHost.Request(HttpMethod.Get, "tenants/acme/runs", key: key))).IsProblem(HttpStatusCode.Unauthorized, "revoked");
        var listed = await _api.GetAsync("tenants/acme/keys");
        var entry = listed["items"].EnumerateArray().Single(item => item.GetProperty("keyId").GetString() == id);
        Assert.Equal(("reader", "reports"), (entry.GetProperty("role").GetString(), entry.GetProperty("name").GetString()));
        Assert.NotNull(entry.GetProperty("revokedAt").GetString());
        Assert.DoesNotContain(secret, listed.Body);
    }

    [Theory]
    [InlineData("{}", "role")]
    [InlineData("""{"role":"admin"}""", "$.role")]
    [InlineData("""{"role":1}""", "$.role")]
    [InlineData("""{"role":"reader, operator"}""", "$.role")]
    public async Task A_key_needs_one_known_role(string body, string says) =>
        (await _api.PostAsync("tenants/acme/keys", body)).IsProblem(HttpStatusCode.BadRequest, says);

    [Fact]
    public async Task History_names_the_key_that_acted()
    {
        var key = (await _api.PostAsync("tenants/acme/keys", """{"role":"operator","name":"desk"}""")).Text("key");
        var run = await _api.StartRunAsync("acme", "await_reply", "{}");

        (await _api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{run}/cancel", key: key), ("Delphi-Actor", "night shift"))).Is(HttpStatusCode.OK);
        await _api.UntilAsync(run, "CANCELLED");
        (await _api.PostAsync($"{run}/retry")).Is(HttpStatusCode.OK);

        var actors = (await _api.GetAsync($"{run}/history"))["items"].EnumerateArray().Select(entry => entry.GetProperty("actor").GetString());
        Assert.Equal(["night shift (via desk (operator key))", "administrator key"], actors.OfType<string>().Distinct());
    }
}
