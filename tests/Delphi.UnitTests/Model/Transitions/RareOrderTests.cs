using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.Workflows;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Orders of events that a short random run is unlikely to reach.</summary>
public sealed class RareOrderTests
{
    private static readonly DateTime Noon = new(2030, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    [Fact]
    public void A_failing_run_interrupts_a_hung_sibling_at_its_timeout_and_keeps_its_error()
    {
        var run = Start(new(n => Joins.All(n.Then("fails", x => x), n.Then("hangs", x => x)).Map(_ => 0)), TimeSpan.FromMinutes(1));
        run.Apply(new RunEvent.Claimed(WorkOf(run, "hangs").Id, 1)).ThrowIfRefused();
        Fail(run, "fails");
        Assert.False(WorkOf(run, "hangs").Interrupted);

        run = Later(run, TimeSpan.FromMinutes(1));

        Assert.True(WorkOf(run, "hangs").Interrupted);
        run.Apply(new RunEvent.Cancelled(Rollback: false, null, "ada")).ThrowIfRefused();
        Assert.Contains(run.History, entry => entry is { Type: "cancel_requested", Actor: "ada" });
        run.Apply(new RunEvent.Reported(WorkOf(run, "hangs").Id, 1, new Outcome.Failed("cancelled"))).ThrowIfRefused();
        Assert.Equal((RunStatus.Failed, "Step 'fails' failed: boom"), (run.State.Status, run.State.Error));
    }

    [Fact]
    public void A_callback_held_by_a_pause_joins_the_back_of_the_queue_when_the_run_is_cancelled()
    {
        var run = Start(new(n => n.Then("fails", x => x), workflow => workflow.OnFailed((_, _, _) => Task.CompletedTask)), timeout: null);
        Fail(run, "fails");
        run.Apply(new RunEvent.Retried(null, [])).ThrowIfRefused();
        run.Apply(new RunEvent.Paused(null)).ThrowIfRefused();
        run = Later(run, TimeSpan.FromHours(1));

        run.Apply(new RunEvent.Cancelled(Rollback: false, null, null)).ThrowIfRefused();

        Assert.Equal(run.Now, run.Rows()[WorkOf(run, "on_failed").Id].DueAt);
    }

    private static Transition Start(Flow<int, int> flow, TimeSpan? timeout)
    {
        var start = new NewRun(Guid.Empty, flow.Build(new(new(), new())).Definition, "0") { Timeout = timeout };
        var run = new Transition(start.Definition, start.BlankState(), new(Noon, TimeSpan.FromMinutes(5), new(), new(0)));
        run.Apply(new RunEvent.Started(TimeSpan.Zero)).ThrowIfRefused();
        return run;
    }

    private static Transition Later(Transition run, TimeSpan by)
    {
        var next = new Transition(run.Definition, RunState.Parse(run.State.ToJson()), run.Context with { Now = run.Now + by });
        next.Apply(new RunEvent.TimePassed());
        return next;
    }

    private static void Fail(Transition run, string step)
    {
        var work = WorkOf(run, step).Id;
        run.Apply(new RunEvent.Claimed(work, 2)).ThrowIfRefused();
        run.Apply(new RunEvent.Reported(work, 2, new Outcome.Failed("boom", Retry: false))).ThrowIfRefused();
    }

    private static Work WorkOf(Transition run, string step) => run.State.Work.Single(work => work.Node == run.Definition.IndexOf(step));
}
