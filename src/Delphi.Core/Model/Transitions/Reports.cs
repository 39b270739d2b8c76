using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>Acts on how an attempt ended.</summary>
internal static class Reports
{
    public static Verdict Take(Transition run, RunEvent.Reported report)
    {
        if (Leases.Held(run, report.Work, report.Lease) is not { } work)
        {
            return Verdict.Stale;
        }

        Budgets.Report(run, work, report.Usage);
        switch (report.Outcome)
        {
            case Outcome.Completed completed:
                Complete(run, work, completed);
                break;
            case Outcome.Failed failed:
                Failures.FailAttempt(run, work, failed);
                break;

            // Only what was done, or went wrong, still matters to a run that is stopping.
            case var _ when Ending.HasGivenUpOn(run, work):
                Ending.Drop(run, work);
                break;
            case Outcome.Released released:
                Deferrals.Release(run, work, released.Reason);
                break;
            case Outcome.Overran overran:
                Leases.Overrun(run, work, overran.Error);
                break;
            case Outcome.Deferred deferred:
                Deferrals.Defer(run, work, deferred);
                break;
            case Outcome.SleepFor sleep:
                Timers.Sleep(run, work, sleep.Duration);
                break;
            case Outcome.SleepUntil sleep:
                Timers.Sleep(run, work, sleep.Instant - run.Now);
                break;
            case Outcome.Ask ask:
                Questions.Ask(run, work, ask);
                break;
            case Outcome.AwaitSignal wait:
                run.Remove(work);
                Signals.Await(run, work.Node, wait.Timeout);
                break;
            case Outcome.Keyed keyed:
                Places.TakeKeys(run, work, keyed.Limits);
                break;
            case Outcome.Spread spread:
                FanOuts.Spread(run, work, spread.Items);
                break;
            case Outcome.StartChild start:
                Children.Start(run, work, start.Child);
                break;
            case Outcome.ResumeChild resume:
                Children.Await(run, work, resume.Child);
                break;
            case Outcome.LoopAgain again:
                Flow.Repeat(run, work, again.Value);
                break;
            case Outcome.Turn turn:
                run.Remove(work);
                Turns.Apply(run, turn, work.Lease);
                break;
            case Outcome.Held:
                Turns.Hold(run, work);
                break;
            case Outcome.Stranded stranded:
                Turns.Strand(run, work, stranded.Reason);
                break;
        }

        // After the outcome, so that a step which completed is rolled back with the rest.
        if (report.Usage != default)
        {
            Budgets.Enforce(run);
        }

        return Verdict.Accepted;
    }

    private static void Complete(Transition run, Work work, Outcome.Completed completed)
    {
        run.Remove(work);
        if (work.IsMessage)
        {
            return;
        }

        run.Store(completed.Stores);
        if (work.Kind == WorkKind.Rollback)
        {
            Sagas.EndRollback(run, work, failure: null);
            return;
        }

        run.Record("step_completed", work);
        if (work.Call is not null)
        {
            Calls.Complete(run, work, completed);
            return;
        }

        if (completed.Input is { } input)
        {
            Sagas.Remember(run, work, input, completed.Output);
        }

        if (work.Kind == WorkKind.Item)
        {
            FanOuts.CompleteItem(run, work, completed.Output);
            return;
        }

        run.State.FanOuts?.Remove(work.Node);
        Signals.Consume(run, work);
        Flow.Complete(run, work.Node, run.NodeOf(work).IsTried ? Tries.Success(completed.Output) : completed.Output);
        Signals.Deliver(run);
    }
}
