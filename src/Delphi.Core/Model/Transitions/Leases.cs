using Delphi.Model.Definitions;
using Delphi.Model.Errors;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions;

/// <summary>Grants, extends and ends the right to attempt a piece of work.</summary>
internal static class Leases
{
    public const string Lost = "Its lease expired: the process running it died, froze or lost the database.";

    private static readonly string[] Timeout = StepErrors.NamesOf(typeof(TimeoutException));

    /// <summary>Leases the work, unless its budget has no room for it, which fails the run instead.</summary>
    public static Verdict Claim(Transition run, RunEvent.Claimed claimed)
    {
        if (run.Find(claimed.Work) is not { IsAttempted: true, IsLeased: false, LacksPlaces: false } work
            || !(work.DueAt <= run.Now)
            || (run.State.Paused && !work.IsMessage))
        {
            return new("The work is not ready.");
        }

        if (!Budgets.TryBegin(run, work))
        {
            return Verdict.Accepted;
        }

        work.Attempt++;
        (work.Lease, work.Worker, work.Woken) = (claimed.Lease, claimed.Worker?.Id, false);
        if (work.IsRecorded)
        {
            Begin(run, work, claimed.Worker?.Name);
        }

        Extend(run, work);
        if (work.Kind == WorkKind.Item)
        {
            FanOuts.FillWindow(run, work.Node);
        }

        // Keeping a fresh expiry of the lease whose row it takes over lets Postgres update that row without touching an index.
        if (run.RowsBefore.TryGetValue(work.Id, out var row) && row.Lease != 0
            && row.DueAt <= work.DueAt && row.DueAt > work.DueAt - (run.Context.Lease / 10) && QueueRow.DeadlineOf(work) is null)
        {
            work.DueAt = row.DueAt;
        }

        return Verdict.Accepted;
    }

    public static Verdict Heartbeat(Transition run, RunEvent.Heartbeat heartbeat)
    {
        if (Held(run, heartbeat.Work, heartbeat.Lease) is not { } work)
        {
            return Verdict.Stale;
        }

        run.Payloads[heartbeat.Checkpoint ?? PayloadKey.Of(work, PayloadKind.Heartbeat)] = heartbeat.Progress;
        work.HasHeartbeat |= heartbeat.Checkpoint is null;
        work.Counted = work.Worker is null ? default : work.Counted.Plus(heartbeat.Usage);
        Budgets.Report(run, work, heartbeat.Usage);
        work.Interrupted |= heartbeat.Usage != default && Budgets.Enforce(run) && Ending.HasGivenUpOn(run, work);

        // Otherwise the state stays as it is, and need not be written. A remote worker's heartbeat also stands for a renewal.
        if (work.HeartbeatBy is not null || work.Worker is not null)
        {
            work.HeartbeatBy = work.HeartbeatBy is null ? null : run.Now.After(run.NodeOf(work).HeartbeatTimeout!.Value);
            Extend(run, work);
        }

        return Verdict.Accepted;
    }

    /// <summary>The fence: only the attempt whose token the work still carries may change it.</summary>
    public static Work? Held(Transition run, int id, long lease) => run.Find(id) is { IsLeased: true } work && work.Lease == lease ? work : null;

    public static void Expire(Transition run, Work work, bool holderIsAlive)
    {
        if (work.TimesOutAt <= run.Now)
        {
            Failures.FailAttempt(run, work, TimedOut(run.NodeOf(work)));
        }
        else if (work.HeartbeatBy <= run.Now)
        {
            Failures.FailAttempt(run, work, FellSilent(run.NodeOf(work)));
        }
        else if (holderIsAlive)
        {
            Extend(run, work);
        }
        else
        {
            Lose(run, work);
        }
    }

    /// <summary>The first overrun is free, since the attempt may have begun late. It is then served first, as recovered work is.</summary>
    public static void Overrun(Transition run, Work work, string error)
    {
        if (work.Lost == 0)
        {
            work.Lost++;
            Deferrals.Release(run, work, error);
        }
        else
        {
            Failures.FailAttempt(run, work, new(error));
        }
    }

    /// <summary>Puts work back in the queue.</summary>
    public static void Requeue(Transition run, Work work, TimeSpan delay)
    {
        (work.Lease, work.Worker, work.TimesOutAt, work.HeartbeatBy, work.DueAt) = (0, null, null, null, run.Now.After(delay));
        (work.Counted, work.Stranded) = (default, null);
        if (work.Kind is WorkKind.Run or WorkKind.Resume)
        {
            run.State.Steps[work.Node] = StepStatus.Queued;
        }
    }

    public static Outcome.Failed TimedOut(NodeSpec node) => new($"It timed out after {node.Timeout}.") { Types = Timeout };

    public static Outcome.Failed FellSilent(NodeSpec node) =>
        new($"It timed out after sending no heartbeat for {node.HeartbeatTimeout}.") { Types = Timeout };

    private static void Lose(Transition run, Work work)
    {
        // A first death is followed by an attempt among others that died. Any of them may have caused the second, so it does not take a last one.
        var ranAmongRecovered = work is { Lost: 1, IsMessage: false, Worker: null };
        work.Lost++;
        if (ranAmongRecovered && work.Attempt > run.NodeOf(work).Retries && !Ending.HasGivenUpOn(run, work))
        {
            Deferrals.Release(run, work, Lost);
        }
        else
        {
            Failures.FailAttempt(run, work, new(Lost));
        }
    }

    private static void Begin(Transition run, Work work, string? worker)
    {
        var node = run.NodeOf(work);
        if (work.RunsStepOf(node))
        {
            work.TimesOutAt = node.Timeout is { } timeout ? run.Now.After(timeout) : null;
            work.HeartbeatBy = node.HeartbeatTimeout is { } silence ? run.Now.After(silence) : null;
        }

        var entry = work.Kind switch { WorkKind.Rollback => "rollback_started", WorkKind.Resume => "step_resumed", _ => "step_started" };
        run.Record(entry, work, actor: worker);
        if (work.Kind is WorkKind.Run or WorkKind.Resume)
        {
            run.State.Steps[work.Node] = StepStatus.Running;
        }

        if (work.Kind is not (WorkKind.Rollback or WorkKind.Call))
        {
            run.State.Attempts[work.Node] = Math.Max(run.State.Attempts[work.Node], work.Attempt);
        }
    }

    private static void Extend(Transition run, Work work) =>
        work.DueAt = Instants.Earliest(run.Now.After(run.Context.Lease), QueueRow.DeadlineOf(work));
}
