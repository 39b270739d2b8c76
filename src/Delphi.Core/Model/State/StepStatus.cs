using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>Where a step stands. JSON spells it in upper snake case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<StepStatus>))]
public enum StepStatus
{
    /// <summary>Waiting for the steps before it.</summary>
    Pending,

    /// <summary>Waiting for a worker, or for its next retry.</summary>
    Queued,

    /// <summary>Being attempted.</summary>
    Running,

    /// <summary>Waiting for a time.</summary>
    Sleeping,

    /// <summary>Waiting for a person's answer.</summary>
    WaitingHuman,

    /// <summary>Waiting for a signal.</summary>
    WaitingSignal,

    /// <summary>Waiting for a child run.</summary>
    WaitingChild,

    /// <summary>Done. A rollback does not change this.</summary>
    Completed,

    /// <summary>Out of retries.</summary>
    Failed,

    /// <summary>In a branch that was not taken, or a wait that timed out.</summary>
    Skipped,

    /// <summary>Not finished when its run stopped.</summary>
    Cancelled,

    /// <summary>Waiting for somebody to say whether an external action took effect.</summary>
    WaitingOperator,
}
