using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>A paused run's ready work has no queue row, so nobody claims it. Its timers and running attempts go on.</summary>
internal static class Pausing
{
    public static Verdict Pause(Transition run, RunEvent.Paused paused)
    {
        if (run.State.Ending is not null)
        {
            return TooLate(run, "paused");
        }

        if (!run.State.Paused)
        {
            run.State.Paused = true;
            run.Record("run_paused", actor: paused.Actor);
        }

        return Verdict.Accepted;
    }

    public static Verdict Resume(Transition run, RunEvent.Resumed resumed)
    {
        if (run.State.Ending is not null)
        {
            return TooLate(run, "resumed");
        }

        if (run.State.Paused)
        {
            Lift(run);
            run.Record("run_resumed", actor: resumed.Actor);
        }

        return Verdict.Accepted;
    }

    /// <summary>Ends a pause, if there is one. The work that it held joins the back of the queue, where workers are looking.</summary>
    public static void Lift(Transition run)
    {
        if (!run.State.Paused)
        {
            return;
        }

        run.State.Paused = false;
        foreach (var work in run.State.Work.Where(work => work is { IsAttempted: true, IsLeased: false } && work.DueAt < run.Now))
        {
            work.DueAt = run.Now;
        }
    }

    private static Verdict TooLate(Transition run, string verb) => new($"The run is {run.State.Status.Spelling()}, so it cannot be {verb}.");
}
