using Delphi.Model.State;
using Delphi.Model.Transitions.Rerunning;

namespace Delphi.Model.Transitions.Events;

/// <summary>Something that has happened to a run.</summary>
internal abstract record RunEvent
{
    public sealed record Started(TimeSpan Delay, Call[]? FirstCalls = null) : RunEvent;

    /// <summary>Starts a run from another's state: <paramref name="Node"/> and what depends on it run again.</summary>
    public sealed record Forked(Guid Source, RunState SourceState, int Node, string? Actor) : RunEvent;

    /// <summary>The same for a method, from the call with that key.</summary>
    public sealed record MethodForked(Guid Source, RunState SourceState, string Key, string? Actor) : RunEvent;

    /// <summary>Ends the waits that are over by the transition's clock.</summary>
    public sealed record TimePassed : RunEvent;

    /// <summary>The queue says what the state cannot: a lease was not renewed, or a permit was granted.</summary>
    public sealed record RowDue(int Work, bool HolderIsAlive = false) : RunEvent;

    /// <summary>What the table of places says of work whose row has come due. If that is nothing new, the row is parked again.</summary>
    public sealed record PlaceRead(int Work, bool IsGranted, Guid? ReplacedBy) : RunEvent;

    public sealed record Claimed(int Work, long Lease, WorkerIdentity? Worker = null) : RunEvent;

    public sealed record Reported(int Work, long Lease, Outcome Outcome, Usage Usage = default) : RunEvent;

    /// <summary>Stores progress: the work's heartbeat, or else the checkpoint with that key.</summary>
    public sealed record Heartbeat(int Work, long Lease, string Progress, Usage Usage = default, PayloadKey? Checkpoint = null) : RunEvent;

    /// <summary>What the run's deferred work was waiting for may have come.</summary>
    public sealed record Woken : RunEvent;

    public sealed record Signalled(string Name, string Data, PayloadKey? Key, string? Actor, bool IsRequest = false) : RunEvent;

    public sealed record Answered(int Node, string Answer, string? Actor) : RunEvent;

    public sealed record CallAnswered(string Key, string Answer, string? Actor) : RunEvent;

    /// <summary>A child has ended, with an output or else an error. One that was cancelled, or whose rollback failed, is not retried.</summary>
    public sealed record ChildEnded(Guid Child, string? Output, string? Error, bool MayBeRetried = false) : RunEvent;

    /// <summary>With <paramref name="Force"/>, an async method gets no chance to clean up.</summary>
    public sealed record Cancelled(bool Rollback, string? Reason, string? Actor, bool Force = false) : RunEvent;

    /// <summary>Between its turns, a method has turned out to await something that is not the run's.</summary>
    public sealed record MethodStrayed(string Error) : RunEvent;

    public sealed record Paused(string? Actor) : RunEvent;

    public sealed record Resumed(string? Actor) : RunEvent;

    /// <summary>The history is needed only where <see cref="Reruns.NeedsHistory"/> says so.</summary>
    public sealed record Retried(string? Actor, IReadOnlyList<HistoryRecord> History, bool HasNewInput = false) : RunEvent;
}

/// <summary>A remote worker.</summary>
internal sealed record WorkerIdentity(Guid Id, string Name);
