using Delphi.IntegrationTests.Features.Schedules;
using Delphi.Tenancy.Sweeps;
using static Delphi.IntegrationTests.Features.Schedules.Rollout;

namespace Delphi.IntegrationTests.Tenancy.Deploys;

/// <summary>Work that an old process has drained a tenant without the code for.</summary>
public sealed class NewCodeTests
{
    private static readonly EventType<int> Counted = new("counted");

    private readonly Flow<int, int> _added = Named("added");

    [Theory]
    [InlineData(0, false)]
    [InlineData(61, false)]
    [InlineData(0, true)]
    [InlineData(61, true)]
    public async Task A_schedule_fires_once_the_new_code_runs(int drainedAfterSeconds, bool byRelease1)
    {
        await using var rollout = await CreateAsync();
        var (old, fresh) = (await rollout.StartAsync(), await rollout.StartAsync(_added));
        await fresh.For("acme").Workflow(_added).ScheduleAsync("tick", "* * * * *", 1);
        await rollout.AdvanceAsync(drainedAfterSeconds);
        await (byRelease1 ? rollout.DrainAsRelease1Async() : SettleAsync(old));
        await rollout.AdvanceAsync(61 - drainedAfterSeconds);

        await SettleAsync(fresh, old);

        Assert.Equal(RunStatus.Completed, Assert.Single(await fresh.For("acme").RunsOfAsync("tick")).Status);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_stranded_run_goes_on_once_the_new_code_runs(bool byRelease1)
    {
        await using var rollout = await CreateAsync();
        var (old, fresh) = (await rollout.StartAsync(), await rollout.StartAsync(_added));
        var run = await fresh.For("acme").Workflow(_added).StartAsync(1);
        await (byRelease1 ? rollout.DrainAsRelease1Async() : SettleAsync(old));

        await SettleAsync(fresh, old);

        Assert.Equal(RunStatus.Completed, (await run.GetAsync()).Status);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_failing_event_is_tried_again_once_the_new_code_runs(bool byRelease1)
    {
        var tries = 0;
        var triggered = new Flow<int, int>(n => n.Then("same", x => x), w => w.StartOn(Counted, n => ++tries == 1 ? throw new FormatException() : n));
        await using var rollout = await CreateAsync();
        var (old, fresh) = (await rollout.StartAsync(), await rollout.StartAsync(triggered));
        var receipt = await fresh.For("acme").PublishAsync(Counted, 1);
        await rollout.AdvanceAsync(600);
        await (byRelease1 ? rollout.DrainAsRelease1Async() : SettleAsync(old));

        await SettleAsync(fresh, old);

        Assert.Equal(EventStatus.Processed, (await fresh.For("acme").GetEventAsync(receipt.EventId)).Status);
    }

    [Fact]
    public async Task A_schedule_whose_workflow_has_gone_for_good_costs_little_and_hides_no_other()
    {
        await using var rollout = await CreateAsync();
        var (old, fresh, gone) = (await rollout.StartAsync(), await rollout.StartAsync(_added), Named("gone"));
        await (await rollout.StartAsync(gone)).For("acme").Workflow(gone).ScheduleAsync("orphan", "* * * * *", 1);
        await fresh.For("acme").Workflow(_added).ScheduleAsync("tick", "0 12 * * *", 1);
        await rollout.AdvanceAsync(10 * 3600);
        await SettleAsync(old, fresh);

        await rollout.AdvanceAsync(3600);
        Assert.Equal(0, await old.TickAsync() + await old.TickAsync(Sweep.Cron) + await fresh.TickAsync(Sweep.Cron));

        await rollout.AdvanceAsync(3600);
        await SettleAsync(old);
        await SettleAsync(fresh, old);
        Assert.Single(await fresh.For("acme").RunsOfAsync("tick"));
    }

    [Fact]
    public async Task A_deploy_that_changes_no_declaration_drains_no_idle_tenant()
    {
        await using var rollout = await CreateAsync();
        await SettleAsync(await rollout.StartAsync());

        Assert.Equal(0, await (await rollout.StartAsync(_added)).TickAsync(Sweep.Cron));
    }

    private static Flow<int, int> Named(string name) => new(n => n.Then("same", x => x), name: name);
}
