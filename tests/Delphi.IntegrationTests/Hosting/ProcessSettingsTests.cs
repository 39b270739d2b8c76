using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.IntegrationTests.Store.Plans;

namespace Delphi.IntegrationTests.Hosting;

/// <summary>What an app sets for its whole process changes nothing in Delphi.</summary>
public sealed class ProcessSettingsTests
{
    private static readonly EventType<int> Placed = new("placed");

    [Theory]
    [InlineData("Npgsql.EnableLegacyTimestampBehavior", "Europe/Berlin", "tr_TR")]
    [InlineData("Npgsql.EnableLegacyTimestampBehavior", "America/Los_Angeles", "ar_SA")]
    [InlineData("Npgsql.DisableDateTimeInfinityConversions", "Asia/Tokyo", "sv_SE")]
    public async Task An_Npgsql_switch_a_time_zone_and_a_language_change_nothing(string npgsqlSwitch, string zone, string language)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows takes no time zone from the environment.");
        var program = typeof(ProcessSettingsTests).Assembly.Location;
        var runtime = JsonNode.Parse(await File.ReadAllTextAsync(Path.ChangeExtension(program, "runtimeconfig.json")))!;
        (runtime["runtimeOptions"]!["configProperties"] ??= new JsonObject())[npgsqlSwitch] = true;
        using var shell = new Shell { Variables = { ["TZ"] = zone, ["LANG"] = language, ["LANGUAGE"] = language } };

        var output = await shell.RunAsync(
            "dotnet", "exec", "--runtimeconfig", shell.Write("runtimeconfig.json", runtime.ToJsonString()), program,
            "-method", $"*.{nameof(Every_feature_works_and_tells_the_true_time)}", "-noColor");

        Assert.Contains("Total: 1, Errors: 0, Failed: 0, Skipped: 0", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_feature_works_and_tells_the_true_time()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, $"ALTER DATABASE {TenantHost.NameOf(database)} SET timezone = 'Asia/Kolkata'");
        await using (var workload = await Workload.StartAsync(database, new()))
        {
            await workload.RunAsync();
        }

        var (began, later) = (DateTimeOffset.UtcNow, new DateTimeOffset(2090, 7, 1, 12, 0, 0, TimeSpan.Zero));
        var flow = new Flow<int, int>(n => n.Then("same", v => v).SleepUntil("wait", _ => later));
        await using var engine = await Engine.StartAsync([flow], database);
        var run = await engine.StartRunAsync(flow, 1);
        var details = await run.UntilAsync(seen => seen.Step("wait").DueAt > began.AddYears(1), "the run to sleep");
        var published = await engine.Client.PublishAsync(Placed, 1);
        await engine.Client.ScheduleAsync("yearly", details.Workflow, "0 12 1 7 *", JsonElement.Parse("1"));
        await run.Stream<int>("log").WriteAsync(1);

        DateTimeOffset[] recent =
        [
            details.CreatedAt, (await run.GetHistoryAsync())[0].At, (await engine.Client.GetEventAsync(published.EventId)).CreatedAt,
            (await engine.Client.GetOverviewAsync()).At, (await run.Stream<int>("log").ReadAsync()).Items[0].At,
        ];
        Assert.All(recent, time => Assert.InRange(time, began.AddMinutes(-1), DateTimeOffset.UtcNow.AddMinutes(1)));
        Assert.All(recent, time => Assert.Equal(TimeSpan.Zero, time.Offset));
        Assert.Equal(later, details.Step("wait").DueAt);
        Assert.Equal(12, (await engine.Client.GetScheduleAsync("yearly")).NextRuns[0].UtcDateTime.Hour);
        var listed = await engine.Client.ListRunsAsync(new() { CreatedFrom = details.CreatedAt, CreatedBefore = details.CreatedAt.AddSeconds(1) });
        Assert.Equal(run.Id, Assert.Single(listed.Items).RunId);
    }
}
