using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.TestSupport.History;

/// <summary>How a call passed.</summary>
/// <param name="Place">Orders the calls of a run, and those that a fork keeps.</param>
/// <param name="Attempt">The attempt that ended it; null for a wait.</param>
internal sealed record PassedCall(int Place, int? Attempt);

/// <summary>The legal moves of one of a method's calls, which are those of a graph's step but that a wait has no attempts.</summary>
internal sealed class CallReplay(NodeSpec spec, int stage)
{
    private StepReplay _step = new(spec, ReplayState.Idle);

    public NodeSpec Spec => spec;

    public int Stage => stage;

    /// <summary>Set once it has completed, or failed and been caught.</summary>
    public PassedCall? Passed { get; set; }

    /// <summary>Whether it was its fork's source that made it.</summary>
    public bool IsInherited { get; init; }

    public bool IsUndone { get; set; }

    public bool IsBusy => _step.IsBusy;

    /// <summary>Whether a retry leaves it be although it followed a step that was rolled back.</summary>
    public bool MustNotRepeat => spec.Transactional || spec.HasRollback || spec.Kind is NodeKind.Child or NodeKind.Signal;

    public void Add(HistoryRecord entry)
    {
        Rule.Holds(Passed is null, $"{entry.Type} may not happen to '{spec.Name}', which has passed");
        Rule.Holds(spec.Kind is not (NodeKind.Sleep or NodeKind.Signal or NodeKind.Human) || entry.Attempt is null, "a wait has no attempts");
        if ((spec.Kind, entry.Type) is (NodeKind.Sleep, "step_sleeping") or (NodeKind.Human, "step_waiting") or (NodeKind.Signal, "step_completed"))
        {
            // The attempt that a graph would make at this point.
            _step.Add(new(spec.Kind == NodeKind.Signal ? "step_resumed" : "step_started"));
        }

        _step.Add(entry);
    }

    public void Reset() => (_step, Passed, IsUndone) = (new(spec, ReplayState.Idle), null, false);
}
