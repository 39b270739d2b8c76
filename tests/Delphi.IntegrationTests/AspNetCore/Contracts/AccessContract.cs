using System.Net;

namespace Delphi.IntegrationTests.AspNetCore.Contracts;

public sealed class KestrelAccessTests(KestrelFixture fixture) : AccessContract(fixture.Api), IClassFixture<KestrelFixture>;

public sealed class FunctionsAccessTests(FunctionsFixture fixture) : AccessContract(fixture.Api), IClassFixture<FunctionsFixture>;

/// <summary>Health, tenants and dispatch, which every kind of host must serve alike.</summary>
public abstract class AccessContract(ApiHost api)
{
    [Fact]
    public async Task Health_needs_no_key() =>
        Assert.Equal("healthy", (await api.SendAsync(ApiHost.Request(HttpMethod.Get, "health", key: null))).Is(HttpStatusCode.OK).Text("status"));

    [Theory]
    [InlineData("health", null, HttpStatusCode.OK)]
    [InlineData("tenants/acme/health", ApiHost.AdminKey, HttpStatusCode.OK)]
    [InlineData("tenants/acme/health", null, HttpStatusCode.Unauthorized)]
    public async Task Health_answers_HEAD_as_it_does_GET_but_with_no_body(string path, string? key, HttpStatusCode status)
    {
        Assert.Empty((await api.SendAsync(ApiHost.Request(HttpMethod.Head, path, key: key))).Is(status).Body);
        Assert.Equal(["GET", "HEAD"], (await api.PostAsync(path)).IsProblem(HttpStatusCode.MethodNotAllowed).ContentHeaders.Allow);
    }

    [Theory]
    [InlineData("PUT", "tenants/keyless")]
    [InlineData("GET", "tenants")]
    [InlineData("POST", "tenants/acme/workflows/echo/runs")]
    [InlineData("GET", "tenants/acme/runs/00000000-0000-0000-0000-000000000001")]
    [InlineData("GET", "tenants/nobody/runs/00000000-0000-0000-0000-000000000001")]
    [InlineData("POST", "dispatch/worker")]
    public async Task A_missing_or_wrong_key_is_refused_before_anything_is_looked_up(string method, string path)
    {
        var missing = (await api.SendAsync(ApiHost.Request(new(method), path, key: null))).IsProblem(HttpStatusCode.Unauthorized, "Bearer KEY");
        Assert.Equal("Bearer", missing.Headers.WwwAuthenticate.Single().Scheme);
        (await api.SendAsync(ApiHost.Request(new(method), path, key: ApiHost.AdminKey + "x"))).IsProblem(HttpStatusCode.Unauthorized, "not valid");
    }

    [Theory]
    [InlineData(ApiHost.DispatchKey, """{"tenantId":"acme"}""", null)]
    [InlineData(ApiHost.AdminKey, null, "acme")]
    public async Task Dispatch_takes_either_key_and_ends_with_a_summary(string key, string? body, string? header)
    {
        var request = ApiHost.Request(HttpMethod.Post, "dispatch/worker", body, key);

        var summary = (await api.SendAsync(request, header is null ? [] : [("X-Tenant-ID", header)])).Is(HttpStatusCode.Accepted);

        Assert.Equal("acme", summary.Text("tenantId"));
        Assert.Matches("^(drained|joined)$", summary.Text("result"));
    }

    [Theory]
    [InlineData("""{"tenantId":"nobody"}""", HttpStatusCode.NotFound, "nobody")]
    [InlineData(null, HttpStatusCode.BadRequest, "X-Tenant-ID")]
    [InlineData("{}", HttpStatusCode.BadRequest, "tenantId")]
    [InlineData("""{"tenantId":""}""", HttpStatusCode.BadRequest, "empty")]
    [InlineData("""{"tenantId":7}""", HttpStatusCode.BadRequest, "$.tenantId")]
    [InlineData("acme", HttpStatusCode.BadRequest, "not JSON")]
    public async Task Dispatch_refuses_an_unknown_or_missing_tenant(string? body, HttpStatusCode status, string says) =>
        (await api.PostAsync("dispatch/worker", body)).IsProblem(status, says);

    [Fact]
    public async Task Putting_a_tenant_again_gives_the_same_tenant()
    {
        var replies = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => api.PutAsync("tenants/initech")));

        Assert.Single(replies.Select(reply => reply.Is(HttpStatusCode.OK).Body).Distinct());
        Assert.Equal("initech", replies[0].Text("tenantId"));
        Assert.Equal(replies[0].Body, (await api.GetAsync("tenants/initech")).Body);
    }

    [Fact]
    public async Task Tenants_that_share_a_database_do_not_see_each_others_runs()
    {
        var shared = (await api.GetAsync("tenants/acme")).Text("database");
        Assert.Equal(shared, (await api.PutAsync("tenants/lodger", $$"""{"database":"{{shared}}"}""")).Is(HttpStatusCode.OK).Text("database"));

        var run = await api.UntilAsync(await api.StartRunAsync("lodger", "echo", "1"));

        (await api.GetAsync($"tenants/acme/runs/{run.Text("runId")}")).IsProblem(HttpStatusCode.NotFound, "no run");
    }

    [Fact]
    public async Task A_tenants_id_may_need_escaping_in_a_path()
    {
        const string Id = "Müller & Söhne 100%?";
        var escaped = Uri.EscapeDataString(Id);
        Assert.Equal(Id, (await api.PutAsync($"tenants/{escaped}")).Is(HttpStatusCode.OK).Text("tenantId"));

        Assert.Equal(1, (await api.UntilAsync(await api.StartRunAsync(escaped, "echo", "1")))["output"].GetInt32());
    }

    [Theory]
    [InlineData("acme", """{"database":"another"}""", HttpStatusCode.Conflict, "already has")]
    [InlineData("refused", """{"databse":"x"}""", HttpStatusCode.BadRequest, "databse")]
    [InlineData("refused", """{"database":"x","connectionName":"y"}""", HttpStatusCode.BadRequest, "only one")]
    [InlineData("refused", """{"connectionName":"Absent"}""", HttpStatusCode.BadRequest, "ConnectionStrings:Absent")]
    [InlineData("refused", "[]", HttpStatusCode.BadRequest, "not valid")]
    public async Task A_bad_location_is_refused(string tenant, string body, HttpStatusCode status, string says)
    {
        (await api.PutAsync($"tenants/{tenant}", body)).IsProblem(status, says);
        (await api.GetAsync("tenants/refused")).IsProblem(HttpStatusCode.NotFound, "refused");
    }

    [Fact]
    public async Task A_tenants_id_over_the_limit_is_refused() =>
        (await api.PutAsync($"tenants/{new string('t', 1025)}")).IsProblem(HttpStatusCode.BadRequest, "1,025", "MaxNameLength", "1,024");

    [Fact]
    public async Task A_wrong_path_or_method_gets_problem_details_too()
    {
        (await api.GetAsync("tenants/acme/nonsense")).IsProblem(HttpStatusCode.NotFound, "/api/tenants/acme/nonsense");
        foreach (var method in new[] { HttpMethod.Get, HttpMethod.Patch })
        {
            var reply = (await api.SendAsync(ApiHost.Request(method, "dispatch/worker"))).IsProblem(HttpStatusCode.MethodNotAllowed, "POST");
            Assert.Equal(["POST"], reply.ContentHeaders.Allow);
        }
    }
}
