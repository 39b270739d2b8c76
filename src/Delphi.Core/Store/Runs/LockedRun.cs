using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;

namespace Delphi.Store.Runs;

/// <summary>A run that a transaction holds, or is creating.</summary>
internal sealed record LockedRun(Guid Id, string Tenant, Transition Transition, DateTime CreatedAt, Guid? Trace)
{
    /// <summary>The run's input, where it was small enough to come along.</summary>
    public string? Input { get; init; }

    public NewRun? New { get; init; }

    /// <summary>The state as it was read.</summary>
    public string? StoredState { get; init; }

    /// <summary>Whether it was remembered rather than locked, and so is written only if it still has <see cref="StoredState"/>.</summary>
    public bool IsAssumed { get; init; }

    /// <summary>The state as it is written. No event may be applied once this has been read.</summary>
    public string NewState => field ??= State.ToJson();

    /// <summary>Whether its row must be written. A checkpoint, for one, changes only payloads.</summary>
    public bool HasNewState => Transition.History.Count > 0 || NewState != StoredState;

    public Guid TraceId => Trace ?? Id;

    public Definition Definition => Transition.Definition;

    public RunState State => Transition.State;

    /// <summary>When the run or one of its attempts times out. A lease alone does not count: its holder renews it or gives it up.</summary>
    public DateTime? EarliestDeadline()
    {
        DateTime? earliest = null;
        foreach (var work in State.Work)
        {
            earliest = Instants.Earliest(earliest, work.Kind == WorkKind.RunDeadline ? work.DueAt : QueueRow.DeadlineOf(work));
        }

        return earliest;
    }

    public Verdict Apply(RunEvent happened) => Transition.Apply(happened);

    /// <summary>False if a budget ran out at this claim, or at an earlier one, which dropped the work.</summary>
    public bool TryClaim(Work work, long lease, WorkerIdentity? worker = null) =>
        Transition.Find(work.Id) == work && Apply(new RunEvent.Claimed(work.Id, lease, worker)).IsAccepted && work.IsLeased;
}
