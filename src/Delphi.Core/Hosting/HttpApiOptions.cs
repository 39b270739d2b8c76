using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>How the HTTP API treats requests that wait, in a host where each open request has a price.</summary>
public sealed class HttpApiOptions
{
    /// <summary>
    /// How many requests an instance is given at once. Viewers, long polls and drains then leave room for other calls. No limit by default;
    /// a Functions app takes it from host.json, or else assumes Flex Consumption's default.
    /// </summary>
    [Range(1, 1_000_000)]
    public int? Concurrency { get; set; }

    /// <summary>
    /// If set, a remote worker that has long been idle pauses between polls, for up to this long, and keeps no request open. Unset by default;
    /// 5 minutes in a Functions app with alarms. Zero for no pause.
    /// </summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan? LongestPollPause { get; set; }
}
