using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Model.Transitions;

/// <summary>Attempts that end without counting, to be made again at once, at a time, or when somebody says so.</summary>
internal static class Deferrals
{
    public static void Release(Transition run, Work work, string? reason = null) => GiveBack(run, work, "released", TimeSpan.Zero, reason);

    public static void Defer(Transition run, Work work, Outcome.Deferred deferred)
    {
        GiveBack(run, work, "deferred", deferred.Delay ?? TimeSpan.Zero, deferred.Reason);
        if (deferred.Delay is not null || work.Woken)
        {
            return;
        }

        work.DueAt = null;
        if (work.Kind == WorkKind.Run)
        {
            run.State.Steps[work.Node] = StepStatus.WaitingOperator;
            run.Payloads[new(work.Node, PayloadKind.Error)] = deferred.Reason;
        }
        else if (work.Call is not null)
        {
            run.Payloads[PayloadKey.Of(work, PayloadKind.Error)] = deferred.Reason;
        }
    }

    /// <summary>An attempt under way may be about to ask for the wait that this ends, so it is told too.</summary>
    public static Verdict Wake(Transition run)
    {
        foreach (var work in run.State.Work.Where(work => work is { IsAttempted: true, IsMessage: false }))
        {
            work.Woken = work.IsLeased;
            if (work.AwaitsOperator)
            {
                Leases.Requeue(run, work, TimeSpan.Zero);
            }
        }

        return Verdict.Accepted;
    }

    private static void GiveBack(Transition run, Work work, string how, TimeSpan delay, string? reason)
    {
        if (work.IsRecorded)
        {
            run.Record(work.Kind == WorkKind.Rollback ? $"rollback_{how}" : $"step_{how}", work, reason);
        }

        Budgets.Refund(run, work);
        work.Attempt--;
        if (work.Kind == WorkKind.Run)
        {
            run.State.Attempts[work.Node] = work.Attempt;
        }

        Leases.Requeue(run, work, delay);
    }
}
