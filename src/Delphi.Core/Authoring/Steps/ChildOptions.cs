using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>How the step that runs a child workflow is named, and how the child is retried.</summary>
public sealed class ChildOptions
{
    private readonly StepOptions _step;

    private ChildOptions(StepOptions step) => _step = step;

    /// <summary>Names the step. It is otherwise the child's class name in snake case, less a final <c>Workflow</c>.</summary>
    /// <param name="name">Unique within the workflow.</param>
    public ChildOptions Name(string name)
    {
        _step.Name(name);
        return this;
    }

    /// <summary>Retries a child that fails, as an operator would: the same run goes on, and keeps what it has done. None by default.</summary>
    /// <param name="retries">How often. A child that is cancelled is not retried.</param>
    /// <param name="backoff">The wait before each; none if null.</param>
    public ChildOptions Retry(int retries, Backoff? backoff = null)
    {
        _step.Retry(retries, backoff);
        return this;
    }

    internal static NodeSpec Describe(Type workflow, NodeKind kind, Action<ChildOptions>? configure)
    {
        var spec = StepOptions.Describe(DefaultName.Of(workflow, "Workflow"), kind, step =>
        {
            step.Retry(0);
            configure?.Invoke(new(step));
        });
        return spec with { Retries = StepOptions.DefaultRetries, Backoff = null, ChildRetries = spec.Retries, ChildBackoff = spec.Backoff };
    }
}
