using Delphi.Store.Timing;

namespace Delphi.Tenancy.Alarms;

/// <summary>When an alarm is needed. Each time is a span from now.</summary>
/// <param name="RingIn">When a new one would ring.</param>
/// <param name="Latest">One that has been set already will do if it rings by then.</param>
internal readonly record struct AlarmNeed(TimeSpan RingIn, TimeSpan Latest)
{
    private static readonly TimeSpan Margin = TimeSpan.FromMilliseconds(50);

    /// <summary>One that has been set already must not be over by then.</summary>
    public TimeSpan Outlasts { get; init; }

    /// <summary>How long a new one is at least good for, so that one which rings at once still serves those who come next.</summary>
    public TimeSpan StayFor { get; init; }

    /// <summary>For a look that need not be punctual.</summary>
    public static AlarmNeed Within(TimeSpan time) => new(time, time);

    /// <summary>For work that must begin on time.</summary>
    public static AlarmNeed Before(TimeSpan due, TimeSpan lead) => new(Less(due, lead), Less(due, lead / 2)) { StayFor = lead / 2 };

    /// <summary>What is left of it after some time.</summary>
    public AlarmNeed After(TimeSpan time) => this with { RingIn = Less(RingIn, time), Latest = Less(Latest, time), Outlasts = Less(Outlasts, time) };

    /// <summary>The need that an alarm must meet to meet both.</summary>
    public AlarmNeed And(AlarmNeed? other) => other is not { } second
        ? this
        : new(Durations.Min(RingIn, second.RingIn), Durations.Min(Latest, second.Latest))
        {
            Outlasts = Durations.Max(Outlasts, second.Outlasts),
            StayFor = Durations.Max(StayFor, second.StayFor),
        };

    /// <summary>A wait that is longer than the queue allows becomes a chain, since each alarm sets the next.</summary>
    public Alarm NewAlarm(DateTime now, TimeSpan longestDelay)
    {
        var delay = Durations.Min(RingIn, longestDelay);
        return new(now + delay, now + Durations.Max(delay, Durations.Max(StayFor, Outlasts + Margin)));
    }

    private static TimeSpan Less(TimeSpan time, TimeSpan by) => Durations.Max(time - by, TimeSpan.Zero);
}
