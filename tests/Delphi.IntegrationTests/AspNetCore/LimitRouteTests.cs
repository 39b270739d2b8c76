using System.Net;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.AspNetCore;

public sealed class LimitRouteTests
{
    private static readonly Signal<int> Go = new("go");

    [Fact]
    public async Task Limits_are_each_tenants_own_and_a_key_that_may_be_sensitive_is_hidden()
    {
        await using var api = await StartAsync(
            new Flow<string, int>(text => text.WaitFor(Go), workflow => workflow.Concurrency(1, text => text), "open"),
            new Flow<Card, int>(
                card => card.WaitFor(Go), workflow => workflow.Singleton(WhileRunning.SkipNewer, card => card.Digits[1..]), "secret"));
        await api.UntilAsync(await api.StartRunAsync("acme", "open", "\"ada\""), "RUNNING");
        var waiting = await api.StartRunAsync("acme", "open", "\"ada\"");
        foreach (var tenant in (string[])["acme", "globex"])
        {
            await api.UntilAsync(await api.StartRunAsync(tenant, "secret", """{"digits":"4242"}"""), "RUNNING");
        }

        await Wait.UntilAsync(async () => (await api.GetAsync(waiting))["waitingFor"].GetString() is not null, "the run to be in line");

        Assert.Equal(["WORKFLOW open ada 1 1", "SKIP_NEWER secret [redacted] 1 0"], await LinesAsync("acme"));
        Assert.Equal(["SKIP_NEWER secret [redacted] 1 0"], await LinesAsync("globex"));
        (await api.GetAsync("tenants/acme/limits?limit=0")).IsProblem(HttpStatusCode.BadRequest, "limit");

        async Task<IEnumerable<string>> LinesAsync(string tenant) => (await api.GetAsync($"tenants/{tenant}/limits"))["items"].EnumerateArray()
            .Select(line => string.Join(' ', "kind name key holding waiting".Split(' ').Select(line.GetProperty)));
    }

    private static async Task<KestrelApi> StartAsync(params Workflow[] workflows)
    {
        var api = await KestrelApi.StartAsync(delphi => Array.ForEach(workflows, workflow => delphi.AddWorkflow(workflow)));
        foreach (var tenant in (string[])["acme", "globex"])
        {
            await api.Services.GetRequiredService<TenantRegistry>().AddAsync(tenant, new() { Database = TenantHost.NameOf(api.Platform) });
        }

        return api;
    }

    internal sealed record Card([Sensitive] string Digits);
}
