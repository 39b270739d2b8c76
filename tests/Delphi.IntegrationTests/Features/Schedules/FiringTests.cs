using static Delphi.TestSupport.Dates;

namespace Delphi.IntegrationTests.Features.Schedules;

public sealed class FiringTests
{
    private static readonly ScheduleOptions Berlin = new() { Timezone = "Europe/Berlin" };

    private readonly Flow<int, DateTimeOffset?> _flow = new(input => input.Then("when", (_, context) => Task.FromResult(context.ScheduledFor)));

    [Fact]
    public async Task A_time_that_spring_skips_fires_once_at_three_and_the_step_knows_its_firing()
    {
        var clock = await ManualClock.CreateAsync("2027-03-27 12:00");
        await using var engine = await clock.StartAsync(_flow);
        var client = engine.Client.Workflow(_flow);
        await client.ScheduleAsync("s", "30 2 * * *", 1, Berlin);

        await clock.SetAsync("2027-03-28 03:00:20+02:00");
        Assert.Equal(Times("2027-03-28 03:00+02:00"), await clock.FiringsAsync(engine, "s"));
        await clock.SetAsync("2027-03-28 04:00+02:00");
        Assert.Single(await clock.FiringsAsync(engine, "s"));

        var schedule = await engine.Client.GetScheduleAsync("s");
        Assert.Equal(At("2027-03-28 01:00"), schedule.LastFiredAt);
        Assert.Equal(At("2027-03-28 01:00"), await client.GetRun(schedule.LastRunId!.Value).ResultAsync());
        Assert.Null(await engine.RunAsync(_flow, 1));
    }

    [Fact]
    public async Task A_time_that_autumn_repeats_fires_once_despite_a_restart_in_between()
    {
        var clock = await ManualClock.CreateAsync("2027-10-30 12:00");
        await using (var before = await clock.StartAsync(_flow))
        {
            await before.Client.Workflow(_flow).ScheduleAsync("s", "30 2 * * *", 1, Berlin);
            await clock.SetAsync("2027-10-31 02:30+02:00");
            Assert.Single(await clock.FiringsAsync(before, "s"));
        }

        await clock.SetAsync("2027-10-31 02:10+01:00");
        await using var engine = await clock.StartAsync(_flow);
        await engine.Client.Workflow(_flow).ScheduleAsync("s", "30 2 * * *", 1, Berlin);
        await clock.SetAsync("2027-10-31 02:31+01:00");

        Assert.Equal(Times("2027-10-31 02:30+02:00"), await clock.FiringsAsync(engine, "s"));
        Assert.Equal(At("2027-11-01 02:30+01:00"), (await engine.Client.GetScheduleAsync("s")).NextRuns[0]);
    }

    [Fact]
    public async Task After_a_day_of_downtime_each_schedule_follows_its_policy()
    {
        var clock = await ManualClock.CreateAsync("2027-12-31 12:00");
        await using (var before = await clock.StartAsync(_flow))
        {
            var client = before.Client.Workflow(_flow);
            await client.ScheduleAsync("yearly", "0 0 1 1 *", 1);
            await client.ScheduleAsync("minutely", "* * * * *", 1);
            await client.ScheduleAsync("all", "*/10 * * * *", 1, new() { Missed = MissedFirings.FireAll });
            await client.ScheduleAsync("too late", "54 * * * *", 1, new() { Missed = MissedFirings.Skip });
            await client.ScheduleAsync("just late", "56 * * * *", 1, new() { Missed = MissedFirings.Skip });
        }

        await clock.SetAsync("2028-01-01 12:00:30");
        await using var engine = await clock.StartAsync(_flow);

        Assert.Equal(Times("2028-01-01 00:00"), await clock.FiringsAsync(engine, "yearly"));
        Assert.Equal(Times("2028-01-01 12:00"), await clock.FiringsAsync(engine, "minutely"));
        Assert.Equal(Enumerable.Range(1, 144).Select(n => At("2027-12-31 12:00").AddMinutes(10 * n)), await clock.FiringsAsync(engine, "all"));
        Assert.Empty(await clock.FiringsAsync(engine, "too late"));
        Assert.Equal(Times("2028-01-01 11:56"), await clock.FiringsAsync(engine, "just late"));
    }

    [Fact]
    public async Task Three_hosts_start_one_run_for_each_firing()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using Engine first = await clock.StartAsync(_flow), second = await clock.StartAsync(_flow), third = await clock.StartAsync(_flow);
        string[] ids = [.. Enumerable.Range(0, 8).Select(n => $"s{n}")];
        await Task.WhenAll(
            from engine in new[] { first, second, third }
            from id in ids
            select engine.Client.Workflow(_flow).ScheduleAsync(id, "@hourly", 1, new() { RunOnInit = true }));

        string[] hours = [.. Enumerable.Range(0, 6).Select(hour => $"2027-01-01 0{hour}:00")];
        for (var hour = 0; hour < hours.Length; hour++)
        {
            await clock.SetAsync(hours[hour]);
            foreach (var id in ids)
            {
                Assert.Equal(Times(hours[..(hour + 1)]), await clock.FiringsAsync(first, id));
            }
        }

        await Wait.UntilAsync(async () => await first.Client.CountRunsAsync(new() { Statuses = [RunStatus.Completed] }) == 48, "48 runs to complete");
        Assert.Equal(48, await first.Client.CountRunsAsync());
    }

    [Fact]
    public async Task A_firing_beside_an_unfinished_run_follows_the_overlap_policy()
    {
        var go = new Signal<int>("go");
        var waits = new Flow<int, int>(input => input.WaitFor(go));
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using var engine = await clock.StartAsync(waits);
        var client = engine.Client.Workflow(waits);
        await client.ScheduleAsync("allow", "@hourly", 1, new() { RunOnInit = true });
        await client.ScheduleAsync("cancel", "@hourly", 1, new() { RunOnInit = true, Overlap = Overlap.CancelPrevious });
        await client.ScheduleAsync("cancel all", "*/20 * * * *", 1, new() { Missed = MissedFirings.FireAll, Overlap = Overlap.CancelPrevious });
        var skip = await client.ScheduleAsync("skip", "@hourly", 1, new() { RunOnInit = true, Overlap = Overlap.Skip });

        await clock.SetAsync("2027-01-01 01:00");

        await AssertCancelledAsync("allow", false, false);
        await AssertCancelledAsync("cancel", true, false);
        await AssertCancelledAsync("cancel all", true, true, false);
        await AssertCancelledAsync("skip", false);

        var blocking = client.GetRun(skip.LastRunId!.Value);
        await blocking.SignalAsync(go, 1);
        await blocking.ResultAsync();
        await clock.SetAsync("2027-01-01 02:00");
        Assert.Equal(Times("2027-01-01 00:00", "2027-01-01 02:00"), await clock.FiringsAsync(engine, "skip"));

        async Task AssertCancelledAsync(string id, params bool[] cancelled)
        {
            Assert.Equal(cancelled.Length, (await clock.FiringsAsync(engine, id)).Length);
            await Wait.UntilAsync(
                async () => (await engine.Client.RunsOfAsync(id)).Select(run => run.Status == RunStatus.Cancelled).SequenceEqual(cancelled),
                $"the right runs of '{id}' to be cancelled");
        }
    }

    [Fact]
    public async Task An_edit_or_a_resumption_counts_from_its_own_time()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using var engine = await clock.StartAsync(_flow);
        var client = engine.Client.Workflow(_flow);
        var all = new ScheduleOptions { Missed = MissedFirings.FireAll };
        await client.ScheduleAsync("edited", "0 23 * * *", 1, all);
        await client.ScheduleAsync("paused", "0 9 * * *", 1, all);
        await client.ScheduleAsync("removed", "0 9 * * *", 1);
        await client.ScheduleAsync("witness", "0 9 * * *", 1);
        Assert.Empty((await engine.Client.PauseScheduleAsync("paused")).NextRuns);
        await engine.Client.RemoveScheduleAsync("removed");

        await clock.SetAsync("2027-01-01 12:00");
        Assert.Single(await clock.FiringsAsync(engine, "witness"));
        Assert.Equal(At("2027-01-02 09:00"), (await client.ScheduleAsync("edited", "0 9 * * *", 2, all)).NextRuns[0]);
        Assert.True((await client.ScheduleAsync("paused", "0 9 * * *", 2, all)).Paused);
        Assert.Equal(At("2027-01-02 09:00"), (await engine.Client.ResumeScheduleAsync("paused")).NextRuns[0]);
        await clock.SetAsync("2027-01-02 09:00");

        Assert.Equal(Times("2027-01-02 09:00"), await clock.FiringsAsync(engine, "edited"));
        Assert.Equal(Times("2027-01-02 09:00"), await clock.FiringsAsync(engine, "paused"));
        Assert.Empty(await engine.Client.RunsOfAsync("removed"));
        Assert.Equal(["edited", "paused", "witness"], (await client.ListSchedulesAsync()).Select(schedule => schedule.Id));
        var run = (await engine.Client.RunsOfAsync("edited")).Single();
        Assert.Equal(2, (await client.GetRun(run.RunId).GetAsync()).Input.GetInt32());
    }

    [Fact]
    public async Task A_schedule_that_cannot_fire_says_why_and_holds_up_no_other()
    {
        var clock = await ManualClock.CreateAsync("2027-01-01 00:00");
        await using (var before = await clock.StartAsync(_flow))
        {
            foreach (var (id, input) in new[] { ("invalid", -1), ("zone", 1), ("unreadable", 1), ("sound", 1) })
            {
                await before.Client.Workflow(_flow).ScheduleAsync(id, "@hourly", input);
            }
        }

        await Sql.ExecuteAsync(clock.Database, "UPDATE delphi.schedules SET timezone = 'Mars/Olympus' WHERE id = 'zone'");
        await Sql.ExecuteAsync(clock.Database, "UPDATE delphi.schedules SET cron = '@fortnightly' WHERE id = 'unreadable'");
        await clock.SetAsync("2027-01-01 01:00");
        await using var engine = await clock.StartAsync(new Flow<int, int>(
            input => input.Then("same", n => n), workflow => workflow.Validate(n => n > 0, "It must be positive.")));

        Assert.Single(await clock.FiringsAsync(engine, "sound"));
        Assert.Empty(await clock.FiringsAsync(engine, "invalid"));
        Assert.Contains("It must be positive.", (await engine.Client.GetScheduleAsync("invalid")).LastError, StringComparison.Ordinal);
        Assert.Contains("Mars/Olympus", (await engine.Client.GetScheduleAsync("zone")).LastError, StringComparison.Ordinal);
        Assert.True((await engine.Client.GetScheduleAsync("unreadable")).Paused);

        // The firing is still there for a worker that knows the zone.
        await Sql.ExecuteAsync(clock.Database, "UPDATE delphi.schedules SET timezone = 'UTC' WHERE id = 'zone'");
        Assert.Equal(Times("2027-01-01 01:00"), await clock.FiringsAsync(engine, "zone"));
        Assert.Null((await engine.Client.GetScheduleAsync("zone")).LastError);
    }
}
