using System.Net;
using Microsoft.AspNetCore.WebUtilities;

namespace Delphi.IntegrationTests.AspNetCore.Links;

public sealed class KestrelLinkTests(KestrelFixture fixture) : LinkContract(fixture), IClassFixture<KestrelFixture>;

public sealed class FunctionsLinkTests(FunctionsFixture fixture) : LinkContract(fixture), IClassFixture<FunctionsFixture>
{
    [Fact]
    public async Task No_log_has_the_token()
    {
        var run = await Api.StartRunAsync("acme", "echo", "1");
        var link = await Api.AddLinkAsync(run);

        (await FollowAsync(link)).Is(HttpStatusCode.OK);
        (await FollowAsync($"{link}&after=x")).IsProblem(HttpStatusCode.BadRequest);

        var host = ((FunctionsApi)Api).Host;
        await host.WhenIdleAsync();
        Assert.NotEmpty(host.Logs);
        Assert.DoesNotContain(TokenOf(link), string.Concat(host.Logs));
    }
}

/// <summary>Links, which every kind of host must serve alike.</summary>
public abstract class LinkContract(ApiFixture fixture)
{
    protected ApiHost Api => fixture.Api;

    [Fact]
    public async Task A_readers_link_gives_what_its_key_would_resumes_and_says_when_there_is_no_more()
    {
        var (run, reader) = (await Api.StartRunAsync("acme", "await_reply", "{}"), await Api.AddKeyAsync("acme", "reader"));
        var made = (await Api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{run}/links", key: reader))).Is(HttpStatusCode.OK);
        var link = made.Text("url")!;
        using var events = await EventReader.OpenAsync(Api, link, key: null);

        await Api.PostAsync($"{run}/signals/reply", "1");

        var sent = await events.RestAsync();
        using var keyed = await EventReader.OpenAsync(Api, $"{run}/events", key: reader);
        Assert.Equal((await keyed.RestAsync()).Select(each => (each.Type, $"{each.Data}")), sent.Select(each => (each.Type, $"{each.Data}")));
        using var resumed = await EventReader.OpenAsync(Api, $"{link}&after=0", lastEventId: sent[^3].Id, key: null);
        Assert.Equal([sent[^2].Id, "end"], (await resumed.RestAsync()).Select(each => each.Id));
        (await FollowAsync(link, ("Last-Event-ID", sent[^1].Id!))).Is(HttpStatusCode.NoContent);

        Assert.Equal(new Uri(Api.Http.BaseAddress!, made.Text("path")), new Uri(link));
        Assert.InRange((made["expiresAt"].GetDateTimeOffset() - DateTimeOffset.UtcNow).TotalMinutes, 13, 15);
        Assert.True(made.Headers.CacheControl!.NoStore && (await FollowAsync(link)).Headers.CacheControl!.NoStore);
    }

    [Fact]
    public async Task A_streams_link_gives_that_stream_alone_from_any_offset()
    {
        const string Name = "größe & 100%";
        var run = await Api.StartRunAsync("acme", "await_reply", "{}");
        var (link, stream) = (await Api.AddLinkAsync(run, $$"""{"stream":"{{Name}}"}"""), $"{run}/streams/{Uri.EscapeDataString(Name)}");
        await Api.PostAsync($"{run}/streams/other", "9");
        await Api.PostAsync($"{stream}/batch", """{"values":[1,2,3]}""");
        await Api.PostAsync($"{stream}/close");

        using var events = await EventReader.OpenAsync(Api, $"{link}&from=1", key: null);

        Assert.Equal(["2", "3"], (await events.RestAsync()).SkipLast(1).Select(each => each["value"]));
        (await FollowAsync($"{link}&name=other")).IsProblem(HttpStatusCode.BadRequest, "'name'");
        (await FollowAsync($"{link}&after=1")).IsProblem(HttpStatusCode.BadRequest, "takes from");
    }

    [Fact]
    public async Task A_link_opens_no_other_route_and_no_other_tenant_and_is_stored_hashed()
    {
        var database = (await Api.GetAsync("tenants/acme")).Text("database");
        (await Api.PutAsync("tenants/neighbour", $$"""{"database":"{{database}}"}""")).Is(HttpStatusCode.OK);
        var run = await Api.StartRunAsync("acme", "echo", "1");
        var link = await Api.AddLinkAsync(run);
        var token = TokenOf(link);
        string[] refused =
        [
            link.Replace("/acme/", "/neighbour/"), link.Replace("/acme/", "/nobody/"), link[..^1], $"{link[..^1]}x", "tenants/acme/follow",
            $"tenants/acme/follow?access_token={ApiHost.AdminKey}",
        ];

        var replies = await Task.WhenAll(refused.Select(address => FollowAsync(address)));

        Assert.Single(replies.Select(reply => reply.IsProblem(HttpStatusCode.Unauthorized, "link is not valid").Body).Distinct());
        foreach (var (method, path) in new[] { ("GET", run), ("GET", $"{run}/events"), ("POST", $"{run}/links"), ("POST", $"{run}/cancel") })
        {
            (await Api.SendAsync(ApiHost.Request(new(method), $"{path}?access_token={token}", key: token))).IsProblem(HttpStatusCode.Unauthorized);
        }

        Assert.DoesNotContain(token[^48..], await Sql.ScalarAsync<string>(fixture.Acme, "SELECT string_agg(l::text, '') FROM delphi.links l"));
    }

    [Fact]
    public async Task An_open_link_ends_when_it_expires_and_is_deleted_when_another_is_made()
    {
        const string Expired = "SELECT count(*) FROM delphi.links WHERE expires_at < now()";
        var run = await Api.StartRunAsync("acme", "await_reply", "{}");
        var link = await Api.AddLinkAsync(run, """{"expiresInSeconds":4}""");
        using var events = await EventReader.OpenAsync(Api, link, key: null);

        Assert.DoesNotContain(await events.RestAsync(), sent => sent.Type == "end");

        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(fixture.Acme, Expired) == 1, "the database's clock");
        (await FollowAsync(link)).IsProblem(HttpStatusCode.Unauthorized, "expired");
        await Api.AddLinkAsync(run);
        Assert.Equal(0, await Sql.ScalarAsync<long>(fixture.Acme, Expired));
    }

    [Fact]
    public async Task Revoking_a_key_ends_its_links_and_no_others()
    {
        var run = await Api.StartRunAsync("acme", "await_reply", "{}");
        var key = await Api.PostAsync("tenants/acme/keys", """{"role":"reader"}""");
        var link = await Api.AddLinkAsync(run, key: key.Text("key")!);
        using var events = await EventReader.OpenAsync(Api, link, key: null);
        using var kept = await EventReader.OpenAsync(Api, await Api.AddLinkAsync(run, key: await Api.AddKeyAsync("acme", "reader")), key: null);

        await Api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"tenants/acme/keys/{key.Text("keyId")}"));

        (await FollowAsync(link)).IsProblem(HttpStatusCode.Unauthorized, "revoked");
        Assert.DoesNotContain(await events.RestAsync(), sent => sent.Type == "end");
        await Api.PostAsync($"{run}/cancel");
        Assert.Equal("end", (await kept.RestAsync())[^1].Type);
    }

    [Theory]
    [InlineData("""{"expiresInSeconds":0}""", "1 second to 24 hours")]
    [InlineData("""{"expiresInSeconds":86401}""", "1 second to 24 hours")]
    [InlineData("""{"expiresInSeconds":"soon"}""", "$.expiresInSeconds")]
    [InlineData("""{"stream":""}""", "name is empty")]
    [InlineData("""{"streams":"log"}""", "streams")]
    public async Task A_bad_request_for_a_link_is_refused_naming_the_cause(string body, string says) =>
        (await Api.PostAsync($"{await Api.StartRunAsync("acme", "echo", "1")}/links", body)).IsProblem(HttpStatusCode.BadRequest, says);

    [Fact]
    public async Task No_link_is_made_to_a_run_that_does_not_exist() =>
        (await Api.PostAsync($"tenants/acme/runs/{Guid.NewGuid()}/links")).IsProblem(HttpStatusCode.NotFound, "no run");

    protected static string TokenOf(string link) => QueryHelpers.ParseQuery(new Uri(link).Query)["access_token"]!;

    protected Task<Reply> FollowAsync(string link, params (string, string)[] headers) => Api.SendAsync(new(HttpMethod.Get, link), headers);
}
