namespace Delphi;

/// <summary>How long a workflow's steps take and how often they fail, in its newest runs.</summary>
public sealed class WorkflowStatistics
{
    internal WorkflowStatistics(int runs, IReadOnlyList<StepStatistics> steps) => (Runs, Steps) = (runs, steps);

    /// <summary>How many runs were read: the newest 1,000 that match, or fewer if their histories are very long.</summary>
    public int Runs { get; }

    /// <summary>The steps that those runs reached, in roughly that order.</summary>
    public IReadOnlyList<StepStatistics> Steps { get; }
}

/// <summary>One step of a workflow, over many runs.</summary>
public sealed class StepStatistics
{
    internal StepStatistics()
    {
    }

    /// <summary>The step's name. <c>[]</c> stands for any item of a fan-out, or any pass of a method's loop.</summary>
    public string Step { get; internal init; } = "";

    /// <summary>How often it completed.</summary>
    public int Completed { get; internal init; }

    /// <summary>How often it failed for good.</summary>
    public int Failed { get; internal init; }

    /// <summary>How many of its attempts failed and were retried.</summary>
    public int Retries { get; internal init; }

    /// <summary>The share of its ends that were failures, from 0 to 1; null if it has not ended yet.</summary>
    public double? FailureRate => Completed + Failed == 0 ? null : (double)Failed / (Completed + Failed);

    /// <summary>The median time from its first attempt to its end, retries and waits included; null if it has not ended yet.</summary>
    public double? P50Seconds { get; internal init; }

    /// <summary>The time that 95% of its ends came within.</summary>
    public double? P95Seconds { get; internal init; }
}
