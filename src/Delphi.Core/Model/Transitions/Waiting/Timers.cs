using System.Globalization;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>What the passing of time does to a run.</summary>
internal static class Timers
{
    private static readonly Verdict NothingDue = new("Nothing is due.");

    public static void Sleep(Transition run, Work attempt, TimeSpan duration)
    {
        run.Remove(attempt);
        var until = run.Now.After(duration);
        run.Add(WorkKind.Sleep, attempt.Node, until);
        run.State.Steps[attempt.Node] = StepStatus.Sleeping;
        run.Record("step_sleeping", attempt.Node, until.ToString("O", CultureInfo.InvariantCulture));
    }

    public static Verdict Fire(Transition run)
    {
        var fired = false;

        // Earliest first, so that a late sweep sees the order in which things happened.
        while (EarliestDue(run) is { } wait)
        {
            End(run, wait);
            Ending.Advance(run);
            fired = true;
        }

        return fired ? Verdict.Accepted : NothingDue;
    }

    public static Verdict RowDue(Transition run, RunEvent.RowDue due)
    {
        switch (run.Find(due.Work))
        {
            case { IsLeased: true } work when work.DueAt <= run.Now:
                Leases.Expire(run, work, due.HolderIsAlive);
                return Verdict.Accepted;
            case { Kind: WorkKind.AwaitPermit } wait:
                Admission.TakePermit(run, wait);
                return Verdict.Accepted;

            // Its backoff is over, so it now asks for its places.
            case { Limits: not null, Ticket: null } work when work.DueAt <= run.Now:
                return Verdict.Accepted;
            default:
                return NothingDue;
        }
    }

    private static Work? EarliestDue(Transition run)
    {
        Work? earliest = null;
        foreach (var work in run.State.Work)
        {
            if (!work.IsAttempted && work.DueAt <= run.Now && !(earliest?.DueAt <= work.DueAt))
            {
                earliest = work;
            }
        }

        return earliest;
    }

    private static void End(Transition run, Work wait)
    {
        switch (wait.Kind)
        {
            case WorkKind.AwaitStart:
                Admission.EndDelay(run, wait);
                break;
            case WorkKind.RunDeadline:
                Ending.TimeOut(run, wait);
                break;
            case WorkKind.Gate:
                run.Remove(wait);
                break;
            case WorkKind.Settle:
                Places.Settle(run, wait);
                break;
            case WorkKind.Sleep:
                Flow.EndWait(run, wait, "null");
                break;
            case var _ when wait.Call is not null:
                CallWaits.TimeOut(run, wait);
                break;
            default:
                run.Remove(wait);
                Flow.Skip(run, [wait.Node], run.NodeOf(wait).WaitTimeout is { } time ? $"Nothing came within {time}." : "Nothing came in time.");
                break;
        }
    }
}
