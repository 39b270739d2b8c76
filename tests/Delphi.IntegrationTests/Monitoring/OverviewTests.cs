using System.Net;

namespace Delphi.IntegrationTests.Monitoring;

public sealed class OverviewTests(DashboardApp app) : IClassFixture<DashboardApp>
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
}
