using Delphi.FunctionsHost.Listeners;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Rpc;

namespace Delphi.FunctionsHost.Timers;

/// <summary>Fires one timer by the clock, one run at a time.</summary>
internal sealed class TimerListener(FunctionInfo function, NextTick next, bool runAtOnce, ListenerSet listeners)
{
    public static InputData Tick => new() { Json = """{"IsPastDue":false,"ScheduleStatus":null}""" };

    public async Task RunAsync()
    {
        // Without the monitor, a tick whose time passed while the instance was starting is lost.
        if (!function.UseMonitor || next.IsUnderAMinute)
        {
            next.Advance();
        }

        for (var atOnce = runAtOnce; listeners.IsListening; atOnce = false)
        {
            if (atOnce || next.IsDue)
            {
                // The real host counts from a run's start, so all the occurrences that a slow run covers become one run right after it.
                next.Advance();
                await listeners.InvokeAsync(function, Tick, []);
            }
            else
            {
                // A delay drops the fraction of a millisecond.
                await listeners.PauseAsync(next.Wait + TimeSpan.FromMilliseconds(1));
            }
        }
    }
}
