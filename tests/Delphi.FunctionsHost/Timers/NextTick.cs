using Delphi.FunctionsHost.Metadata;

namespace Delphi.FunctionsHost.Timers;

/// <summary>When a timer is next due. The platform shares it with the timer's instance, which is started for a tick only at its time.</summary>
internal sealed class NextTick
{
    private readonly TimerSchedule _schedule;
    private long _dueTicks;

    public NextTick(FunctionInfo timer)
    {
        _schedule = TimerSchedule.Parse(timer.Schedule!)!;
        Advance();
    }

    public bool IsDue => Wait == TimeSpan.Zero;

    /// <summary>The time until it is due, but at most a minute, since a delay has a limit.</summary>
    public TimeSpan Wait =>
        TimeSpan.FromTicks(Math.Clamp(Volatile.Read(ref _dueTicks) - DateTimeOffset.UtcNow.UtcTicks, 0, TimeSpan.TicksPerMinute));

    public bool IsUnderAMinute => _schedule.After(DateTimeOffset.UtcNow) is var next && _schedule.After(next) - next < TimeSpan.FromMinutes(1);

    public void Advance() => Volatile.Write(ref _dueTicks, _schedule.After(DateTimeOffset.UtcNow).UtcTicks);
}
