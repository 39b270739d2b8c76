using static Delphi.TestSupport.Dates;

namespace Delphi.IntegrationTests.Features.Schedules;

public sealed class MethodScheduleTests
{
    [Fact]
    public async Task A_late_method_and_its_step_know_the_firing_that_they_stand_for()
    {
        var method = new Method<int, DateTimeOffset?[]>(async (_, flow) =>
            [flow.ScheduledFor, flow.Now, await flow.StepAsync("when", step => Task.FromResult(step.ScheduledFor))]);
        var clock = await ManualClock.CreateAsync("2027-03-01 01:00");
        await using var engine = await clock.StartAsync(method);
        await engine.Client.Workflow(method).ScheduleAsync("s", "0 2 * * *", 0);

        await clock.SetAsync("2027-03-01 05:00");

        Assert.Single(await clock.FiringsAsync(engine, "s"));
        var times = await engine.Client.Workflow(method).GetRun((await engine.Client.GetScheduleAsync("s")).LastRunId!.Value).ResultAsync();
        Assert.Equal([At("2027-03-01 02:00"), At("2027-03-01 05:00"), At("2027-03-01 02:00")], times);
        Assert.Null((await engine.RunAsync(method, 0))[0]);
    }
}
