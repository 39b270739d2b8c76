using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Rerunning;

namespace Delphi.Runtime.Attempts;

/// <summary>Describes the child that an attempt starts, or the earlier one that it takes up again.</summary>
internal sealed class ChildStarts(WorkflowCatalog catalog, PayloadSerializer serializer)
{
    /// <summary>For a graph's single child.</summary>
    public Outcome Start(Claim claim, Type workflow, object? input)
    {
        var (child, kept) = (catalog.Get(workflow), KeptWork.ChildOf(claim.Run.State, claim.Work.Node));
        return Start(claim, workflow, serializer.Write(input, child.InputType, child.InputSubject), kept?.Child, kept?.IsOutdated == true);
    }

    /// <param name="claim">The attempt.</param>
    /// <param name="workflow">The child's class.</param>
    /// <param name="input">Its input.</param>
    /// <param name="kept">The child that an earlier try of the run started, unless the work itself names one.</param>
    /// <param name="isOutdated">Whether that child may have had another input.</param>
    public Outcome Start(Claim claim, Type workflow, string input, Guid? kept = null, bool isOutdated = true)
    {
        var (parent, child) = (claim.Run, RunFactory.Create(catalog.Get(workflow), input));
        if ((claim.Work.Child ?? kept) is { } earlier)
        {
            return new Outcome.ResumeChild(earlier, isOutdated ? input : null, child.Attributes);
        }

        return new Outcome.StartChild(child with
        {
            Parent = parent.Id,
            HasParentPastRelease1 = parent.Definition.IsMethod || parent.State.IsPastRelease1,
            Trace = parent.TraceId,
            Span = parent.State.Span,
            Inherited = parent.State.Budgets,
            Priority = child.Priority == Priority.Normal ? parent.State.Priority : child.Priority,
        });
    }
}
