using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions.Waiting;

/// <summary>Has steps wait for places under their limits. A step wants them only while it is ready or running.</summary>
internal static class Places
{
    /// <summary>Gives new work the limits of its step.</summary>
    public static void Require(Transition run, Work work)
    {
        if (work.Node != Work.NoNode && run.NodeOf(work) is { Limits: { } limits } node && work.RunsStepOf(node))
        {
            work.FindsKeys = Array.Exists(limits, limit => limit.ComputesKey);
            work.Limits = work.FindsKeys ? null : InOrder(run, work, limits);
        }
    }

    /// <summary>Ends an attempt that only computed keys, and so does not count.</summary>
    public static void TakeKeys(Transition run, Work work, FlowLimit[] limits)
    {
        (work.FindsKeys, work.Limits) = (false, limits is [] ? null : InOrder(run, work, limits));
        (work.Attempt, work.Lost) = (0, 0);
        Leases.Requeue(run, work, TimeSpan.Zero);
    }

    /// <summary>Follows every event.</summary>
    public static void Update(Transition run)
    {
        foreach (var work in run.State.Work)
        {
            if (work is { Limits: not null, IsAttempted: true, IsLeased: false })
            {
                work.Ticket = work.DueAt <= run.Now && !run.State.Paused ? work.Ticket ?? NewTicket(run) : null;
            }
            else if (work is { Limits: [{ Kind: LimitKind.Throttle }], LacksPlaces: true })
            {
                // Or runs that had passed while paused would all begin as they were resumed.
                work.Ticket = run.State.Paused ? null : work.Ticket ?? NewTicket(run);
            }
        }

        if (run.Context.HasOldSnapshot)
        {
            SettleLater(run);
        }
    }

    public static void Settle(Transition run, Work work)
    {
        run.Remove(work);
        (run.Freed ??= []).AddRange(work.Freed!);

        // A run that has been retried meanwhile has asked for its permit anew.
        if (run.State is { Phase: RunPhase.Ended, Permit: not null })
        {
            run.PermitChange = PermitChange.Release;
        }
    }

    public static Ticket NewTicket(Transition run) => new(run.Now, Parks: run.Context.ParksLeft-- > 0 ? 1 : 0);

    public static Verdict Check(Transition run, RunEvent.PlaceRead read)
    {
        if (run.Find(read.Work) is not { Ticket: { } ticket } work)
        {
            return new("The work wants no place.");
        }

        var isNewlyGranted = read is { IsGranted: true, ReplacedBy: null } && work.LacksPlaces;
        work.Ticket = ticket with { Held = ticket.Held + (isNewlyGranted ? 1 : 0), Parks = ticket.Parks + 1 };
        if (read.ReplacedBy is { } other)
        {
            Admission.GiveWay(run, work, other);
        }
        else if (isNewlyGranted && work.Kind == WorkKind.Gate)
        {
            Admission.Pass(run, work);
        }
        else if (isNewlyGranted)
        {
            // Workers look for ready work at the back of the queue.
            work.DueAt = run.Now;
        }

        return Verdict.Accepted;
    }

    private static void SettleLater(Transition run)
    {
        var kept = Place.AllOf(run.State);
        var freed = run.PlacesBefore?.Keys.Where(place => kept?.ContainsKey(place) != true).Select(place => place.Limit).ToList() ?? [];
        if (freed.Count > 0 || run.PermitChange is not null)
        {
            var work = run.State.Work.Find(work => work.Kind == WorkKind.Settle) ?? run.Enqueue(WorkKind.Settle, Work.NoNode);
            (work.Freed, run.PermitChange) = ([.. freed.Union(work.Freed ?? [])], null);
        }
    }

    // One order for all, so that no two wait for each other. Keys go first, so that a key's backlog holds no place that others need.
    private static FlowLimit[] InOrder(Transition run, Work work, FlowLimit[] limits)
    {
        var own = $"{run.Definition.Workflow}/{(work.Call is { } call ? CallKeys.NameOf(call.Key) : run.NodeOf(work).Name)}";
        return [.. limits.Select(limit => limit with { Name = limit.Name ?? own }).OrderBy(limit => (limit.Key is null, limit.Kind, limit.Id))];
    }
}
