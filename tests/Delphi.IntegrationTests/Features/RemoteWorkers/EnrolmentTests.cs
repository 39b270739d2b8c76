using System.Net;
using Microsoft.Extensions.Options;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class EnrolmentTests
{
    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1, step => step.RequireLabels("gpu")));

    [Fact]
    public async Task A_token_enrols_once_for_its_own_tenant_and_only_hashes_are_stored()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var invited = await app.Api.PostAsync("tenants/acme/workers", """{"name": "box", "labels": ["gpu"]}""");
        var holder = new ProtocolClient(app.Api, "acme", invited.Is(HttpStatusCode.OK).Text("token")!);
        Assert.Equal(WorkerStatus.Invited, Assert.Single(await app.Acme.ListWorkersAsync()).Status);
        (await holder.PostAsync("poll")).IsProblem(HttpStatusCode.Unauthorized);
        (await (holder with { Tenant = "globex" }).PostAsync("enrol")).IsProblem(HttpStatusCode.Unauthorized);
        (await holder.PostAsync("enrol", new { key = "weak" })).IsProblem(HttpStatusCode.BadRequest, "48 random hex digits");

        var replies = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => holder.PostAsync("enrol")));

        var key = Assert.Single(replies, reply => reply.Status == HttpStatusCode.OK).Text("key")!;
        Assert.Equal(7, replies.Count(reply => reply.Status == HttpStatusCode.Unauthorized));
        Assert.Empty(await (holder with { Secret = key }).PollAsync());
        Assert.Equal("ONLINE", (await app.Api.GetAsync("tenants/acme/workers"))["items"][0].GetProperty("status").GetString());
        Assert.Empty(await app.For("globex").ListWorkersAsync());
        (await app.Api.SendAsync(ApiHost.Request(HttpMethod.Get, "tenants/acme/runs", key: key))).IsProblem(HttpStatusCode.Unauthorized);

        const string Hashed = """
            SELECT token_hash = sha256(convert_to($1, 'UTF8')) AND key_hash = sha256(convert_to($2, 'UTF8'))
              AND strpos(w::text, right($1, 48)) + strpos(w::text, right($2, 48)) = 0 FROM delphi.workers w
            """;
        Assert.True(await Sql.ScalarAsync<bool>(app.Api.Platform, Hashed, holder.Secret, key));
    }

    [Fact]
    public async Task An_expired_or_revoked_token_is_refused_and_so_is_a_bad_invitation()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var expired = await app.Acme.InviteWorkerAsync("late", ["gpu"], TimeSpan.FromMicroseconds(1));
        var revoked = await app.Acme.InviteWorkerAsync("gone", ["gpu"]);
        (await app.Api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"tenants/globex/workers/{revoked.WorkerId}"))).Is(HttpStatusCode.NotFound);
        (await app.Api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"tenants/acme/workers/{revoked.WorkerId}"))).Is(HttpStatusCode.NoContent);

        (await new ProtocolClient(app.Api, "acme", expired.Token).PostAsync("enrol"))
            .IsProblem(HttpStatusCode.Unauthorized, "Invite the worker again");
        (await new ProtocolClient(app.Api, "acme", revoked.Token).PostAsync("enrol"))
            .IsProblem(HttpStatusCode.Unauthorized, "Invite the worker again");

        Assert.Equal([WorkerStatus.Revoked, WorkerStatus.Expired], (await app.Acme.ListWorkersAsync()).Select(worker => worker.Status));
        (await app.Api.PostAsync("tenants/acme/workers", """{"name": "a", "labels": []}""")).IsProblem(HttpStatusCode.BadRequest, "one label");
        (await app.Api.PostAsync("tenants/acme/workers", """{"name": "a", "labels": [null]}""")).IsProblem(HttpStatusCode.BadRequest, "label");
        (await app.Api.PostAsync("tenants/acme/workers", """{"name": " ", "labels": ["b"]}""")).IsProblem(HttpStatusCode.BadRequest, "name");
    }

    [Fact]
    public async Task A_worker_restarts_on_the_key_that_it_kept_and_another_machine_cannot_reuse_its_token()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);
        var token = (await app.Acme.InviteWorkerAsync("box", ["gpu"])).Token;
        var first = await app.StartWorkerAsync(token);
        Assert.Equal(2, await (await app.StartRunAsync(_flow, 1)).ResultAsync());
        await first.StopAsync();

        var elsewhere = await app.StartWorkerAsync(token, options => options.KeyDirectory = Path.Join(app.Keys.FullName, "other"));
        await elsewhere.Logs.UntilAsync("it has been used");
        await app.StartWorkerAsync(token);

        Assert.Equal(3, await (await app.StartRunAsync(_flow, 2)).ResultAsync());
        Assert.True(OperatingSystem.IsWindows() || app.Keys.GetFiles().Single().UnixFileMode == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public async Task A_worker_with_wrong_settings_says_which()
    {
        await using var app = await RemoteWorkerApp.StartAsync(_flow);

        var token = await Assert.ThrowsAsync<OptionsValidationException>(() => app.StartWorkerAsync(ApiHost.AdminKey));
        var url = await Assert.ThrowsAsync<OptionsValidationException>(() => app.AddWorkerAsync(o => o.Url = new("acme", UriKind.Relative)));
        var astray = await app.AddWorkerAsync(options => options.Url = new(app.Api.Http.BaseAddress!, "/elsewhere"));

        Assert.Contains("DelphiWorker:Token", token.Message);
        Assert.DoesNotContain(ApiHost.AdminKey, token.Message);
        Assert.Contains("DelphiWorker:Url", url.Message);
        await astray.Logs.UntilAsync("Check DelphiWorker:Url");
    }
}
