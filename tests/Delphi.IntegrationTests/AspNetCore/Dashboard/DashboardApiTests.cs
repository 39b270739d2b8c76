using System.Net;
using System.Text.Json;

namespace Delphi.IntegrationTests.AspNetCore.Dashboard;

/// <summary>What the pages show and do, through the client and the JSON API.</summary>
public sealed class DashboardApiTests(DashboardApp app) : IClassFixture<DashboardApp>
{
    [Fact]
    public async Task Search_finds_ids_keys_tags_and_errors_but_no_payload_and_no_other_tenants_run()
    {
        var (tenant, neighbour) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        var options = new StartOptions { IdempotencyKey = "Invoice-17", Tags = ["50%_off"] };
        var (run, foreign) = (await tenant.OrderAsync(RunStatus.Failed, options), await neighbour.OrderAsync(RunStatus.Failed, options));
        await tenant.RunUntilAsync("echo", "\"no carrier\"");

        var trace = (await run.GetAsync()).TraceId;
        foreach (var text in new[] { $"{run.Id}", $"{run.Id}"[^12..], trace, "Invoice-17", "invoice-1", "50%_off", "%", "NO CARRIER" })
        {
            Assert.Equal([run.Id], await FindAsync(text));
        }

        Assert.Empty(await FindAsync("teapot"));
        Assert.Empty(await FindAsync($"{foreign.Id}"));
        Assert.Empty(await FindAsync("Invoice-17", "&status=COMPLETED"));

        async Task<Guid[]> FindAsync(string text, string more = "") =>
        [
            .. (await app.Api.GetAsync($"tenants/{tenant.TenantId}/runs?search={Uri.EscapeDataString(text)}{more}")).Is(HttpStatusCode.OK)["items"]
                .EnumerateArray().Select(found => found.GetProperty("runId").GetGuid()),
        ];
    }

    [Fact]
    public async Task The_inbox_lists_open_questions_paused_or_not_page_by_page()
    {
        var tenant = await app.NewTenantAsync();
        var (paused, answered) = (await tenant.OrderAsync(RunStatus.WaitingHuman), await tenant.OrderAsync(RunStatus.WaitingHuman));
        var open = await tenant.OrderAsync(RunStatus.WaitingHuman);
        await Task.WhenAll(paused.PauseAsync(), answered.PauseAsync());
        await answered.AnswerAsync("approve", JsonElement.Parse("""{"approved":true}"""));

        var first = await tenant.ListQuestionsAsync(limit: 2);
        var rest = (await app.Api.GetAsync($"tenants/{tenant.TenantId}/questions?cursor={first.Next}")).Is(HttpStatusCode.OK)["items"];

        var question = Assert.Single(first.Items);
        Assert.Equal((open.Id, "approve", "Approve 2 × teapot for 1,499.90?"), (question.RunId, question.Step, question.Prompt));
        Assert.Equal("approved", question.AnswerSchema.GetProperty("required")[0].GetString());
        Assert.Equal(paused.Id, rest.EnumerateArray().Single().GetProperty("runId").GetGuid());
        Assert.Empty((await tenant.ListQuestionsAsync("echo")).Items);
    }

    [Fact]
    public async Task A_bulk_operation_does_what_it_can_and_says_why_not_for_the_rest()
    {
        var (tenant, neighbour) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        var (waiting, ended) = (await tenant.OrderAsync(RunStatus.WaitingHuman), await tenant.OrderAsync(RunStatus.Completed));
        var foreign = await neighbour.OrderAsync(RunStatus.WaitingHuman);
        var (runs, ids) = ($"tenants/{tenant.TenantId}/runs", JsonSerializer.Serialize(new[] { waiting.Id, waiting.Id, ended.Id, foreign.Id }));

        var cancelled = (await app.Api.PostAsync($"{runs}/cancel", $$"""{"runIds":{{ids}},"reason":"Recall"}""")).Is(HttpStatusCode.OK);

        Assert.Equal($"[\"{waiting.Id}\"]", cancelled["done"].GetRawText());
        Assert.Contains("COMPLETED", cancelled["refused"].GetProperty($"{ended.Id}").GetString());
        Assert.Contains("no run", cancelled["refused"].GetProperty($"{foreign.Id}").GetString());
        Assert.Equal("Recall", (await waiting.UntilAsync(RunStatus.Cancelled)).Error);
        Assert.Equal(1, (await app.Api.PostAsync($"{runs}/retry", $$"""{"runIds":{{ids}}}"""))["done"].GetArrayLength());
        await waiting.UntilAsync(RunStatus.WaitingHuman);
        Assert.Contains("1000", (await Assert.ThrowsAsync<DelphiValidationException>(() => tenant.RetryRunsAsync(new Guid[1001]))).Message);
    }

    [Fact]
    public async Task A_runs_graph_and_streams_are_listed_for_its_own_tenant_only()
    {
        var tenant = await app.NewTenantAsync();
        var run = await tenant.OrderAsync(RunStatus.WaitingHuman);
        Assert.Empty(await run.ListStreamsAsync());
        await run.Stream<int>("b").WriteManyAsync([1, 2, 3]);
        await run.Stream<int>("a").WriteAsync(1);
        await run.Stream<int>("a").CloseAsync();

        var approve = (await app.Api.GetAsync($"{DashboardApp.PageOf(run)}/graph"))["nodes"].EnumerateArray()
            .Single(node => node.GetProperty("name").GetString() == "approve").GetRawText();

        Assert.StartsWith("""{"name":"approve","kind":"human","status":"WAITING_HUMAN","after":["is_large"],"takesRunInput":true""", approve);
        Assert.Equal(
            """[{"name":"a","count":1,"closed":true},{"name":"b","count":3,"closed":false}]""",
            (await app.Api.GetAsync($"{DashboardApp.PageOf(run)}/streams"))["items"].GetRawText());
        (await app.Api.GetAsync($"tenants/acme/runs/{run.Id}/graph")).IsProblem(HttpStatusCode.NotFound);
        (await app.Api.GetAsync($"tenants/acme/runs/{run.Id}/streams")).IsProblem(HttpStatusCode.NotFound);
    }
}
