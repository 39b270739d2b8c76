using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>When alarms ring. An alarm is a delayed queue message that wakes an app which has scaled to zero.</summary>
public sealed class AlarmOptions
{
    internal static readonly TimeSpan LongestLead = TimeSpan.FromMinutes(10);

    /// <summary>How long before work is due its alarm rings, to allow for polling and for starting an instance. 20 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.5", "00:10:00")]
    public TimeSpan Lead { get; set; } = TimeSpan.FromSeconds(20);

    /// <summary>
    /// How often an alarm rings while any tenant is busy, in case its hint was lost or its drain has died. 20 seconds by default, and never
    /// more than a lease.
    /// </summary>
    [Range(typeof(TimeSpan), "00:00:00.5", "01:00:00")]
    public TimeSpan Period { get; set; } = TimeSpan.FromSeconds(20);
}
