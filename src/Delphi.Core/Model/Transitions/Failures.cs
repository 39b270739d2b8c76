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
        else if (work.FindsKeys)
        {
            FailToFindKeys(run, work, failure);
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

    // A key's code would throw again. A failure without an exception is a crash or an outage, and the step has not been attempted.
    private static void FailToFindKeys(Transition run, Work work, Outcome.Failed failure)
    {
        if (Ending.HasGivenUpOn(run, work))
        {
            Ending.Drop(run, work);
        }
        else if (failure.Types is not null)
        {
            FailForGood(run, work, failure);
        }
        else
        {
            Retry(run, work, work.Lost > 1 ? MessageBackoff : null);
            work.Attempt = 0;
        }
    }

    public static void FailForGood(Transition run, Work work, Outcome.Failed failure)
    {
        run.Remove(work);
        if (work.Kind == WorkKind.Rollback)
        {
            Sagas.EndRollback(run, work, failure);
            return;
        }

        run.Record("step_failed", work, Describe(failure));
        if (work.Call is not null)
        {
            Calls.Fail(run, work, failure);
            return;
        }

        if (work.IsItemIn(run.Definition))
        {
            FanOuts.FailItem(run, work, failure.Error);
            return;
        }

        // While the run is stopping a step gets no retries, so its error is not yet its result.
        if (run.NodeOf(work).IsTried && failure.IsCatchable && run.State.Phase == RunPhase.Active)
        {
            Flow.Complete(run, work.Node, Tries.Failure(failure, work.Child));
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
