namespace Delphi;

/// <summary>Runs of one workflow that have the same error in the same step, ids and numbers aside.</summary>
public sealed class ErrorGroup
{
    internal ErrorGroup()
    {
    }

    /// <summary>Picks out its runs, as a filter's <see cref="RunFilter.ErrorGroup"/>.</summary>
    public string Id { get; internal init; } = "";

    /// <summary>The workflow's name.</summary>
    public string Workflow { get; internal init; } = "";

    /// <summary>The step; null for an error of the run itself, such as its timeout.</summary>
    public string? Step { get; internal init; }

    /// <summary>The first line of the error. If the runs' errors differ, it has <c>#</c> for each id and number.</summary>
    public string Error { get; internal init; } = "";

    /// <summary>How many runs there are.</summary>
    public long Count { get; internal init; }

    /// <summary>How many of them have not ended: they are retrying the step, stopping or rolling back.</summary>
    public long Active { get; internal init; }

    /// <summary>The earliest time at which one of them ended or, if it has not, last failed.</summary>
    public DateTimeOffset FirstSeenAt { get; internal init; }

    /// <summary>The latest such time.</summary>
    public DateTimeOffset LastSeenAt { get; internal init; }

    /// <summary>The newest of the runs.</summary>
    public Guid ExampleRunId { get; internal init; }

    /// <summary>The first line of that run's error.</summary>
    public string ExampleError { get; internal init; } = "";
}
