using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>How often an ordinary host with many tenants reads the wake index. A Functions app sets its timers' schedules instead.</summary>
public sealed record TimerOptions
{
    /// <summary>The period for sleeps, delays, retries and work whose hint was lost. 1 second by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.01", "1.00:00:00")]
    public TimeSpan WakePeriod { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>The period for schedules. 1 second by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.01", "1.00:00:00")]
    public TimeSpan CronPeriod { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>The period for expired leases and timeouts. 5 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.01", "1.00:00:00")]
    public TimeSpan TimeoutsPeriod { get; set; } = TimeSpan.FromSeconds(5);
}
