namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Drives random workflows through random orders of events.</summary>
public sealed class TransitionPropertyTests
{
    private const int DefaultSeeds = 60;

    [Theory]
    [InlineData(Features.None, "step_retrying step_released run_paused run_retried run_forked run_completed run_failed run_cancelled")]
    [InlineData(Features.Branches | Features.Loops | Features.Rollbacks, "step_skipped loop_repeated rollback_completed rollback_failed")]
    [InlineData(Features.FanOuts | Features.Loops | Features.Rollbacks, "step_fanned_out step_resumed rollback_retrying")]
    [InlineData(Features.Waits | Features.Children | Features.Policies, "step_answered step_sleeping signal_received child_started run_admitted")]
    [InlineData(Features.Budgets | Features.FanOuts | Features.Rollbacks, "usage_reported budget_exceeded rollback_completed run_completed")]
    [InlineData(Features.Deferrals | Features.FanOuts | Features.Rollbacks | Features.Policies, "step_deferred rollback_deferred run_completed")]
    [InlineData(Features.Limits | Features.FanOuts | Features.Rollbacks | Features.Policies, "run_admitted rollback_completed run_completed")]
    [InlineData(Features.Tries | Features.Loops | Features.Rollbacks, "child_retrying step_kept step_waiting rollback_failed run_completed")]
    [InlineData(Features.All, "run_completed run_retried run_forked loop_repeated rollback_completed step_deferred budget_exceeded")]
    public void Any_order_of_events_keeps_the_rules(Features features, string mustComeUp)
    {
        HashSet<string> seen = [];
        var seeds = Seeds.Take(DefaultSeeds);
        foreach (var seed in seeds)
        {
            var simulation = new Simulation(features, seed);
            simulation.Run();
            seen.UnionWith(simulation.Seen);
        }

        // Guards against a generator that no longer reaches what it is meant to.
        if (seeds.Count >= DefaultSeeds)
        {
            Assert.Empty(mustComeUp.Split(' ').Except(seen));
        }
    }
}
