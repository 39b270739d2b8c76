using System.Net;
using System.Text.Json;
using Delphi.IntegrationTests.AspNetCore.Dashboard;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>The routes and pages of runs whose workflow is an async method.</summary>
public sealed class MethodRouteTests(DashboardApp app) : IClassFixture<DashboardApp>
{
    private ApiHost Api => app.Api;

    [Fact]
    public async Task Calls_state_and_replies_are_redacted_and_kept_from_other_tenants()
    {
        var (tenant, neighbour) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        var run = await tenant.StartAsync("shipment", JsonElement.Parse("[]"));
        var (path, reader) = (DashboardApp.PageOf(run), (await tenant.CreateKeyAsync(KeyRole.Reader)).Key);
        using var visitor = new DashboardClient(app.Address);
        await visitor.SignInAsync(reader);

        (await Api.SendAsync(ApiHost.Request(HttpMethod.Post, $"{path}/requests/receipt", "1", reader))).IsProblem(HttpStatusCode.Forbidden);
        var elsewhere = $"{DashboardApp.HomeOf(neighbour)}/runs/{run.Id}";
        (await Api.PostAsync($"{elsewhere}/requests/receipt", "1")).IsProblem(HttpStatusCode.NotFound, "no run");
        List<Reply> seen = [await Api.PostAsync($"{path}/requests/receipt", "1"), await visitor.GetAsync(path)];
        foreach (var part in (string[])["", "/state", "/calls"])
        {
            seen.Add(await Api.SendAsync(ApiHost.Request(HttpMethod.Get, path + part, key: reader)));
            (await Api.GetAsync(elsewhere + part)).IsProblem(HttpStatusCode.NotFound, "no run");
        }

        Assert.All(seen, reply => Assert.Contains("[redacted]", reply.Is(HttpStatusCode.OK).Body));
        Assert.All(seen, reply => Assert.DoesNotContain(Shipment.Secret, reply.Body));
        Assert.Equal(Shipment.Secret, (await run.GetStateAsync(Shipment.PaidWith)).Value.CardDigits);
    }

    [Fact]
    public async Task A_request_that_is_wrong_is_refused_and_one_that_times_out_is_handled_once()
    {
        var run = await Api.StartRunAsync("acme", "tally", "{}");
        (await Api.PostAsync($"{run}/requests/add", """{"n":"five"}""")).IsProblem(HttpStatusCode.BadRequest, "$.n");
        (await Api.PostAsync($"{run}/requests/add?waitSeconds=121", """{"n":1}""")).IsProblem(HttpStatusCode.BadRequest, "120");
        (await Api.PostAsync($"{run}/requests/subtract", "{}")).IsProblem(HttpStatusCode.NotFound, "no request 'subtract'");
        (await Api.PostAsync($"{run}/requests/close", "{}")).IsProblem(HttpStatusCode.NotFound, "no request 'close'");
        await Api.PostAsync($"{run}/pause");

        (await AddAsync("?waitSeconds=0")).IsProblem(HttpStatusCode.GatewayTimeout, "still queued", "same key");
        await Api.PostAsync($"{run}/resume");

        Assert.Equal(5, (await AddAsync("")).Is(HttpStatusCode.OK)["reply"].GetInt32());
        Assert.Equal(5, (await Api.GetAsync($"{run}/state"))["total"].GetInt32());

        Task<Reply> AddAsync(string query) => Api.PostAsync($"{run}/requests/add{query}", """{"n":5}""", ("Idempotency-Key", "k"));
    }

    [Fact]
    public async Task A_sender_hears_that_the_run_has_ended_without_replying()
    {
        var run = await (await app.NewTenantAsync()).RunUntilAsync("shipment", """["box"]""", RunStatus.WaitingHuman);
        var asking = Api.PostAsync($"{DashboardApp.PageOf(run)}/requests/receipt", "1");
        await Wait.UntilAsync(async () => (await run.GetHistoryAsync()).Any(entry => entry.Detail == "receipt"), "the request to be stored");

        (await Api.PostAsync($"{DashboardApp.PageOf(run)}/cancel", """{"force":true}""")).Is(HttpStatusCode.OK);

        (await asking).IsProblem(HttpStatusCode.Conflict, "CANCELLED and has not replied");
    }

    [Fact]
    public async Task Calls_come_in_pages_and_a_graph_has_neither_calls_nor_state()
    {
        var (run, graph) = (await Api.StartRunAsync("acme", "count_up", """{"steps":3}"""), await Api.StartRunAsync("acme", "echo", "1"));
        await Api.UntilAsync(run);

        var first = await Api.GetAsync($"{run}/calls?limit=2");
        var rest = await Api.GetAsync($"{run}/calls?cursor={first.Text("next")}");

        Assert.Equal(["add_one~3", "add_one~2", "add_one"], Texts(first["items"], "name").Concat(Texts(rest["items"], "name")));
        Assert.Null(rest.Text("next"));
        (await Api.GetAsync($"{run}/calls?cursor=x")).IsProblem(HttpStatusCode.BadRequest, "cursor");
        (await Api.GetAsync($"{run}/calls?limit=0")).IsProblem(HttpStatusCode.BadRequest, "limit");
        Assert.Equal(["method"], Texts((await Api.GetAsync($"{run}/graph"))["nodes"], "kind"));
        Assert.Equal(("{}", 0), ((await Api.GetAsync($"{graph}/state")).Body, (await Api.GetAsync($"{graph}/calls"))["items"].GetArrayLength()));
    }

    [Fact]
    public async Task A_call_with_odd_characters_in_its_name_is_listed_answered_and_forked_from()
    {
        var tenant = await app.NewTenantAsync();
        var run = await tenant.RunUntilAsync("shipment", """["a/b %2F?#+ é"]""", RunStatus.WaitingHuman);
        var (home, path) = (DashboardApp.HomeOf(tenant), DashboardApp.PageOf(run));
        var name = Assert.Single(Texts((await Api.GetAsync($"{home}/questions"))["items"], "step"));
        Assert.Equal("ship[a~2Fb %2F?#+ é]:weigh", name);

        (await Api.PostAsync($"{path}/steps/{Uri.EscapeDataString(name)}/input", "0")).Is(HttpStatusCode.OK);
        await run.UntilAsync(RunStatus.Failed);
        var fork = (await Api.PostAsync($"{path}/fork", JsonSerializer.Serialize(new { step = name }))).Is(HttpStatusCode.Accepted).Location;

        await Api.UntilAsync(fork, "WAITING_HUMAN");
        Assert.Equal([$"{run.Id}"], Texts((await Api.GetAsync($"{home}/runs?search=so+little"))["items"], "runId"));
        var trace = await Api.GetAsync($"{home}/traces/{(await run.GetAsync()).TraceId}");
        Assert.Equal(["shipment", "chain3", "shipment", "chain3"], Texts(trace["runs"], "workflow"));
    }

    [Fact]
    public async Task Force_ends_a_clean_up_and_a_stranded_run_is_listed_and_offers_it()
    {
        var (tenant, changed) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        var cleaning = await tenant.RunUntilAsync("shipment", """["box"]""", RunStatus.WaitingHuman);
        var stranded = await changed.RunUntilAsync("shipment", """["box"]""", RunStatus.WaitingHuman);
        using var visitor = new DashboardClient(app.Address);
        await visitor.SignInAsync(ApiHost.AdminKey);

        await Api.PostAsync($"{DashboardApp.PageOf(cleaning)}/cancel");
        await cleaning.UntilAsync("recall", StepStatus.Running);
        await Api.PostAsync($"{DashboardApp.HomeOf(tenant)}/runs/cancel", $$"""{"runIds":["{{cleaning.Id}}"],"force":true}""");
        await cleaning.UntilAsync(RunStatus.Cancelled);

        app.Shipment.Changed.Add(changed.TenantId);
        await stranded.CancelAsync();
        await stranded.UntilAsync(run => run.Stranded is not null, "the run to be stranded");
        await Wait.UntilAsync(async () => await changed.CountRunsAsync(new() { OnlyStranded = true }) == 1, "the run to be listed as stranded");
        var page = (await visitor.GetAsync(DashboardApp.PageOf(stranded))).Body;
        Assert.Contains("contradicts its journal", page);
        Assert.Contains("Terminate run", page);
        (await visitor.SubmitAsync($"{DashboardApp.PageOf(stranded)}/cancel", ("force", ""))).Is(HttpStatusCode.SeeOther);
        await stranded.UntilAsync(RunStatus.Cancelled);
    }

    [Fact]
    public async Task The_list_of_workflows_says_how_each_is_written_and_what_it_can_be_sent()
    {
        var workflows = (await Api.GetAsync("tenants/acme/workflows"))["items"].EnumerateArray().ToDictionary(each => $"{each.GetProperty("name")}");

        Assert.Equal(("method", "graph"), ($"{workflows["tally"].GetProperty("kind")}", $"{workflows["echo"].GetProperty("kind")}"));
        Assert.Equal(["close"], Texts(workflows["tally"].GetProperty("signals"), "name"));
        var add = Assert.Single(workflows["tally"].GetProperty("requests").EnumerateArray());
        Assert.Equal("""["n"]""", add.GetProperty("dataSchema").GetProperty("required").GetRawText());
        Assert.Contains("integer", add.GetProperty("replySchema").GetRawText());
    }

    private static IEnumerable<string> Texts(JsonElement items, string field) => items.EnumerateArray().Select(item => $"{item.GetProperty(field)}");
}
