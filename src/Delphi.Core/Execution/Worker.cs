using System.Collections.Concurrent;
using System.Diagnostics;

namespace Delphi;

/// <summary>Works one tenant's queue for one shift. Outcomes that arrive during a round form the next.</summary>
internal sealed class Worker
{
    private const int MostBytesInRound = 32 * 1024 * 1024;

    private readonly TenantStore _store;
    private readonly StepStorage _storage;
    private readonly Shift _shift;
    private readonly Action _callForHelp;
    private readonly WorkerState _state;
    private readonly WorkerPace _pace;
    private readonly DutyLoop _duties;
    private readonly ConcurrentQueue<Attempt> _ended = new();
    private readonly WakeSignal _wake = new();
    private readonly Nudges _nudges = new();
    private List<Attempt> _deferred = [];

    public Worker(StepStorage storage, WorkerTools tools, Shift shift, int slots, Action callForHelp)
    {
        (_store, _storage, _shift, _callForHelp) = (storage.Store, storage, shift, callForHelp);
        _state = new(tools, slots, new(_store.Settings.Lease), new(_store, tools.Logger), new(), new(_store.Settings.Lease), new());
        (_pace, _duties) = (new(_state, shift), new(_store, tools, shift));
    }

    /// <summary>How many attempts it has begun.</summary>
    public int Attempts { get; private set; }

    /// <summary>Whether it has more ready work than room.</summary>
    public bool IsSaturated { get; private set; }

    /// <summary>If set, is told of a backlog after each round, in place of other processes.</summary>
    public Action? OnSaturated { get; init; }

    /// <summary>Whether it knows of anything that is due, now or later.</summary>
    public bool LeavesAnything => _pace.KnowsOfWork();

    public bool IsClaiming => _nudges.AreHeard;

    public LeaseKeeper Leases => _state.Leases;

    public long[] Lacking => _state.Missing.Needs;

    /// <summary>Asks it to look at the queue. False if it claims no more.</summary>
    public bool TryNudge(bool everywhere = false)
    {
        if (!_nudges.TryAdd(everywhere))
        {
            return false;
        }

        _wake.Set();
        _duties.Nudge();
        return true;
    }

    public async Task RunAsync()
    {
        // Outcomes that cannot be stored soon after the steps were given back are left to their leases.
        using var giveUp = new CancellationTokenSource();
        await using var stopping = _shift.StopClaiming.Register(_wake.Set);
        await using var givingBack = _shift.GiveBack.Register(() =>
        {
            giveUp.CancelAfter(_state.Tools.Options.CancellationGrace + TimeSpan.FromSeconds(3));
            GiveBack();
        });
        using var endDuties = CancellationTokenSource.CreateLinkedTokenSource(_shift.StopClaiming);
        var duties = _duties.RunAsync(_wake.Set, endDuties.Token);
        try
        {
            while (await TurnAsync(giveUp.Token))
            {
            }
        }
        catch (OperationCanceledException) when (_shift.StopClaiming.IsCancellationRequested || giveUp.IsCancellationRequested)
        {
            // Postgres is away and the shift is over.
        }
        finally
        {
            StopClaiming();
            Array.ForEach(Leases.All(), Release);
            if (_pace.ShouldHandOver())
            {
                _callForHelp();
            }

            await endDuties.CancelAsync();
            await duties;
        }
    }

    /// <summary>False when the shift is over.</summary>
    private async Task<bool> TurnAsync(CancellationToken giveUp)
    {
        if (_shift.StopClaiming.IsCancellationRequested || _shift.GiveBack.IsCancellationRequested)
        {
            StopClaiming();
        }

        _nudges.PassTo(_state.Lanes);
        var ended = TakeEnded();
        if (ended.Count > 0 || (IsClaiming && _pace.UntilNextRound() <= TimeSpan.Zero))
        {
            var round = new Round(_state, ended, IsClaiming) { EndsStuckSessions = _pace.ShouldEndStuckSessions() };
            var progressed = await RunRoundAsync(round, Leases.Count == 0 ? _shift.StopClaiming : giveUp);
            await _wake.WaitAsync(_pace.AfterRound(progressed), CancellationToken.None);
            return true;
        }

        if (Leases.Count == 0 && (!IsClaiming || (_pace.MayLeave() && !_duties.NeedsWorker && _nudges.TryClose())))
        {
            return false;
        }

        await _wake.WaitAsync(IsClaiming ? _pace.UntilNextRound() : TimeSpan.MaxValue, CancellationToken.None);
        return true;
    }

    private async Task<bool> RunRoundAsync(Round round, CancellationToken giveUp)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            await _store.TransactAsync(round.RunAsync, new(_pace.Patience, giveUp, error => NoteOutage(error, began)));
        }
        catch (Exception error)
        {
            round.Undo();
            _state.Lanes.Forget();
            await (round.MayBeToBlame && error.IsAboutData() ? IsolateAsync(round, error, giveUp) : WaitOutAsync(round, error, giveUp));
            return false;
        }

        _state.Grace.NoteSuccess();
        _deferred.AddRange(round.Deferred);
        foreach (var attempt in round.Ended.Except(round.Deferred))
        {
            Release(attempt);
        }

        round.Claims.ForEach(Launch);
        _state.Contention.NoteRound(round.Deferred, IsClaiming && _pace.IsSkippingWork());
        IsSaturated = _pace.HasBacklog();
        if (IsSaturated && IsClaiming)
        {
            OnSaturated?.Invoke();
        }

        // A drain's call would only bring another drain with the same code, without end.
        if ((round.FoundStranded && _shift.Linger is null) || _pace.ShouldCallForHelp(IsSaturated && OnSaturated is null, IsClaiming))
        {
            _callForHelp();
        }

        return round.MadeProgress;
    }

    // Splits a round until the run that cannot be written fails alone.
    private async Task IsolateAsync(Round failed, Exception error, CancellationToken giveUp)
    {
        if (failed.Split(error) is { } parts)
        {
            foreach (var part in parts)
            {
                await RunRoundAsync(part, giveUp);
            }
        }
        else if (failed.Ended[0] is { Outcome: not Outcome.Failed { Retry: false } } attempt)
        {
            var cause = new InvalidDataException($"Its result could not be stored: {error.Message}", error);
            attempt.Outcome = AttemptRunner.Describe(cause, retry: false);
            _deferred.Add(attempt);
        }
        else
        {
            // Not even a failure can be stored, so the run is left to its lease.
            _state.Tools.Logger.RunUnreadable(error, failed.Ended[0].RunId);
            Release(failed.Ended[0]);
        }
    }

    private Task WaitOutAsync(Round failed, Exception error, CancellationToken giveUp)
    {
        if ((error is OperationCanceledException && giveUp.IsCancellationRequested) || (_shift.Linger is not null && Leases.Count == 0))
        {
            return Task.FromException(error);
        }

        NoteOutage(error, Stopwatch.GetTimestamp());
        _deferred.AddRange(failed.Ended);
        return Task.Delay(TimeSpan.FromSeconds(1), giveUp);
    }

    private void Launch(Claim claim)
    {
        var attempt = new Attempt(claim, _state.Tools.Options.CancellationGrace, OnEnded);
        Leases.Add(attempt);
        Attempts++;
        if (_shift.GiveBack.IsCancellationRequested)
        {
            attempt.Cancel(new Outcome.Released());
        }

        ThreadPool.UnsafeQueueUserWorkItem(
            static with => _ = with.Worker._state.Tools.Runner.RunAsync(with.Attempt, with.Worker._storage),
            (Worker: this, Attempt: attempt),
            preferLocal: false);
    }

    private void OnEnded(Attempt attempt)
    {
        if (attempt.WasAbandoned)
        {
            _state.Tools.Logger.AttemptAbandoned(attempt.RunId);
        }

        _ended.Enqueue(attempt);
        _wake.Set();
    }

    private List<Attempt> TakeEnded()
    {
        (var ended, _deferred) = (_deferred, []);
        for (var bytes = 0; bytes < MostBytesInRound && _ended.TryDequeue(out var attempt);)
        {
            if (attempt.Outcome is null)
            {
                Release(attempt);
                continue;
            }

            ended.Add(attempt);
            bytes += attempt.Outcome is Outcome.Completed completed ? completed.Output.Length : 0;
        }

        return ended;
    }

    private void Release(Attempt attempt)
    {
        attempt.Cancel(new Outcome.Released());
        Leases.Remove(attempt);
        _state.Tools.Quarantine.Leave(attempt.Claim.Lane);
    }

    private void GiveBack()
    {
        Array.ForEach(Leases.All(), attempt => attempt.Cancel(_shift.OutcomeOfGivingBack(attempt)));
        _wake.Set();
    }

    private void StopClaiming()
    {
        var wasClaiming = _nudges.Close();
        _nudges.PassTo(_state.Lanes);
        if (wasClaiming && _shift.StopClaiming.IsCancellationRequested && _pace.LeavesWork())
        {
            _callForHelp();
        }
    }

    private void NoteOutage(Exception error, long since)
    {
        _state.Grace.NoteFailure(since);
        if (_pace.ShouldReportOutage())
        {
            _state.Tools.Logger.DatabaseAway(error, _store.Tenant);
        }
    }
}
