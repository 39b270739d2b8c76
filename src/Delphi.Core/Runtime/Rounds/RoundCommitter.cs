using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Leasing;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Rounds;

/// <summary>Commits a worker's rounds. It waits out an outage, and splits a round that fails over its data until the bad run fails alone.</summary>
internal sealed class RoundCommitter(
    TenantStore store, RoundRunner runner, AttemptSlots slots, LaneTracker lanes, LeaseGrace grace, bool isDrain, ILogger logger)
{
    private static readonly TimeSpan IdleDrainDeadline = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(1);

    private readonly Throttle _outageReports = new(TimeSpan.FromSeconds(30), store.Clock);

    /// <summary>Raised for each claim that has committed.</summary>
    public event Action<Claim>? Claimed;

    /// <summary>Raised after that for each round, or part of a split one.</summary>
    public event Action<Round>? Committed;

    /// <summary>Says whether the round made progress.</summary>
    public async Task<bool> CommitAsync(Round round, CancellationToken giveUp)
    {
        var began = store.Clock.GetTimestamp();

        // A drain that holds nothing leaves a broken database to a later one.
        var limit = isDrain && slots.IsEmpty ? IdleDrainDeadline : (TimeSpan?)null;
        var deadline = new RetryDeadline(limit, store.Clock, giveUp) { OnFailure = error => NoteOutage(error, began) };
        var goesAlone = round.GoesAlone || (store.IsSlowToScan && !round.LocksNothing);
        RunTransaction committed;
        try
        {
            committed = await store.CommitAsync(new Part(round, runner, goesAlone), deadline);
        }
        catch (Exception error)
        {
            lanes.RequireFullScan();
            await (round.Loaded.Count > 0 && error.IsDataError() ? IsolateAsync(round, error, giveUp) : PauseAsync(round, error, giveUp));
            return false;
        }

        grace.NoteSuccess();
        Settle(round, committed.Refused);
        Committed?.Invoke(round);
        return round.MadeProgress;
    }

    // Claims go first, so that no start takes a slot that one of them inherits.
    private void Settle(Round round, List<Guid> refused)
    {
        runner.DropClaims(round, refused);
        round.Claims.ForEach(claim => Claimed?.Invoke(claim));
        slots.Unreserve(round.Reserved);

        List<Attempt> again = [.. round.Deferred, .. refused.SelectMany(run => round.EndedByRun[run])];
        again.ForEach(attempt => attempt.KnowsRun = false);
        slots.Defer(again);
        foreach (var attempt in again.Count == 0 ? round.Ended : round.Ended.Except(again))
        {
            slots.Release(attempt);
        }
    }

    private async Task IsolateAsync(Round failed, Exception error, CancellationToken giveUp)
    {
        if (failed.Split(error) is { } parts)
        {
            foreach (var part in parts)
            {
                await CommitAsync(part, giveUp);
            }
        }
        else if (failed.Ended[0] is { Outcome: not Outcome.Failed { Retry: false } } attempt)
        {
            attempt.Outcome = Outcome.Failed.Of(new InvalidDataException($"Its result could not be stored: {error.Message}", error), retry: false);
            slots.Defer([attempt]);
        }
        else
        {
            // Not even a failure can be stored, so the run is left to its lease.
            logger.RunUnreadable(error, failed.Ended[0].RunId);
            slots.Release(failed.Ended[0]);
        }
    }

    private Task PauseAsync(Round failed, Exception error, CancellationToken giveUp)
    {
        if ((error is OperationCanceledException && giveUp.IsCancellationRequested) || (isDrain && slots.TryClose()))
        {
            return Task.FromException(error);
        }

        NoteOutage(error, store.Clock.GetTimestamp());
        slots.Defer(failed.Ended);
        return Task.Delay(PauseAfterFailure, store.Clock, giveUp);
    }

    private void NoteOutage(Exception error, long since)
    {
        grace.NoteFailure(since);
        if (_outageReports.TryPass())
        {
            logger.DatabaseAway(error, store.Tenant);
        }
    }

    private sealed class Part(Round round, RoundRunner runner, bool goesAlone) : TransactionPart
    {
        // Most scans find a run or two.
        private const int RunsInScan = 4;

        public override Flush Flush => Flush.Always;

        public override (int Runs, long Bytes)? Size { get; } =
            goesAlone ? null : (round.Ended.Count + (round.Scans ? RunsInScan : 0), round.Ended.Sum(BytesOf));

        public override bool LocksRuns => true;

        public override bool NeedsNoRead => round.LocksNothing;

        public override Statement[] Begin(RunTransaction transaction) => runner.Begin(round, transaction);

        public override Task DecideAsync(RunTransaction transaction) => runner.DecideAsync(round, transaction);

        public override void Undo() => runner.Undo(round);

        private static long BytesOf(Attempt attempt) => attempt.Outcome switch
        {
            Outcome.Completed completed => completed.Output.Length + (completed.Input?.Length ?? 0) + (completed.Next?.Size ?? 0)
                + (completed.Stores?.Values.Sum(value => (long)value.Length) ?? 0),
            Outcome.Turn turn => turn.Size,
            Outcome.Spread spread => spread.Items.Sum(item => item.Length + 1024L),
            Outcome.StartChild start => start.Child.Input.Length,
            Outcome.LoopAgain again => again.Value.Length,
            _ => 0,
        };
    }
}
