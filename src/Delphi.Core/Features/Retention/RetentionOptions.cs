using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>How long ended runs are kept.</summary>
public sealed class RetentionOptions
{
    /// <summary>How long after its end a run is purged, and how long settled actions and events are kept. By default, for ever.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "36500.00:00:00")]
    public TimeSpan? KeepEndedRunsFor { get; set; }

    /// <summary>How many runs one transaction purges. 200 by default.</summary>
    [Range(1, 10_000)]
    public int BatchSize { get; set; } = 200;
}
