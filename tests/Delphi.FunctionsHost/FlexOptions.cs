namespace Delphi.FunctionsHost;

public sealed record FlexOptions
{
    /// <summary>The options of every instance. The port is the front's, and timers tick whatever these say.</summary>
    public FunctionsHostOptions Host { get; init; } = new();

    /// <summary>How long an instance lasts with no invocation running.</summary>
    public TimeSpan IdleTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How often the scale controller looks into a queue that has no instance. Azure does not say how often it does.</summary>
    public TimeSpan ScaleInterval { get; init; } = TimeSpan.FromSeconds(1);
}
