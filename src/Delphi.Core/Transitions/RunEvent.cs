namespace Delphi;

/// <summary>Something that has happened to a run.</summary>
internal abstract record RunEvent
{
    public sealed record Started(TimeSpan Delay) : RunEvent;

    /// <summary>Starts a run from another's state: <paramref name="Node"/> and what depends on it run again.</summary>
    public sealed record Forked(Guid Source, RunState SourceState, int Node, string? Actor) : RunEvent;

    /// <summary>Ends the waits that are over by the transition's clock.</summary>
    public sealed record TimePassed : RunEvent;

    /// <summary>The queue says what the state cannot: a lease was not renewed, or a permit was granted.</summary>
    public sealed record RowDue(int Work, bool HolderIsAlive = false) : RunEvent;

    public sealed record Claimed(int Work, long Lease, WorkerIdentity? Worker = null) : RunEvent;

    public sealed record Reported(int Work, long Lease, Outcome Outcome, Usage Usage = default) : RunEvent;

    /// <summary>Stores progress: the work's heartbeat, or else the checkpoint with that key.</summary>
    public sealed record Heartbeat(int Work, long Lease, string Progress, Usage Usage = default, PayloadKey? Checkpoint = null) : RunEvent;

    /// <summary>What the run's deferred work was waiting for may have come.</summary>
    public sealed record Roused : RunEvent;

    public sealed record Signalled(string Name, string Data, PayloadKey? Key, string? Actor) : RunEvent;

    public sealed record Answered(int Node, string Answer, string? Actor) : RunEvent;

    /// <summary>A child has ended, with an output or else an error.</summary>
    public sealed record ChildEnded(Guid Child, string? Output, string? Error) : RunEvent;

    public sealed record Cancelled(bool Rollback, string? Reason, string? Actor) : RunEvent;

    public sealed record Paused(string? Actor) : RunEvent;

    public sealed record Resumed(string? Actor) : RunEvent;

    /// <summary>The history is needed only where <see cref="Reruns.NeedsHistory"/> says so.</summary>
    public sealed record Retried(string? Actor, IReadOnlyList<HistoryRecord> History, bool HasNewInput = false) : RunEvent;
}

/// <summary>A remote worker.</summary>
internal sealed record WorkerIdentity(Guid Id, string Name);

/// <summary>How an attempt ended.</summary>
internal abstract record Outcome
{
    /// <param name="Output">The output as JSON.</param>
    /// <param name="Input">The input as JSON, if a rollback will need it.</param>
    public sealed record Completed(string Output, string? Input = null) : Outcome;

    public sealed record Failed(string Error, bool Retry = true, string? Trace = null) : Outcome;

    /// <summary>The worker gives the work back, and the attempt does not count.</summary>
    public sealed record Released(string? Reason = null) : Outcome;

    /// <summary>It outlasted the time that its worker had.</summary>
    public sealed record Overran(string Error) : Outcome;

    /// <summary>As released, but to be claimed only after a delay or, if that is null, once it is roused.</summary>
    public sealed record Deferred(TimeSpan? Delay, string Reason) : Outcome;

    public sealed record SleepFor(TimeSpan Duration) : Outcome;

    public sealed record SleepUntil(DateTime Instant) : Outcome;

    public sealed record Ask(string Prompt) : Outcome;

    public sealed record Spread(IReadOnlyList<string> Items) : Outcome;

    public sealed record StartChild(NewRun Child) : Outcome;

    /// <summary>Waits for a child that an earlier try of the run started. Its input is given where it may have changed.</summary>
    public sealed record ResumeChild(Guid Child, string? NewInput) : Outcome;

    public sealed record LoopAgain(string Value) : Outcome;
}

/// <summary>Whether an event was taken. One that is refused changes nothing.</summary>
internal readonly record struct Verdict(string? Refusal, bool IsOverLimit = false)
{
    public static readonly Verdict Accepted = new(null);

    public static readonly Verdict Stale = new("The attempt no longer holds its lease.");

    public bool IsAccepted => Refusal is null;

    public void ThrowIfRefused()
    {
        if (Refusal is not null)
        {
            throw IsOverLimit ? new DelphiLimitException(Refusal) : new DelphiConflictException(Refusal);
        }
    }
}
