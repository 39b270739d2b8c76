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
}
