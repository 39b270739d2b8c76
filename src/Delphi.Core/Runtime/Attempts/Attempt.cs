using System.Diagnostics.CodeAnalysis;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>Work that a round has leased.</summary>
/// <param name="Run">The run as it stood when the lease was granted.</param>
/// <param name="Work">The work.</param>
/// <param name="Lane">Where it was queued.</param>
/// <param name="Binding">Its code.</param>
internal sealed record Claim(LockedRun Run, Work Work, Lane Lane, Binding Binding)
{
    public (Guid Run, int Work, long Lease) Key => (Run.Id, Work.Id, Work.Lease);
}

/// <summary>One attempt, from its claim until its outcome is stored.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The source has no timer, and an abandoned step may use its token for ever.")]
internal sealed class Attempt(Claim claim, TimeSpan cancellationGrace, TimeProvider clock, Action<Attempt> onEnded)
{
    private readonly CancellationTokenSource _cancellation = new();
    private readonly long _claimedAt = clock.GetTimestamp();
    private Outcome? _cancelledAs;
    private TaskCompletionSource? _abandonment;
    private int _ended;
    private bool _hasLeftQuarantine;

    public Claim Claim => claim;

    public Guid RunId => claim.Run.Id;

    public Work Work => claim.Work;

    public NodeSpec Node => Work.SpecIn(claim.Run.Definition);

    /// <summary>Without a call's scope and count, which would give telemetry names without end.</summary>
    public string StepName => field ??= Work.IsMessage ? "(message)" : Work.Call is { } call ? CallKeys.NameOf(call.Key) : Node.Name;

    public TimeProvider Clock => clock;

    public TimeSpan Age => clock.GetElapsedTime(_claimedAt);

    public CancellationToken Cancellation => _cancellation.Token;

    /// <summary>What to report if the step gives in to its cancellation.</summary>
    public Outcome? CancelledAs => _cancelledAs;

    /// <summary>Null if the attempt recorded its own completion.</summary>
    public Outcome? Outcome { get; set; }

    /// <summary>Set once its code is about to run.</summary>
    public StepContext? Context { get; set; }

    /// <summary>Whether its run is likely to be as the claim left it, so that its outcome can be decided without a lock.</summary>
    public bool KnowsRun { get; set; }

    /// <summary>Its worker, which a transaction of the attempt's own may claim its successors for.</summary>
    public IStepTaker? Worker { get; init; }

    public bool HasEnded => Volatile.Read(ref _ended) == 1;

    public bool WasAbandoned { get; private set; }

    /// <summary>Completes when the worker goes on without a step that has ignored its cancellation.</summary>
    public Task Abandonment => AbandonmentSource.Task;

    /// <summary>Whether finishing is likely to make another step of the run ready, which can take over the slot.</summary>
    public bool MayHaveSuccessor => Work.IsOfMethod
        ? (Outcome as Outcome.Turn ?? (Outcome as Outcome.Completed)?.Next)?.Starts.Any(start => start.Call.Spec.Kind == NodeKind.Step) != false
        : Work.Kind is WorkKind.Run or WorkKind.Resume && claim.Run.Definition.Successors[Work.Node].Length > 0;

    private TaskCompletionSource AbandonmentSource =>
        LazyInitializer.EnsureInitialized(ref _abandonment, () => new(TaskCreationOptions.RunContinuationsAsynchronously));

    public RunEvent.Reported Report(Outcome outcome) => new(Work.Id, Work.Lease, outcome, Context?.UnrecordedUsage ?? default);

    /// <summary>True only the first time.</summary>
    public bool TryLeaveQuarantine() => !Interlocked.Exchange(ref _hasLeftQuarantine, true);

    public void Cancel(Outcome reportAs)
    {
        if (!HasEnded && Interlocked.CompareExchange(ref _cancelledAs, reportAs, null) is null)
        {
            _ = CancelAsync(reportAs);
        }
    }

    public void End(Outcome? outcome, bool abandoned = false)
    {
        if (Interlocked.Exchange(ref _ended, 1) == 0)
        {
            (Outcome, WasAbandoned) = (outcome, abandoned);
            onEnded(this);
        }
    }

    private async Task CancelAsync(Outcome reportAs)
    {
        // Not awaited: the token's callbacks are the user's, and may block or throw.
        _ = _cancellation.CancelAsync();
        await Task.Delay(cancellationGrace, clock);
        End(reportAs, abandoned: true);
        AbandonmentSource.SetResult();
    }
}
