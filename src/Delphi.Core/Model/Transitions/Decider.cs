using System.Diagnostics;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Methods;
using Delphi.Model.Transitions.Rerunning;
using Delphi.Model.Transitions.Waiting;

namespace Delphi.Model.Transitions;

/// <summary>The one function through which every run changes. It does no I/O and reads no clock.</summary>
internal static class Decider
{
    public static Verdict Apply(this Transition run, RunEvent happened)
    {
        var verdict = happened switch
        {
            RunEvent.Started started => Admission.Start(run, started),
            RunEvent.Forked forked => Reruns.Fork(run, forked),
            RunEvent.MethodForked forked => MethodReruns.Fork(run, forked),
            RunEvent.TimePassed => Timers.Fire(run),
            RunEvent.RowDue due => Timers.RowDue(run, due),
            RunEvent.PlaceRead read => Places.Check(run, read),
            RunEvent.Claimed claimed => Leases.Claim(run, claimed),
            RunEvent.Heartbeat heartbeat => Leases.Heartbeat(run, heartbeat),
            RunEvent.Reported reported => Reports.Take(run, reported),
            RunEvent.Woken => Deferrals.Wake(run),
            RunEvent.Signalled signalled => Signals.Receive(run, signalled),
            RunEvent.Answered answered => Questions.Answer(run, answered),
            RunEvent.CallAnswered answered => CallWaits.Answer(run, answered),
            RunEvent.MethodStrayed strayed => Turns.Stray(run, strayed),
            RunEvent.ChildEnded ended => Children.End(run, ended),
            RunEvent.Cancelled cancelled => Ending.Cancel(run, cancelled),
            RunEvent.Paused paused => Pausing.Pause(run, paused),
            RunEvent.Resumed resumed => Pausing.Resume(run, resumed),
            RunEvent.Retried retried => Reruns.Retry(run, retried),
            _ => throw new UnreachableException(),
        };

        if (verdict.IsAccepted)
        {
            Ending.Advance(run);
            Places.Update(run);
            run.HasChanged = true;
        }

        return verdict;
    }
}
