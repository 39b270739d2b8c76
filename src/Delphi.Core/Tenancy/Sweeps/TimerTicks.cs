using Delphi.Store.Timing;
using Delphi.Tenancy.Alarms;
using Microsoft.Extensions.Logging;

namespace Delphi.Tenancy.Sweeps;

/// <summary>One tick of a timer: its sweep and, for the wake timer, what falls due before the next tick.</summary>
internal sealed class TimerTicks(
    Sweeper sweeper, LookAhead ahead, AlarmSetter alarms, AlarmPolicy policy, AlarmTable table, TimeProvider clock, ILogger<AlarmSetter> logger)
{
    // A slower timer is a backstop, and to keep an instance up between its ticks would cost more than they do.
    private static readonly TimeSpan LongestPunctualPeriod = TimeSpan.FromSeconds(30);

    // What is due this soon after the next tick is not left to that, which may itself come late.
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(1);

    // A tick that is still running holds up the next.
    private static readonly TimeSpan Margin = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan AlarmPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan AlarmLostAfter = TimeSpan.FromMinutes(5);

    /// <summary>How long before it is due work must be in the index for a wake timer to be on time. Zero if that timer does not try to be.</summary>
    public static TimeSpan NoticeFor(TimeSpan? period) => period <= LongestPunctualPeriod ? period.Value + Overlap : TimeSpan.Zero;

    /// <param name="sweep">The timer.</param>
    /// <param name="untilNext">How long it is until it ticks again.</param>
    /// <param name="cancellation">Ends the tick. What it has not reached stays due.</param>
    public async Task TickAsync(Sweep sweep, TimeSpan untilNext, CancellationToken cancellation)
    {
        var isPunctual = untilNext <= LongestPunctualPeriod + Overlap;
        if (sweep != Sweep.Wake || (!isPunctual && alarms.Queue is null))
        {
            await sweeper.SweepAsync(sweep, cancellation);
            return;
        }

        var began = clock.GetTimestamp();
        var outlook = await ahead.LookAsync(previous: null, cancellation);
        await Task.WhenAll(
            sweeper.SweepAsync(sweep, cancellation),
            StayAsync(outlook, () => isPunctual ? untilNext - clock.GetElapsedTime(began) : TimeSpan.Zero, cancellation),
            RestoreAlarmAsync(outlook, cancellation));
    }

    // It need not poll: whatever is reported meanwhile is due after the next tick, or its drain would have stayed.
    private async Task StayAsync(Outlook outlook, Func<TimeSpan> untilNext, CancellationToken cancellation)
    {
        while (untilNext() is var left && outlook.Next <= left + Overlap && outlook.Next - ahead.Advance is { } wait && wait < left - Margin)
        {
            await Task.Delay(Durations.Max(wait, Margin / 5), clock, cancellation);
            outlook = await ahead.LookAsync(outlook, cancellation);
        }

        await outlook.Dispatching;
    }

    private async Task RestoreAlarmAsync(Outlook outlook, CancellationToken cancellation)
    {
        if (alarms.Queue is { } queue)
        {
            await alarms.SetAsync(outlook.AlarmNeeded(policy), AlarmPatience);
            if (await table.RemoveAsync(queue.Name, AlarmLostAfter, cancellation) is > 0 and var lost)
            {
                logger.AlarmsLost(lost, queue.Name);
            }
        }
    }
}
