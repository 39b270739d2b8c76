using Delphi.Store.Timing;

namespace Delphi.Tenancy.Alarms;

/// <summary>When an alarm is needed. Each time is a span from now.</summary>
/// <param name="RingIn">When a new one would ring.</param>
/// <param name="Latest">One that has been set already will do if it rings by then.</param>
/// <param name="StayFor">How long a new one is at least good for, so that one which rings at once still serves those who come next.</param>
internal readonly record struct AlarmNeed(TimeSpan RingIn, TimeSpan Latest, TimeSpan StayFor)
{
    /// <summary>For a look that need not be punctual.</summary>
    public static AlarmNeed Within(TimeSpan time) => new(time, time, TimeSpan.Zero);

    /// <summary>For work that must begin on time.</summary>
    public static AlarmNeed Before(TimeSpan due, TimeSpan lead) => new AlarmNeed(due, due + (lead / 2), TimeSpan.Zero).After(lead) with
    {
        StayFor = lead / 2,
    };

    /// <summary>What is left of it after some time.</summary>
    public AlarmNeed After(TimeSpan time) =>
        new(Durations.Max(RingIn - time, TimeSpan.Zero), Durations.Max(Latest - time, TimeSpan.Zero), StayFor);

    /// <summary>The need that an alarm must meet to meet both.</summary>
    public AlarmNeed And(AlarmNeed? other) => other is not { } second
        ? this
        : new(Durations.Min(RingIn, second.RingIn), Durations.Min(Latest, second.Latest), Durations.Max(StayFor, second.StayFor));

    /// <summary>A wait that is longer than the queue allows becomes a chain, since each alarm sets the next.</summary>
    public Alarm NewAlarm(DateTime now, TimeSpan longestDelay)
    {
        var delay = Durations.Min(RingIn, longestDelay);
        return new(now + delay, now + Durations.Max(delay, StayFor));
    }
}
