using System.Text.Json.Serialization;

namespace Delphi.Model.Definitions;

/// <summary>What a node does. Stored by name.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<NodeKind>))]
internal enum NodeKind
{
    Step,
    Sleep,
    Human,
    Signal,
    FirstSignal,
    Branch,
    LoopStart,
    LoopEnd,
    FanOut,
    Child,

    /// <summary>Computes the run's output, where that is not simply one step's.</summary>
    Result,

    /// <summary>An async method, which is all of its workflow's graph.</summary>
    Method,

    // These stand outside the graph: something that happens to the run starts them.
    SignalHandler,
    OnCompleted,
    OnFailed,
    OnRollbackFailed,

    /// <summary>Code for remote workers, which an async method may call.</summary>
    RemoteStep,
}

/// <summary>The frozen description of one node. Other nodes are named by their index in the definition.</summary>
internal sealed record NodeSpec
{
    /// <summary>The index that stands for the run's input.</summary>
    public const int RunInput = -1;

    public required string Name { get; init; }

    // Written even when it is the default, since reading requires it.
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required NodeKind Kind { get; init; }

    /// <summary>The nodes that must finish first. All have a lower index.</summary>
    public required int[] After { get; init; }

    /// <summary>The node whose output is this one's input unchanged, if no mapping lies between.</summary>
    public int? PassedFrom { get; init; }

    public int Retries { get; init; }

    public Backoff? Backoff { get; init; }

    /// <summary>How long one attempt may take.</summary>
    public TimeSpan? Timeout { get; init; }

    public TimeSpan? HeartbeatTimeout { get; init; }

    public bool Transactional { get; init; }

    /// <summary>What a remote worker must have to run it. Null for a step that runs beside the database.</summary>
    public string[]? Labels { get; init; }

    public bool HasRollback { get; init; }

    /// <summary>How long to wait for a person or a signal before the node is skipped.</summary>
    public TimeSpan? WaitTimeout { get; init; }

    /// <summary>Whether an attempt works that time out instead.</summary>
    public bool ComputesTimeout { get; init; }

    public string? AnswerSchema { get; init; }

    public string[]? Signals { get; init; }

    /// <summary>A branch's first arm runs from the next node up to here, and its second from here to <see cref="BranchEnd"/>.</summary>
    public int ElseStart { get; init; }

    public int BranchEnd { get; init; }

    public int LoopStart { get; init; }

    public int MaxPasses { get; init; }

    public int Concurrency { get; init; }

    /// <summary>Whether its output, or each item's, is <c>{"output"}</c> or <c>{"error"}</c>, so that a failure does not fail the run.</summary>
    public bool CollectsErrors { get; init; }

    /// <summary>Whether a fan-out's items are child workflows.</summary>
    public bool StartsChildren { get; init; }

    /// <summary>How often a child that has failed is retried. <see cref="Retries"/> is for starting it.</summary>
    public int ChildRetries { get; init; }

    public Backoff? ChildBackoff { get; init; }

    /// <summary>What each attempt of the user's step needs a place under.</summary>
    public FlowLimit[]? Limits { get; init; }

    [JsonIgnore]
    public bool IsInGraph => Kind < NodeKind.SignalHandler;

    [JsonIgnore]
    public bool IsCallback => Kind is NodeKind.OnCompleted or NodeKind.OnFailed or NodeKind.OnRollbackFailed;

    /// <summary>Whether a failure is its output, as opposed to an item's.</summary>
    [JsonIgnore]
    public bool IsTried => CollectsErrors && Kind != NodeKind.FanOut;

    /// <summary>Whether release 1 would refuse or misread it.</summary>
    [JsonIgnore]
    public bool IsPastRelease1 => IsTried || StartsChildren || ComputesTimeout || ChildRetries > 0 || ChildBackoff is not null || Limits is not null
        || Kind is NodeKind.Method or NodeKind.OnRollbackFailed;
}
