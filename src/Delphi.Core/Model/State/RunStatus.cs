using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>Where a run stands. JSON and the database spell it in upper snake case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<RunStatus>))]
public enum RunStatus
{
    /// <summary>Held back by a concurrency limit, throttle, debounce or singleton.</summary>
    Pending,

    /// <summary>Waiting for its start time.</summary>
    Delayed,

    /// <summary>Under way, sleeps and waits for signals included.</summary>
    Running,

    /// <summary>Under way, with at least one step waiting for a person.</summary>
    WaitingHuman,

    /// <summary>Starting no attempts until it is resumed.</summary>
    Paused,

    /// <summary>Failing or being cancelled, and waiting for the attempts and children still running.</summary>
    Stopping,

    /// <summary>Undoing its completed steps.</summary>
    RollingBack,

    /// <summary>Ended with an output.</summary>
    Completed,

    /// <summary>Ended with an error.</summary>
    Failed,

    /// <summary>Ended on request.</summary>
    Cancelled,
}
