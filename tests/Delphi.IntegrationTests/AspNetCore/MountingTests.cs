using System.Net;
using Microsoft.AspNetCore.Builder;

namespace Delphi.IntegrationTests.AspNetCore;

public sealed class MountingTests
{
    [Fact]
    public async Task The_api_can_sit_under_a_prefix_beside_the_apps_own_routes()
    {
        await using var api = await KestrelApi.StartAsync(map: app =>
        {
            app.MapGroup("/flows").MapDelphi();
            app.MapGet("/flows/api/tenants/{tenant}/invoices", (string tenant) => tenant);
        });
        (await api.PutAsync("/flows/api/tenants/acme")).Is(HttpStatusCode.OK);

        var started = (await api.PostAsync("/flows/api/tenants/acme/workflows/echo/runs", "1")).Is(HttpStatusCode.Accepted);

        Assert.Equal($"/flows/api/tenants/acme/runs/{started.Text("runId")}", started.Location);
        await api.UntilAsync(started.Location);
        Assert.Equal("acme", (await api.GetAsync("/flows/api/tenants/acme/invoices")).Body);
    }
}
