namespace Delphi.Model.State;

/// <summary>The parts of the queue, in the order in which they are served. Stored by number.</summary>
internal enum Lane : short
{
    /// <summary>Leases and run deadlines.</summary>
    Timeouts = 0,

    /// <summary>Sleeps, delayed starts and the deadlines of waits.</summary>
    Timers = 1,

    /// <summary>Steps that may be what keeps killing their process.</summary>
    Suspect = 2,

    /// <summary>Steps whose process died once.</summary>
    Recovered = 3,
    High = 4,
    Normal = 5,
    Low = 6,

    // Steps that only remote workers take. No drain looks here, so they keep no tenant awake.
    LabelledHigh = 90,
    LabelledNormal = 91,
    LabelledLow = 92,

    /// <summary>Never due: granting a permit or a place moves the row to <see cref="Timers"/>.</summary>
    Parked = 99,
}

internal static class LaneKinds
{
    /// <summary>Whether its rows are attempts to be made, each of which needs a slot.</summary>
    public static bool HoldsSteps(this Lane lane) => lane is not (Lane.Timeouts or Lane.Timers or Lane.Parked);
}
