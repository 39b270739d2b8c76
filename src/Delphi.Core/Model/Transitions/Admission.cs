using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>Takes a run through its delay, debounce, singleton, concurrency limit and throttle to its first steps.</summary>
internal static class Admission
{
    public static Verdict Start(Transition run, RunEvent.Started started)
    {
        run.Record("run_started");
        Begin(run, started.Delay);
        if (started.FirstCalls is { } calls && run.State.Phase == RunPhase.Active)
        {
            Turns.Apply(run, new(UpTo: 0) { Starts = Array.ConvertAll(calls, call => new NewCall(call)) }, lease: 0);
        }

        return Verdict.Accepted;
    }

    public static void Begin(Transition run, TimeSpan delay)
    {
        if (delay <= TimeSpan.Zero && TryWaitAtGate(run, IsBeforePermit))
        {
            return;
        }

        if (delay > TimeSpan.Zero || run.State.Permit is not null)
        {
            // A permit is asked for by a worker, so that starts never queue on the limit's lock.
            run.State.Phase = delay > TimeSpan.Zero ? RunPhase.Delayed : RunPhase.AwaitingPermit;
            run.Add(WorkKind.AwaitStart, Work.NoNode, run.Now.After(delay));
        }
        else if (!TryWaitAtGate(run, IsThrottle))
        {
            Activate(run);
        }
    }

    public static void EndDelay(Transition run, Work wait)
    {
        run.Remove(wait);
        GoOn(run, wait.DueAt);
    }

    public static void TakePermit(Transition run, Work wait)
    {
        run.Remove(wait);
        AdmitUnlessThrottled(run);
    }

    /// <summary>A debounce is then done with, a singleton's place is kept to the run's end, and a throttle's for its period.</summary>
    public static void Pass(Transition run, Work gate)
    {
        var limit = gate.Limits![0];
        if (IsThrottle(limit) && limit.Key is null)
        {
            Admit(run);
            return;
        }

        if (limit.Kind == LimitKind.Debounce)
        {
            run.Remove(gate);
        }

        GoOn(run, gate.Ticket?.Since);
    }

    /// <summary>Cancels the run for the sake of another with its key.</summary>
    public static void GiveWay(Transition run, Work gate, Guid other)
    {
        gate.Interrupted = true;
        if (run.State.Ending is null)
        {
            var reason = gate is { Limits: [{ Kind: LimitKind.SkipNewer }], LacksPlaces: true }
                ? $"It was skipped, since the run {other} had its key."
                : $"It was replaced by the newer run {other}, which has its key.";

            // A retried run may have steps to undo, but not beside the run that has the key.
            Ending.Cancel(run, new(Rollback: !gate.LacksPlaces, reason, Actor: null));
            run.State.ReplacedBy = other;
        }
    }

    private static bool IsThrottle(FlowLimit gate) => gate.Kind == LimitKind.Throttle;

    private static bool IsBeforePermit(FlowLimit gate) => !IsThrottle(gate);

    /// <param name="run">The run.</param>
    /// <param name="since">When it started, or its delay ended. That says which run is the newer, whichever a worker reaches first.</param>
    private static void GoOn(Transition run, DateTime? since)
    {
        // A throttle with a key goes before the permit, so that one key's backlog holds no permit that other keys need.
        if (TryWaitAtGate(run, gate => IsBeforePermit(gate) || gate.Key is not null, since))
        {
            return;
        }

        if (run.State.Permit is null)
        {
            AdmitUnlessThrottled(run);
            return;
        }

        run.State.Phase = RunPhase.AwaitingPermit;
        run.Add(WorkKind.AwaitPermit, Work.NoNode, dueAt: null);
        run.PermitChange = PermitChange.Request;
    }

    private static bool TryWaitAtGate(Transition run, Func<FlowLimit, bool> which, DateTime? since = null)
    {
        if (run.State.Gates?.Where(gate => which(gate) && HeldGate(run, gate.Kind) is null).MinBy(gate => gate.Kind) is not { } limit)
        {
            return false;
        }

        run.State.Gates = run.State.GatesOfRerun;
        run.State.Phase = RunPhase.AwaitingPermit;
        var gate = run.Add(WorkKind.Gate, Work.NoNode, dueAt: null);
        var ticket = Places.NewTicket(run);
        (gate.Limits, gate.Ticket) = ([limit], since < run.Now && !IsThrottle(limit) ? ticket with { Since = since.Value } : ticket);
        return true;
    }

    // A throttle's place that has its due time is from before a retry.
    private static Work? HeldGate(Transition run, LimitKind kind) =>
        run.State.Work.Find(work => work is { Kind: WorkKind.Gate, DueAt: null, Limits: [var limit] } && limit.Kind == kind);

    private static void AdmitUnlessThrottled(Transition run)
    {
        if (!TryWaitAtGate(run, IsThrottle))
        {
            Admit(run);
        }
    }

    private static void Admit(Transition run)
    {
        // Its period begins only now, or runs that it had let through could bunch up behind the permit.
        if (HeldGate(run, LimitKind.Throttle) is { } throttle)
        {
            throttle.DueAt = run.Now.After(throttle.Limits![0].Period!.Value);
        }

        run.Record("run_admitted");
        Activate(run);
    }

    private static void Activate(Transition run)
    {
        run.State.Phase = RunPhase.Active;
        if (run.State.Timeout is { } timeout)
        {
            run.Add(WorkKind.RunDeadline, Work.NoNode, run.Now.After(timeout));
        }

        Flow.StartReady(run, Enumerable.Range(0, run.Definition.Nodes.Length));
        Signals.Deliver(run);
    }
}
