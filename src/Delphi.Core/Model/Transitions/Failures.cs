using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>The one path by which an attempt fails, be it by an exception, a timeout or a dead worker.</summary>
internal static class Failures
{
    private static readonly Backoff MessageBackoff = Backoff.Exponential();

    public static void FailAttempt(Transition run, Work work, Outcome.Failed failure)
    {
        if (work.IsMessage)
        {
            Retry(run, work, MessageBackoff);
        }
        else if (work.Interrupted)
        {
            Ending.Drop(run, work);
        }
        else if (work.Kind == WorkKind.Turn)
        {
            RetryTurn(run, work, failure);
        }
        else if (failure.Retry && work.Attempt <= run.NodeOf(work).Retries && !Ending.HasGivenUpOn(run, work))
        {
            run.Record(work.Kind == WorkKind.Rollback ? "rollback_retrying" : "step_retrying", work, Describe(failure));
            if (work.Kind is WorkKind.Run or WorkKind.Resume or WorkKind.Call)
            {
                run.Payloads[new(work.Node, PayloadKind.Error, work.Call is null ? 0 : work.Item)] = failure.Error;
            }

            Retry(run, work, run.NodeOf(work).Backoff);
        }
        else
        {
            FailForGood(run, work, failure);
        }
    }

    // What a method throws is part of its turn's outcome. So this is a crash or an outage, which never ends a run.
    private static void RetryTurn(Transition run, Work turn, Outcome.Failed failure)
    {
        if (Ending.HasGivenUpOn(run, turn))
        {
            Ending.Drop(run, turn);
            return;
        }

        run.Record("method_interrupted", Describe(failure));
        Retry(run, turn, turn.Attempt > 1 ? MessageBackoff : null);
    }

    private static void FailForGood(Transition run, Work work, Outcome.Failed failure)
    {
        run.Remove(work);
        if (work.Kind == WorkKind.Rollback)
        {
            Sagas.EndRollback(run, work, Describe(failure));
            return;
        }

        run.Record("step_failed", work, Describe(failure));
        if (work.Call is not null)
        {
            Calls.Fail(run, work, failure);
            return;
        }

        if (work.Kind == WorkKind.Item)
        {
            FanOuts.FailItem(run, work, failure.Error);
            return;
        }

        // A handler gets its signal again when the run is retried. A wait that could not read its signal must not.
        if (run.NodeOf(work).Kind == NodeKind.SignalHandler || failure.Retry)
        {
            Signals.PutBack(run, work);
        }
        else
        {
            Signals.Consume(run, work);
        }

        Flow.Fail(run, work.Node, failure.Error);
    }

    private static void Retry(Transition run, Work work, Backoff? backoff) =>
        Leases.Requeue(run, work, backoff?.Before(work.Attempt, run.Context.Random.NextDouble()) ?? TimeSpan.Zero);

    public static string Describe(Outcome.Failed failure) => failure.Trace is null ? failure.Error : $"{failure.Error}\n{failure.Trace}";
}
