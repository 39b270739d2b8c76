using System.Net;
using System.Text.Json;

namespace Delphi.IntegrationTests.AspNetCore.Dashboard;

/// <summary>What the pages show and do, through the client and the JSON API.</summary>
public sealed class DashboardApiTests(DashboardApp app) : IClassFixture<DashboardApp>
{
    [Fact]
    public async Task The_overview_counts_one_tenants_runs_by_period_and_says_when_the_timers_ran()
    {
        var (tenant, neighbour) = (await app.NewTenantAsync(), await app.NewTenantAsync());
        await Task.WhenAll(tenant.OrderAsync(RunStatus.Failed), tenant.OrderAsync(RunStatus.WaitingHuman), neighbour.OrderAsync(RunStatus.Failed));
        var old = await tenant.RunUntilAsync("echo", "1");
        await Sql.ExecuteAsync(app.Acme, "UPDATE delphi.runs SET created_at = created_at - interval '3 hours' WHERE id = $1", old.Id);
        var began = (await old.GetAsync()).CreatedAt;

        var overview = await tenant.GetOverviewAsync();

        Assert.Equal((24, 3), (overview.Periods.Count, overview.Periods.Sum(period => period.Started)));
        Assert.Equal(1, overview.Periods.Last(period => period.From <= began).Completed);
        Assert.Equal((1, 1, 1), (overview.Workflows["order"].Failed, overview.Workflows["order"].Active, overview.Attention.WaitingRuns));
        Assert.DoesNotContain(overview.Periods, period => period.Truncated);
        await Wait.UntilAsync(
            async () => (await tenant.GetOverviewAsync()).Timers.Count(timer => timer.LastRanAt > began) == 3, "each timer to tick");
        var path = $"tenants/{tenant.TenantId}/overview";
        Assert.False((await app.Api.GetAsync($"{path}?periodSeconds=600&periods=6"))["workflows"].TryGetProperty("echo", out _));
        (await app.Api.GetAsync($"{path}?periods=201")).IsProblem(HttpStatusCode.BadRequest, "200 periods");
    }

    [Fact]
    public async Task The_overview_bands_ready_work_by_age_and_counts_stranded_runs()
    {
        var flow = EngineHelpers.Increment();
        await using var client = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        var runs = await client.StartManyAsync(flow, 3);
        await client.StartRunAsync(flow, 0, new() { Delay = TimeSpan.FromDays(1) });
        await Sql.ExecuteAsync(client.Database, "UPDATE delphi.queue SET due_at = due_at - interval '2 hours' WHERE run_id = $1", runs[0].Id);

        var overview = await client.Client.GetOverviewAsync();

        Assert.Equal((3, 3600, 1), (overview.Queue.Sum(band => band.Count), overview.Queue[^1].WaitedSeconds, overview.Queue[^1].Count));
        Assert.Equal((2, 0), ((overview.At - overview.OldestDueAt!.Value).Hours, overview.StrandedRuns));
        Assert.Empty(overview.Timers);
        await using var lacking = await Engine.StartAsync([new Flow<int, int>(n => n.Then("other", value => value), name: "other")], client.Database);
        await Wait.UntilAsync(async () => (await client.Client.GetOverviewAsync()).StrandedRuns == 3, "the runs to be stranded");
    }

    [Fact]
    public async Task The_overview_stops_counting_at_its_ceiling_and_says_which_periods_are_cut_short()
    {
        var flow = EngineHelpers.Increment();
        await using var engine = await Engine.StartAsync(flow);
        await engine.RunAsync(flow, 1);
        await Sql.ExecuteAsync(engine.Database, $"""
            INSERT INTO delphi.runs (id, definition, created_at, tenant, workflow, status, state, input)
            SELECT lpad(to_hex(n), 32, '0')::uuid, 0, now() - interval '5 hours', 'default', 'flow', 'FAILED', '', ''
            FROM generate_series(1, {Overviews.MaxRuns}) n
            """);

        var periods = (await engine.Client.GetOverviewAsync()).Periods;

        Assert.Equal(Overviews.MaxRuns, periods.Sum(period => period.Started));
        Assert.False(periods.Single(period => period.Completed == 1).Truncated);
        Assert.True(periods.Single(period => period.Failed > 0).Truncated && periods[0].Truncated);
    }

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
