using System.Net;
using System.Text.RegularExpressions;
using Delphi.IntegrationTests.AspNetCore.Authorization;
using Delphi.Samples;
using Microsoft.AspNetCore.Builder;

namespace Delphi.IntegrationTests.AspNetCore.Dashboard;

public sealed partial class DashboardHostingTests
{
    [GeneratedRegex("(?:href|src|action)=\"([^\"#]+)\"")]
    private static partial Regex Address { get; }

    [Fact]
    public async Task A_host_without_tenants_serves_it_under_a_path_base_and_a_group()
    {
        var builder = KestrelApi.CreateBuilder();
        builder.Services.AddDelphi(await TestPostgres.CreateDatabaseAsync()).AddWorkflow<Chain3>().Configure(o => o.AdminKey = "key");
        await using var app = builder.Build();
        app.UsePathBase("/site").UseRouting();
        app.MapGroup("/flows").MapDelphi();
        await app.StartAsync();
        using var visitor = new DashboardClient(new($"{app.Urls.Single()}/site/flows/api/dashboard/"));

        var home = (await visitor.GetAsync((await visitor.SignInAsync("key")).Location)).Location;
        var run = (await visitor.SubmitAsync($"{home}/workflows", ("workflow", "chain3"), ("$.n", "1"))).Is(HttpStatusCode.SeeOther).Location;

        Assert.Equal("/site/flows/api/dashboard/tenants/default", home);
        Assert.Contains("no timers", (await visitor.GetAsync(home)).Body);
        var addresses = Address.Matches((await visitor.GetAsync(run)).Is(HttpStatusCode.OK).Body).Select(match => match.Groups[1].Value).ToList();
        Assert.All(addresses, address => Assert.StartsWith("/site/flows/api/dashboard", address));
        (await visitor.GetAsync(addresses.Single(address => address.Contains(".css", StringComparison.Ordinal)))).Is(HttpStatusCode.OK);
        await app.StopAsync();
    }

    [Fact]
    public async Task A_user_of_the_host_app_needs_no_key_but_still_needs_the_token()
    {
        await using var fixture = new HostPolicyTests.Fixture();
        await fixture.InitializeAsync();
        var run = (await fixture.Api.StartRunAsync("acme", "await_reply", "{}"))["/api/".Length..];
        using var visitor = new DashboardClient(new(fixture.Api.Http.BaseAddress!, "dashboard/"));
        var token = ("csrf", await visitor.TokenAsync());

        (await visitor.SendAsync(new(HttpMethod.Get, run), ("User", "guest@acme"))).Is(HttpStatusCode.OK);
        (await visitor.SendAsync(new(HttpMethod.Get, run), ("User", "staff@globex"))).Is(HttpStatusCode.Forbidden);
        Assert.DoesNotContain("tenants/acme", (await visitor.SendAsync(new(HttpMethod.Get, ""), ("User", "staff@globex"))).Body);
        (await visitor.SendAsync(DashboardClient.Form($"{run}/cancel", token), ("User", "guest@acme"))).Is(HttpStatusCode.Forbidden);
        (await visitor.SendAsync(DashboardClient.Form($"{run}/cancel"), ("User", "staff@acme"))).Is(HttpStatusCode.Forbidden);
        (await visitor.SendAsync(DashboardClient.Form($"{run}/cancel", token), ("User", "staff@acme"))).Is(HttpStatusCode.SeeOther);

        Assert.Contains("\"actor\":\"staff@acme\"", (await fixture.Api.GetAsync($"{run}/history")).Body);
    }
}
