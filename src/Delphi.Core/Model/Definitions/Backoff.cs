using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>How long a failed step waits before its next attempt. Each delay is varied by ±25%.</summary>
public sealed class Backoff
{
    private const double Jitter = 0.25;

    [JsonConstructor]
    internal Backoff(TimeSpan delay, double multiplier, TimeSpan maxDelay)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(delay, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(multiplier, 1);
        ArgumentOutOfRangeException.ThrowIfEqual(multiplier, double.PositiveInfinity);
        ArgumentOutOfRangeException.ThrowIfLessThan(maxDelay, delay);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(maxDelay, Instants.LongestWait);
        (Delay, Multiplier, MaxDelay) = (delay, multiplier, maxDelay);
    }

    /// <summary>The delay before the first retry.</summary>
    public TimeSpan Delay { get; }

    /// <summary>What each further retry multiplies the delay by.</summary>
    public double Multiplier { get; }

    /// <summary>Where the delay stops growing.</summary>
    public TimeSpan MaxDelay { get; }

    /// <summary>The same delay before every retry.</summary>
    /// <param name="delay">One second by default.</param>
    public static Backoff Fixed(TimeSpan? delay = null)
    {
        var each = delay ?? TimeSpan.FromSeconds(1);
        return new(each, 1, each);
    }

    /// <summary>A delay that grows with each retry.</summary>
    /// <param name="delay">The first delay; one second by default.</param>
    /// <param name="multiplier">The growth per retry.</param>
    /// <param name="maxDelay">The cap; by default 60 seconds, or <paramref name="delay"/> if that is longer.</param>
    public static Backoff Exponential(TimeSpan? delay = null, double multiplier = 2, TimeSpan? maxDelay = null)
    {
        var first = delay ?? TimeSpan.FromSeconds(1);
        return new(first, multiplier, maxDelay ?? TimeSpan.FromTicks(Math.Max(first.Ticks, TimeSpan.TicksPerMinute)));
    }

    /// <summary>The delay before retry number <paramref name="retry"/>, for a <paramref name="chance"/> between 0 and 1.</summary>
    internal TimeSpan Before(int retry, double chance)
    {
        var grown = Delay == TimeSpan.Zero ? 0 : Math.Min(Delay.TotalSeconds * Math.Pow(Multiplier, retry - 1), MaxDelay.TotalSeconds);
        return TimeSpan.FromSeconds(grown * (1 - Jitter + (2 * Jitter * chance)));
    }
}
