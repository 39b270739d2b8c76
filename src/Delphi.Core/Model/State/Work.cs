using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi.Model.State;

/// <summary>Stored by number.</summary>
internal enum WorkKind
{
    // A worker claims these and makes an attempt.
    Run = 0,
    Item = 1,

    /// <summary>A node's second half: taking its signal, or gathering its fan-out's results.</summary>
    Resume = 2,
    Rollback = 3,

    // A transition locks one run only, so what one run tells another is work of its own.
    TellParent = 4,
    CancelChild = 5,

    /// <summary>Gives an async method what has happened since its last turn, and takes the calls that it makes.</summary>
    Turn = 6,

    /// <summary>A method's step, or the start of its child.</summary>
    Call = 7,

    // These only wait.
    Sleep = 20,
    AwaitHuman = 21,
    AwaitSignal = 22,
    AwaitChild = 23,
    AwaitStart = 24,
    AwaitPermit = 25,
    RunDeadline = 26,

    /// <summary>Waits for a place under one of the run's <see cref="RunState.Gates"/>, and then holds it.</summary>
    Gate = 27,

    /// <summary>Passes on the places, and the permit, that a transaction gave up without seeing who waits for them.</summary>
    Settle = 28,
}

/// <summary>One thing that a run has queued, is running or is waiting for.</summary>
internal sealed class Work
{
    /// <summary>The node of work that belongs to the run as a whole.</summary>
    public const int NoNode = -1;

    /// <summary>Unique among the run's present work. It is reused, so only a lease identifies an attempt.</summary>
    public int Id { get; init; }

    public WorkKind Kind { get; init; }

    public int Node { get; init; }

    /// <summary>A fan-out's item, a signal's number, which of its node's completions a rollback undoes, a callback's ending, or a call.</summary>
    public int Item { get; init; }

    public int Attempt { get; set; }

    /// <summary>How many attempts ended with their lease running out. The first to outlast its drain counts too.</summary>
    public int Lost { get; set; }

    /// <summary>The fencing token of the attempt under way, or 0.</summary>
    public long Lease { get; set; }

    /// <summary>When it may be claimed, or its wait ends. For a lease, the earliest it can expire: renewals touch only the queue.</summary>
    public DateTime? DueAt { get; set; }

    public DateTime? TimesOutAt { get; set; }

    public DateTime? HeartbeatBy { get; set; }

    public bool HasHeartbeat { get; set; }

    /// <summary>The attempt under way should be cancelled.</summary>
    public bool Interrupted { get; set; }

    /// <summary>The attempt under way may not wait to be woken, since it already has been.</summary>
    [JsonPropertyName("roused")]
    public bool Woken { get; set; }

    /// <summary>The remote worker that holds the lease, if one does.</summary>
    public Guid? Worker { get; set; }

    /// <summary>What that worker's heartbeats have reported in this attempt. It sends totals, so a repeated request counts once.</summary>
    public Usage Counted { get; set; }

    /// <summary>The child that it waits for or tells something, or that it is to take up again.</summary>
    public Guid? Child { get; set; }

    /// <summary>How often that child has been retried.</summary>
    public int ChildRetries { get; set; }

    public FailedRollback? FailedRollback { get; set; }

    /// <summary>What it needs a place under, in the order of asking.</summary>
    public FlowLimit[]? Limits { get; set; }

    /// <summary>The limits whose places it is to pass on.</summary>
    public FlowLimit[]? Freed { get; set; }

    /// <summary>Its next attempt only computes the keys of its limits.</summary>
    public bool FindsKeys { get; set; }

    /// <summary>Null while it neither holds a place nor waits for one.</summary>
    public Ticket? Ticket { get; set; }

    /// <summary>The run's error at the time, for work that reports it. A retry may since have cleared the run's own.</summary>
    public string? Error { get; set; }

    /// <summary>What an async method asked for, if that is what this is.</summary>
    public Call? Call { get; init; }

    /// <summary>A cancelled method began it, so it goes on although the run is stopping.</summary>
    public bool IsCleanup { get; set; }

    /// <summary>It waits for the method's next turn: a step whose code has not been reached, or a wait whose time is up.</summary>
    public bool IsHeld { get; set; }

    /// <summary>Why the last process to try it could not replay the method.</summary>
    public string? Stranded { get; set; }

    [JsonIgnore]
    public bool IsAttempted => Kind < WorkKind.Sleep;

    [JsonIgnore]
    public bool IsLeased => Lease != 0;

    [JsonIgnore]
    public bool AwaitsOperator => IsAttempted && DueAt is null && !IsHeld;

    [JsonIgnore]
    public bool IsMessage => Kind is WorkKind.TellParent or WorkKind.CancelChild;

    /// <summary>Whether history shows its attempts.</summary>
    [JsonIgnore]
    public bool IsRecorded => !IsMessage && Kind != WorkKind.Turn && !FindsKeys;

    [JsonIgnore]
    public bool IsOfMethod => Kind == WorkKind.Turn || Call is not null;

    /// <summary>When its wait, or its backoff before a retry, ends.</summary>
    [JsonIgnore]
    public DateTime? WaitsUntil => !IsAttempted || (!IsLeased && (Attempt > 0 || ChildRetries > 0)) ? DueAt : null;

    /// <summary>The limit under which it waits for a place, if it does.</summary>
    [JsonIgnore]
    public FlowLimit? AwaitedLimit => Ticket is { } ticket ? Limits!.ElementAtOrDefault(ticket.Held) : null;

    [JsonIgnore]
    public bool LacksPlaces => Limits is not null && Ticket?.Held != Limits.Length;

    /// <summary>Whether its queue row waits to be woken: for a place or, where it holds a singleton's, for a newer run that wants it.</summary>
    [JsonIgnore]
    public bool IsParked => Ticket is { Parks: > 0 } && (LacksPlaces || (Limits![0].IsSingleton && !Interrupted));

    [JsonIgnore]
    public int WatchedPosition => Math.Min(Ticket?.Held ?? 0, (Limits?.Length ?? 0) - 1);

    public Work Copy() => (Work)MemberwiseClone();

    public NodeSpec SpecIn(Definition definition) => Call?.Spec ?? definition.Nodes[Node];

    public string NameIn(Definition definition) => Call?.Key ?? definition.Nodes[Node].Name;

    /// <summary>Whether it is a fan-out's item, or waits for the child that is one.</summary>
    public bool IsItemIn(Definition definition) => Kind == WorkKind.Item || (Kind == WorkKind.AwaitChild && SpecIn(definition).StartsChildren);

    /// <summary>Whether an attempt runs the user's step, and so is subject to its timeouts and its transaction.</summary>
    public bool RunsStepOf(NodeSpec node) => Kind switch
    {
        _ when FindsKeys => false,
        WorkKind.Item => !node.StartsChildren,
        WorkKind.Rollback => true,
        WorkKind.Run => node.Kind != NodeKind.FanOut,
        WorkKind.Call => node.Kind == NodeKind.Step,
        _ => false,
    };
}
