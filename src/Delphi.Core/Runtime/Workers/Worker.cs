using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Rounds;
using Delphi.Store.Runs;
using Delphi.Store.Timing;

namespace Delphi.Runtime.Workers;

/// <summary>Works one tenant's queue in rounds, for one lifetime. Outcomes that arrive during a round form the next.</summary>
internal sealed class Worker(
    WorkerLifetime lifetime,
    AttemptSlots slots,
    StepIntake intake,
    WakeRequests wakeRequests,
    RoundCommitter rounds,
    RoundTurns turns,
    WorkerPacer pacer,
    LaneTracker lanes,
    Contention contention,
    MaintenanceLoop maintenance,
    TimeSpan cancellationGrace,
    TimeProvider clock)
{
    // Outcomes that cannot be stored this soon after their steps were abandoned are left to their leases.
    private static readonly TimeSpan LastRoundTimeout = TimeSpan.FromSeconds(3);

    private readonly WakeSignal _wake = new(clock);
    private bool _hasScannedSinceBusy;
    private bool _wasLarge;

    /// <summary>Raised when there is work that other processes should look at.</summary>
    public event Action? WorkLeft;

    /// <summary>Raised after each round, with the number of outcomes that it stored.</summary>
    public event Action<int>? RoundEnded;

    /// <summary>If set, is told of a backlog after each round, in place of other processes.</summary>
    public Action? OnSaturated { get; set; }

    /// <summary>How many attempts it has begun.</summary>
    public int Attempts => slots.Started;

    /// <summary>Whether it has more ready work than room.</summary>
    public bool IsSaturated { get; private set; }

    /// <summary>Whether it knows of anything that is due, now or later.</summary>
    public bool KnowsOfWork => pacer.KnowsOfWork();

    public StepIntake Intake => intake;

    public bool IsClaiming => wakeRequests.IsOpen;

    public long[] MissingCode => lanes.MissingCode;

    public Attempt? Find(Guid run, Work work) => slots.Find(run, work);

    /// <summary>Asks it to scan the queue. False if it claims no more.</summary>
    public bool TryWake(bool fullScan = false)
    {
        if (!wakeRequests.TryAdd(fullScan))
        {
            return false;
        }

        _wake.Set();
        maintenance.Wake();
        return true;
    }

    public async Task RunAsync()
    {
        slots.Changed += _wake.Set;
        intake.DeadlineAdded += _wake.Set;
        rounds.Claimed += claim => slots.Start(claim, intake, lifetime.GiveBack);
        rounds.Committed += OnCommitted;
        using var giveUp = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        await using var stopping = lifetime.StopClaiming.Register(_wake.Set);
        await using var givingBack = lifetime.GiveBack.Register(() =>
        {
            giveUp.CancelAfter(cancellationGrace + LastRoundTimeout);
            CancelAttempts();
        });
        using var endMaintenance = CancellationTokenSource.CreateLinkedTokenSource(lifetime.StopClaiming);
        var maintaining = MaintainAsync(endMaintenance.Token);
        try
        {
            while (await WorkOrWaitAsync(giveUp.Token))
            {
            }
        }
        catch (OperationCanceledException) when (lifetime.StopClaiming.IsCancellationRequested || giveUp.IsCancellationRequested)
        {
            // Postgres is away and the worker's time is up.
        }
        finally
        {
            StopClaiming();
            slots.Close();
            if (pacer.ShouldHandOver())
            {
                WorkLeft?.Invoke();
            }

            await endMaintenance.CancelAsync();
            await maintaining;
        }
    }

    // Until its first pass the maintenance keeps a drain from leaving. It does not compete with the start for a connection.
    private async Task MaintainAsync(CancellationToken cancellation)
    {
        await (lifetime.FirstStart ?? Task.CompletedTask).WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await maintenance.RunAsync(_wake.Set, cancellation);
    }

    /// <summary>False when the worker has finished.</summary>
    private async Task<bool> WorkOrWaitAsync(CancellationToken giveUp)
    {
        if (lifetime.StopClaiming.IsCancellationRequested || lifetime.GiveBack.IsCancellationRequested)
        {
            StopClaiming();
        }

        wakeRequests.ApplyTo(lanes);
        if (!slots.IsEmpty)
        {
            _hasScannedSinceBusy = false;
            lifetime.IdleStay?.NoteBusy();
        }

        var ended = slots.TakeEnded();

        // What keeps an idle drain may be a lease or a timeout that has since been done with.
        lanes.IsStale |= lifetime.IsDrain && slots.IsEmpty && !_hasScannedSinceBusy && lanes.Until(Lane.Timeouts) <= lifetime.Linger;
        var wait = UntilNextRound(slots.HasRoom || ended.Count > 0);
        if (ended.Count > 0 || wait <= TimeSpan.Zero)
        {
            await RunRoundAsync(ended, scans: wait <= TimeSpan.Zero, giveUp);
            return true;
        }

        if (slots.IsEmpty && UntilLeaving() is { } stay)
        {
            if (stay <= TimeSpan.Zero && (!IsClaiming || wakeRequests.TryClose()) && slots.TryClose())
            {
                return false;
            }

            wait = Durations.Min(wait, stay);
        }

        // It may be waiting only for a start whose outcome nobody can find out.
        await _wake.WaitAsync(wait, giveUp);
        return !giveUp.IsCancellationRequested;
    }

    private async Task RunRoundAsync(List<Attempt> ended, bool scans, CancellationToken giveUp)
    {
        var round = new Round(ended, IsClaiming)
        {
            Scans = scans,
            GoesAlone = _wasLarge || contention.WillWait,
            EndsStuckSessions = pacer.ShouldEndStuckSessions(),
        }.AssumingKnownRuns();
        var progressed = false;
        try
        {
            progressed = await turns.RunAsync(() => rounds.CommitAsync(round, slots.IsEmpty ? lifetime.StopClaiming : giveUp));
        }
        catch (OperationCanceledException) when (!giveUp.IsCancellationRequested && !slots.TryClose())
        {
            // It held nothing when the round began, but a start has claimed a step for it since.
        }

        // Quick steps that it has just begun then end in time for the next round, and not one by one.
        if (round.Claims.Count > 1)
        {
            await Task.Yield();
        }

        if (!round.LocksNothing)
        {
            _hasScannedSinceBusy = true;
            await _wake.WaitAsync(pacer.AfterRound(progressed), CancellationToken.None);
        }
    }

    private TimeSpan UntilNextRound(bool hasRoom) => IsClaiming ? pacer.UntilNextRound(hasRoom) : TimeSpan.MaxValue;

    /// <summary>How long an idle worker stays; null while it has a reason to.</summary>
    private TimeSpan? UntilLeaving()
    {
        if (!IsClaiming)
        {
            return TimeSpan.Zero;
        }

        if (!pacer.MayLeave() || maintenance.NeedsWorker)
        {
            return null;
        }

        var stay = lifetime.IdleStay?.NoteIdle() ?? TimeSpan.Zero;
        return stay > TimeSpan.Zero && lifetime.MayStayIdle() ? stay : TimeSpan.Zero;
    }

    private void OnCommitted(Round round)
    {
        _wasLarge = round.Loaded.Count >= TransactionPart.MaxSharedRuns || round.Claims.Count >= TransactionPart.MaxSharedRuns;
        intake.NoteDue(pacer.MostUrgentDue());
        RoundEnded?.Invoke(round.Ended.Count);
        contention.NoteRound(round.Deferred, IsClaiming && pacer.IsSkippingWork(slots.HasRoom));
        IsSaturated = !slots.HasRoom && pacer.IsAnyStepDue();
        if (IsSaturated && IsClaiming)
        {
            OnSaturated?.Invoke();
        }

        if (ShouldAnnounce(round))
        {
            WorkLeft?.Invoke();
        }
    }

    private bool ShouldAnnounce(Round round)
    {
        // A drain's announcement would only bring another drain with the same code, without end.
        if (round.FoundStranded && !lifetime.IsDrain)
        {
            return true;
        }

        return IsClaiming ? IsSaturated && OnSaturated is null && pacer.ShouldAnnounceBacklog() : pacer.MayAnyStepBeDue();
    }

    private void CancelAttempts()
    {
        Array.ForEach(slots.All(), attempt => attempt.Cancel(lifetime.OutcomeOfGivingBack(attempt)));
        _wake.Set();
    }

    private void StopClaiming()
    {
        var wasClaiming = wakeRequests.Close();
        wakeRequests.ApplyTo(lanes);

        // A partial scan may have passed over work that was slow to commit.
        if (wasClaiming && lifetime.StopClaiming.IsCancellationRequested && (pacer.LeavesWork() || lanes.UntilFullScan is not null))
        {
            WorkLeft?.Invoke();
        }
    }
}
