using System.Net;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class ListingRouteTests
{
    [Fact]
    public async Task A_tenant_lists_counts_and_purges_only_its_own_runs_in_a_shared_database()
    {
        await using var api = await KestrelApi.StartAsync();
        var shared = $$"""{"database":"{{(await api.PutAsync("tenants/acme")).Text("database")}}"}""";
        (await api.PutAsync("tenants/globex", shared)).Is(HttpStatusCode.OK);
        var older = (await api.PostAsync("tenants/acme/workflows/echo/runs?tag=a&tag=b", "1")).Location;
        await api.UntilAsync(older);
        var newer = await api.StartRunAsync("acme", "await_reply", "{}");
        var foreign = await api.StartRunAsync("globex", "echo", "2");
        await api.UntilAsync(newer, "RUNNING");
        await api.UntilAsync(foreign);

        var first = await api.GetAsync("tenants/acme/runs?limit=1");
        var second = await api.GetAsync($"tenants/acme/runs?limit=1&cursor={first.Text("next")}");
        Assert.EndsWith(first["items"][0].GetProperty("runId").GetString()!, newer, StringComparison.Ordinal);
        Assert.EndsWith(second["items"][0].GetProperty("runId").GetString()!, older, StringComparison.Ordinal);
        Assert.Null(second.Text("next"));
        Assert.Equal(2, await CountAsync("status=completed,RUNNING&createdFrom=2020-01-01T00:00:00+02:00"));
        Assert.Equal(1, await CountAsync("workflow=echo&tag=a&tag=b"));
        Assert.Equal(0, await CountAsync("createdBefore=2020-01-01T00:00:00.5Z"));
        Assert.Equal(0, await CountAsync("stranded=true"));
        (await api.GetAsync("tenants/acme/runs?status=DONE")).IsProblem(HttpStatusCode.BadRequest, "DONE", "WAITING_HUMAN");
        (await api.GetAsync("tenants/acme/runs?createdFrom=2020-01-01")).IsProblem(HttpStatusCode.BadRequest, "createdFrom", "offset");

        (await api.PostAsync("tenants/acme/runs/purge", "{}")).IsProblem(HttpStatusCode.BadRequest, "endedSecondsAgo");
        (await api.PostAsync("tenants/acme/runs/purge?workflow=other", """{"endedSecondsAgo":0}"""))
            .IsProblem(HttpStatusCode.BadRequest, "workflow");
        Assert.Equal(1, (await api.PostAsync("tenants/acme/runs/purge", """{"endedSecondsAgo":0}"""))["purged"].GetInt32());
        (await api.GetAsync(older)).Is(HttpStatusCode.NotFound);
        (await api.GetAsync(foreign)).Is(HttpStatusCode.OK);

        async Task<int> CountAsync(string query) =>
            (await api.GetAsync($"tenants/acme/runs/count?{query}")).Is(HttpStatusCode.OK)["count"].GetInt32();
    }

    [Fact]
    public async Task An_operator_finds_the_tenant_the_error_and_the_run()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(new Flow<int, int>(
            n => n.Then<int>("charge", id => throw new NonRetryableException($"Card {id} was declined.")),
            workflow => workflow.Attribute("order", id => $"A={id}"),
            "pay")));
        await Task.WhenAll(api.AddTenantAsync("acme"), api.AddTenantAsync("zenith"));
        foreach (var order in Enumerable.Range(1, 12))
        {
            await api.UntilAsync(
                (await api.PostAsync("tenants/zenith/workflows/pay/runs", $"{order}", ("Idempotency-Key", $"k-{order}"))).Location, "FAILED");
        }

        await Wait.UntilAsync(async () => (await api.GetAsync("fleet"))["items"][0].GetProperty("failedRuns").GetInt32() == 12, "a report");
        Assert.Equal("acme", Assert.Single((await api.GetAsync("fleet?search=CM"))["items"].EnumerateArray()).GetProperty("tenantId").GetString());

        var health = await Task.WhenAll(api.GetAsync("tenants/acme/health"), api.GetAsync("tenants/zenith/health"));
        Assert.Equal(["healthy", "degraded"], health.Select(reply => reply.Is(HttpStatusCode.OK).Text("status")));
        Assert.StartsWith("Most runs fail: 100%", health[1]["warnings"][0].GetString());

        var group = (await api.GetAsync("tenants/zenith/runs/errors?workflow=pay&endedFrom=2020-01-01T00:00:00Z"))["items"][0];
        Assert.Equal("pay charge Card # was declined. 12", $"{Of("workflow")} {Of("step")} {Of("error")} {Of("count")}");
        var run = Assert.Single((await api.GetAsync($"tenants/zenith/runs?errorGroup={Of("id")}&attribute=order=A=7"))["items"].EnumerateArray());
        Assert.Equal(("k-7", """{"order":"A=7"}"""), (run.GetProperty("idempotencyKey").GetString(), run.GetProperty("attributes").GetRawText()));
        Assert.Equal(1, (await api.GetAsync("tenants/zenith/runs/steps?workflow=pay"))["steps"][0].GetProperty("failureRate").GetDouble());
        Assert.Empty((await api.GetAsync($"tenants/zenith/runs/{run.GetProperty("runId")}/fan-outs"))["items"].EnumerateArray());
        Assert.Empty((await api.GetAsync("tenants/acme/runs/errors"))["items"].EnumerateArray());

        (await api.GetAsync($"tenants/acme/runs/{run.GetProperty("runId")}/fan-outs")).Is(HttpStatusCode.NotFound);
        (await api.GetAsync("tenants/acme/runs?attribute=order")).IsProblem(HttpStatusCode.BadRequest, "name=value");
        (await api.GetAsync("tenants/acme/runs/steps")).IsProblem(HttpStatusCode.BadRequest, "workflow");
        (await api.GetAsync("fleet?cursor=x")).IsProblem(HttpStatusCode.BadRequest, "cursor");

        string Of(string field) => group.GetProperty(field).ToString();
    }
}
