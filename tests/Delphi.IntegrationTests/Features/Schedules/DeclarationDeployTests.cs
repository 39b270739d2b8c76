using Delphi.Tenancy.Sweeps;
using static Delphi.IntegrationTests.Features.Schedules.Rollout;

namespace Delphi.IntegrationTests.Features.Schedules;

/// <summary>Releases that declare different schedules, side by side.</summary>
public sealed class DeclarationDeployTests
{
    [Theory]
    [InlineData(null, "@daily")]
    [InlineData("@daily", null)]
    [InlineData("@daily", "@weekly")]
    public async Task The_newer_declarations_hold_while_both_run_and_a_rollback_brings_back_the_older(string? before, string? after)
    {
        await using var rollout = await CreateAsync();
        var (old, fresh) = (await rollout.StartAsync(Declaring(before)), await rollout.StartAsync(Declaring(after)));
        await SettleAsync(old);

        await SettleAsync(fresh, old);
        for (var n = 0; n < 3; n++)
        {
            // Neither a process that has only just started nor a drain for other work gives the old release its way.
            await rollout.AdvanceAsync(5);
            var another = await rollout.StartAsync(Declaring(before));
            await another.StartRunAsync("acme");
            await SettleAsync(another);
            Assert.Equal(Listed(after), await rollout.SchedulesAsync());
            Assert.Equal(0, await fresh.TickAsync(Sweep.Cron));
        }

        await SettleAsync(await rollout.StartAsync(Declaring(before)));
        await rollout.AdvanceAsync(10);
        await SettleAsync(await rollout.StartAsync(Declaring(before)));
        Assert.Equal(Listed(before), await rollout.SchedulesAsync());

        await SettleAsync(fresh, old);
        Assert.Equal(Listed(after), await rollout.SchedulesAsync());
    }

    [Fact]
    public async Task A_release_that_is_seldom_awake_is_taken_for_gone_only_until_that_has_proved_wrong()
    {
        await using var rollout = await CreateAsync();
        var (old, fresh) = (await rollout.StartAsync(Declaring(null)), await rollout.StartAsync(Declaring("@daily")));
        await SettleAsync(old);
        List<string> seen = [];
        for (var n = 0; n < 4; n++)
        {
            await SettleAsync(fresh, old);
            await rollout.AdvanceAsync(60);
            await SettleAsync(old);
            seen.Add(await rollout.SchedulesAsync());
        }

        Assert.Equal(["", "", "flow @daily", "flow @daily"], seen);
    }

    [Fact]
    public async Task Applications_that_share_a_platform_each_get_their_schedules_and_leave_an_idle_tenant_alone()
    {
        await using var rollout = await CreateAsync();
        var (web, jobs) = (await rollout.StartAsync("web", Declaring("@daily", "a")), await rollout.StartAsync("jobs", Declaring("@weekly", "b")));

        await SettleAsync(web, jobs);

        Assert.Equal("a @daily, b @weekly", await rollout.SchedulesAsync());
    }

    [Fact]
    public async Task Release_1_has_its_way_once_it_has_undone_a_sync_and_until_it_has_gone()
    {
        await using var rollout = await CreateAsync();
        var fresh = await rollout.StartAsync(Declaring("@daily"));
        await rollout.TickAsRelease1Async();
        await SettleAsync(fresh);
        Assert.Equal("flow @daily", await rollout.SchedulesAsync());
        Assert.True(await rollout.TickAsRelease1Async());

        for (var n = 0; n < 3; n++)
        {
            await fresh.StartRunAsync("acme");
            await SettleAsync(fresh);
            await rollout.AdvanceAsync(11);
            Assert.Equal((false, ""), (await rollout.TickAsRelease1Async(), await rollout.SchedulesAsync()));
        }

        await rollout.AdvanceAsync(20);
        await SettleAsync(fresh);
        Assert.Equal("flow @daily", await rollout.SchedulesAsync());

        // A rollback to it.
        Assert.True(await rollout.TickAsRelease1Async());
    }

    [Fact]
    public async Task Another_application_that_stays_on_release_1_keeps_no_schedule_away_and_no_tenant_busy()
    {
        await using var rollout = await CreateAsync();
        var jobs = await rollout.StartAsync("jobs", Declaring("@daily"));
        await rollout.TickAsRelease1Async();
        await SettleAsync(jobs);
        await rollout.TickAsRelease1Async();

        await SettleAsync(jobs);

        Assert.Equal((false, "flow @daily"), (await rollout.TickAsRelease1Async(), await rollout.SchedulesAsync()));
    }

    [Fact]
    public async Task A_firing_is_not_lost_when_release_1_retires_its_schedule_as_it_comes_due()
    {
        await using var rollout = await CreateAsync();
        var fresh = await rollout.StartAsync(Declaring("@hourly"));
        await SettleAsync(fresh);
        await rollout.AdvanceAsync(3601);

        await rollout.DrainAsRelease1Async();
        await SettleAsync(fresh);

        Assert.Single(await fresh.For("acme").RunsOfAsync("flow"));
    }

    [Fact]
    public async Task With_one_tenant_an_old_process_that_restarts_undoes_nothing_and_takes_over_when_the_new_one_stops()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using (var first = await clock.StartAsync(Declaring("@daily", "old")))
        {
            await first.Client.UntilSchedulesAsync("old");
        }

        await using var fresh = await clock.StartAsync(Declaring("@daily", "new"));
        await fresh.Client.UntilSchedulesAsync("new");
        await using var old = await clock.StartAsync(Declaring("@daily", "old"), new Flow<int, int>(n => n.Then("same", x => x), name: "probe"));

        // Only the old process can fire this, which it does after it has looked at the declarations.
        await old.Client.ScheduleAsync("probe", "probe", "* * * * * *", System.Text.Json.JsonElement.Parse("1"));
        await clock.SetAsync("2027-01-01 00:00:01");
        await old.Client.UntilScheduleAsync("probe", schedule => schedule.LastRunId is not null);
        Assert.Equal(["new", "probe"], (await old.Client.ListSchedulesAsync()).Select(schedule => schedule.Id));

        await fresh.StopAsync();
        await old.Client.UntilSchedulesAsync("old", "probe");
    }

    [Fact]
    public async Task With_one_tenant_what_release_1_undid_as_it_started_is_synced_again_if_that_was_no_rollback()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using var fresh = await clock.StartAsync(Declaring("@daily"));
        await fresh.Client.UntilSchedulesAsync("flow");

        await Sql.ExecuteAsync(clock.Database, "UPDATE delphi.schedules SET retired = true");

        const string Advance = "UPDATE delphi.test_clock SET instant = instant + '30 seconds' RETURNING instant";
        var now = default(DateTime);
        await Wait.UntilAsync(
            async () => (now = await Sql.ScalarAsync<DateTime>(clock.Database, Advance), await fresh.Client.ListSchedulesAsync()).Item2.Count > 0,
            "the schedule to return");
        Assert.True(now >= clock.Now.UtcDateTime.AddMinutes(5));
    }

    private static string Listed(string? cron) => cron is null ? "" : $"flow {cron}";

    private static Flow<int, int> Declaring(string? cron, string id = "flow") =>
        new(input => input.Then("same", n => n), workflow => _ = cron is null ? workflow : workflow.Schedule(cron, 1, new() { Id = id }));
}
