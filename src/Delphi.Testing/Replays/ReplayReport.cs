namespace Delphi.Testing;

/// <summary>What new code would do to stored runs of async workflows.</summary>
public sealed class ReplayReport
{
    internal ReplayReport(int count, List<ReplayProblem> problems, List<NewStep> newSteps) =>
        (Checked, Problems, NewSteps) = (count, problems, newSteps);

    /// <summary>How many runs were checked.</summary>
    public int Checked { get; }

    /// <summary>The runs that the code would strand.</summary>
    public IReadOnlyList<ReplayProblem> Problems { get; }

    /// <summary>The steps that it would run in runs that are already past them. <c>flow.Patched</c> keeps them out.</summary>
    public IReadOnlyList<NewStep> NewSteps { get; }

    /// <summary>The counts, and then a line for each problem and each new step.</summary>
    public override string ToString() => string.Join(
        Environment.NewLine,
        Problems.Concat<object>(NewSteps).Prepend($"Runs checked: {Checked}. Problems: {Problems.Count}. New steps: {NewSteps.Count}."));
}

/// <summary>A run that new code would strand.</summary>
public sealed class ReplayProblem
{
    internal ReplayProblem(Guid runId, string workflow, string reason) => (RunId, Workflow, Reason) = (runId, workflow, reason);

    /// <summary>The run.</summary>
    public Guid RunId { get; }

    /// <summary>Its workflow's name.</summary>
    public string Workflow { get; }

    /// <summary>Where the code and the run disagree.</summary>
    public string Reason { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Workflow} {RunId}: {Reason}";
}

/// <summary>A step that new code would run in a run that is already past its place.</summary>
public sealed class NewStep
{
    internal NewStep(Guid runId, string workflow, string step) => (RunId, Workflow, Step) = (runId, workflow, step);

    /// <summary>The run.</summary>
    public Guid RunId { get; }

    /// <summary>Its workflow's name.</summary>
    public string Workflow { get; }

    /// <summary>The step's name, with its scope and count.</summary>
    public string Step { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Workflow} {RunId}: The new step '{Step}' would run.";
}
