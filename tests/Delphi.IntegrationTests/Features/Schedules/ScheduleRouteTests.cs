using System.Net;

namespace Delphi.IntegrationTests.Features.Schedules;

public sealed class ScheduleRouteTests(KestrelFixture fixture) : IClassFixture<KestrelFixture>
{
    private const string Schedules = "tenants/acme/schedules";

    private readonly ApiHost _api = fixture.Api;

    [Fact]
    public async Task A_schedule_is_put_listed_paused_resumed_and_removed()
    {
        const string Path = Schedules + "/leap day";
        var put = (await _api.PutAsync(Path, """
            {"workflow": "chain3", "cron": " 30 9  29 feb * ", "timezone": "asia/tokyo", "input": {"n":1}, "missed": "fireAll", "overlap": "Skip"}
            """)).Is(HttpStatusCode.OK);

        Assert.Equal(
            ("leap day", "30 9 29 feb *", "Asia/Tokyo", "FireAll", "Skip"),
            (put.Text("id"), put.Text("cron"), put.Text("timezone"), put.Text("missed"), put.Text("overlap")));
        Assert.Equal("""{"n":1}""", put["input"].GetRawText());
        var next = put["nextRuns"].EnumerateArray().Select(firing => firing.GetDateTimeOffset()).ToList();
        Assert.Equal(Enumerable.Range(0, 5).Select(n => new DateTimeOffset(next[0].Year + (4 * n), 2, 29, 0, 30, 0, TimeSpan.Zero)), next);
        Assert.InRange(next[0], DateTimeOffset.UtcNow, DateTimeOffset.UtcNow.AddYears(4));
        Assert.Equal(put.Body, (await _api.GetAsync(Path)).Body);
        Assert.Equal(put.Body, (await _api.GetAsync($"{Schedules}?workflow=chain3"))["items"].EnumerateArray().Single().GetRawText());

        var paused = (await _api.PostAsync($"{Path}/pause")).Is(HttpStatusCode.OK);
        Assert.Equal((true, 0), (paused["paused"].GetBoolean(), paused["nextRuns"].GetArrayLength()));
        Assert.Equal(put.Body, (await _api.PostAsync($"{Path}/resume")).Body);

        (await DeleteAsync(Path)).Is(HttpStatusCode.NoContent);
        (await DeleteAsync(Path)).IsProblem(HttpStatusCode.NotFound, "'leap day'");
        (await _api.GetAsync(Path)).IsProblem(HttpStatusCode.NotFound, "'leap day'");
        (await _api.PostAsync($"{Path}/pause")).IsProblem(HttpStatusCode.NotFound, "'leap day'");
    }

    [Fact]
    public async Task Run_on_init_fires_only_at_the_first_put()
    {
        const string Body = """{"workflow": "echo", "cron": "0 0 29 2 *", "input": [1.50], "runOnInit": true}""";
        var run = (await _api.PutAsync($"{Schedules}/init", Body)).Is(HttpStatusCode.OK).Text("lastRunId");

        Assert.Equal("[1.50]", (await _api.UntilAsync($"tenants/acme/runs/{run}"))["output"].GetRawText());
        Assert.Equal(run, (await _api.PutAsync($"{Schedules}/init", Body)).Text("lastRunId"));
    }

    [Fact]
    public async Task A_six_field_schedule_fires_by_the_real_clock()
    {
        const string Path = Schedules + "/seconds";
        (await _api.PutAsync(Path, """{"workflow": "echo", "cron": "* * * * * *"}""")).Is(HttpStatusCode.OK);

        string? run = null;
        await Wait.UntilAsync(
            async () => (await _api.GetAsync(Path)).Json.TryGetProperty("lastRunId", out var id) && (run = id.GetString()) is not null, "a firing");
        (await DeleteAsync(Path)).Is(HttpStatusCode.NoContent);

        Assert.Equal(0, (await _api.UntilAsync($"tenants/acme/runs/{run}"))["scheduledFor"].GetDateTimeOffset().Millisecond);
    }

    [Theory]
    [InlineData("""{"workflow": "echo", "cron": "0 0 30 2 *"}""", 400, "never comes")]
    [InlineData("""{"workflow": "echo", "cron": "0 0 31 apr,jun *"}""", 400, "never comes")]
    [InlineData("""{"workflow": "echo", "cron": " "}""", 400, "empty")]
    [InlineData("""{"workflow": "echo", "cron": null}""", 400, "cron")]
    [InlineData("""{"workflow": "echo"}""", 400, "cron")]
    [InlineData("""{"cron": "@daily"}""", 400, "workflow")]
    [InlineData("""{"workflow": "nothing", "cron": "@daily"}""", 404, "'nothing'")]
    [InlineData("""{"workflow": "echo", "cron": "@daily", "timezone": "Mars/Olympus"}""", 400, "Mars/Olympus")]
    [InlineData("""{"workflow": "echo", "cron": "@daily", "zone": "UTC"}""", 400, "zone")]
    [InlineData("""{"workflow": "echo", "cron": "@daily", "missed": "Sometimes"}""", 400, "missed")]
    [InlineData("""{"workflow": "echo", "cron": "@daily", "overlap": 9}""", 400, "overlap")]
    [InlineData("""{"workflow": "chain3", "cron": "@daily", "input": {"n": "x"}}""", 400, "$.n")]
    public async Task A_bad_schedule_is_refused_and_not_stored(string body, int status, string says)
    {
        (await _api.PutAsync($"{Schedules}/bad", body)).IsProblem((HttpStatusCode)status, says);
        (await _api.GetAsync($"{Schedules}/bad")).Is(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_new_tenant_has_the_daily_report_which_only_code_can_remove()
    {
        const string Path = Schedules + "/daily_report";
        await Wait.UntilAsync(async () => (await _api.GetAsync(Path)).Status == HttpStatusCode.OK, "the declared schedule");

        Assert.True((await _api.GetAsync(Path))["declared"].GetBoolean());
        (await DeleteAsync(Path)).IsProblem(HttpStatusCode.Conflict, "declared");
    }

    private Task<Reply> DeleteAsync(string path) => _api.SendAsync(ApiHost.Request(HttpMethod.Delete, path));
}
