using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Rounds;
using Delphi.Store.Timing;

namespace Delphi.Runtime.Workers;

/// <summary>Works one tenant's queue in rounds, for one lifetime. Outcomes that arrive during a round form the next.</summary>
internal sealed class Worker(
    WorkerLifetime lifetime,
    AttemptSlots slots,
    RoundCommitter rounds,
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
    private readonly WakeRequests _wakeRequests = new();

    /// <summary>Raised when there is work that other processes should look at.</summary>
    public event Action? WorkLeft;

    /// <summary>If set, is told of a backlog after each round, in place of other processes.</summary>
    public Action? OnSaturated { get; set; }

    /// <summary>How many attempts it has begun.</summary>
    public int Attempts => slots.Started;

    /// <summary>Whether it has more ready work than room.</summary>
    public bool IsSaturated { get; private set; }

    /// <summary>Whether it knows of anything that is due, now or later.</summary>
    public bool KnowsOfWork => pacer.KnowsOfWork();

    public bool IsClaiming => _wakeRequests.IsOpen;

    public long[] MissingCode => lanes.MissingCode;

    public Attempt? Find(Guid run, Work work) => slots.Find(run, work);

    /// <summary>Asks it to scan the queue. False if it claims no more.</summary>
    public bool TryWake(bool fullScan = false)
    {
        if (!_wakeRequests.TryAdd(fullScan))
        {
            return false;
        }

        _wake.Set();
        maintenance.Wake();
        return true;
    }

    public async Task RunAsync()
    {
        slots.AttemptEnded += _wake.Set;
        rounds.Committed += OnCommitted;
        using var giveUp = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        await using var stopping = lifetime.StopClaiming.Register(_wake.Set);
        await using var givingBack = lifetime.GiveBack.Register(() =>
        {
            giveUp.CancelAfter(cancellationGrace + LastRoundTimeout);
            GiveBack();
        });
        using var endMaintenance = CancellationTokenSource.CreateLinkedTokenSource(lifetime.StopClaiming);
        var maintaining = maintenance.RunAsync(_wake.Set, endMaintenance.Token);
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
            Array.ForEach(slots.All(), slots.Release);
            if (pacer.ShouldHandOver())
            {
                WorkLeft?.Invoke();
            }

            await endMaintenance.CancelAsync();
            await maintaining;
        }
    }

    /// <summary>False when the worker has finished.</summary>
    private async Task<bool> WorkOrWaitAsync(CancellationToken giveUp)
    {
        if (lifetime.StopClaiming.IsCancellationRequested || lifetime.GiveBack.IsCancellationRequested)
        {
            StopClaiming();
        }

        _wakeRequests.ApplyTo(lanes);
        var ended = slots.TakeEnded();
        if (ended.Count > 0 || UntilNextRound() <= TimeSpan.Zero)
        {
            var round = new Round(ended, IsClaiming) { EndsStuckSessions = pacer.ShouldEndStuckSessions() };
            var progressed = await rounds.CommitAsync(round, slots.IsEmpty ? lifetime.StopClaiming : giveUp);
            await _wake.WaitAsync(pacer.AfterRound(progressed), CancellationToken.None);
            return true;
        }

        if (slots.IsEmpty && (!IsClaiming || TryLeave()))
        {
            return false;
        }

        await _wake.WaitAsync(UntilNextRound(), CancellationToken.None);
        return true;
    }

    private TimeSpan UntilNextRound() => IsClaiming ? pacer.UntilNextRound(slots.HasRoom) : TimeSpan.MaxValue;

    private bool TryLeave() => pacer.MayLeave() && !maintenance.NeedsWorker && _wakeRequests.TryClose();

    private void OnCommitted(Round round)
    {
        round.Claims.ForEach(claim => slots.Start(claim, lifetime.GiveBack));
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

        return IsClaiming ? IsSaturated && OnSaturated is null && pacer.ShouldAnnounceBacklog() : pacer.IsAnyStepDue();
    }

    private void GiveBack()
    {
        Array.ForEach(slots.All(), attempt => attempt.Cancel(lifetime.OutcomeOfGivingBack(attempt)));
        _wake.Set();
    }

    private void StopClaiming()
    {
        var wasClaiming = _wakeRequests.Close();
        _wakeRequests.ApplyTo(lanes);
        if (wasClaiming && lifetime.StopClaiming.IsCancellationRequested && pacer.LeavesWork())
        {
            WorkLeft?.Invoke();
        }
    }
}
