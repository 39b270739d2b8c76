using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Keeps its own account of what a run has used, from its history and its reports, and holds the run to its budgets.</summary>
internal sealed class BudgetRules
{
    private Usage _used;

    /// <summary>What others have drawn on the budget that the run inherited.</summary>
    public Usage SpentElsewhere { get; set; }

    public void Accept(Transition run, RunEvent happened, List<Work> before)
    {
        var reported = happened switch { RunEvent.Reported report => report.Usage, RunEvent.Heartbeat heartbeat => heartbeat.Usage, _ => default };
        _used = _used.Plus(reported);
        if (run.State.Budgets is not { } grants)
        {
            Rule.Holds(run.State.Used == _used, "a run without a budget still adds up what its steps report");
            return;
        }

        var hasBegun = false;
        foreach (var entry in run.History.Where(entry => entry.Type is "step_started" or "step_released" or "step_deferred"))
        {
            var work = before.Find(work => work.Id == (happened is RunEvent.Claimed claim ? claim.Work : ((RunEvent.Reported)happened).Work))!;
            var (charge, sign) = (ChargeFor(run, work, entry.Attempt!.Value), entry.Type == "step_started" ? 1 : -1);
            _used = _used.Plus(new() { Steps = sign * charge.Steps, TaskExecutions = sign * charge.TaskExecutions });
            hasBegun |= sign == 1 && charge != default;
        }

        Rule.Holds(run.State.Used == _used, "what is used is what was reported and begun, less what was given back");
        Rule.Holds(grants.TrueForAll(grant => run.Context.Spent[grant.Run] == SpentUnder(grant)), "every budget above the run is drawn on");
        Rule.Holds(!hasBegun || !IsOver(default), "no attempt begins without room in every budget");
        Rule.Holds(reported == default || !IsOver(default) || run.State.Ending is not null, "a report that goes over a budget stops the run");
        if (run.History.Exists(entry => entry.Type == "budget_exceeded"))
        {
            var refused = happened is RunEvent.Claimed claimed ? before.Find(work => work.Id == claimed.Work) : null;
            var wanted = refused is null ? default : ChargeFor(run, refused, refused.Attempt + 1);
            Rule.Holds(IsOver(wanted) && run.State.Ending == RunStatus.Failed, "a run fails over its budget only if that has no room");
            Rule.Holds(refused is null || (refused.Kind != WorkKind.Rollback && !run.NodeOf(refused).IsCallback), "cleaning up needs no room");
        }

        bool IsOver(Usage more) => grants.Exists(grant => SpentUnder(grant).Plus(more) is var all
            && (all.Tokens > grant.Limits.Tokens || all.Cost > grant.Limits.Cost
                || all.Steps > grant.Limits.Steps || all.TaskExecutions > grant.Limits.TaskExecutions));
    }

    private static Usage ChargeFor(Transition run, Work work, int attempt) => (work.Kind, run.NodeOf(work).Kind) switch
    {
        (WorkKind.Run, NodeKind.Step or NodeKind.SignalHandler) => new() { Steps = attempt == 1 ? 1 : 0, TaskExecutions = 1 },
        (WorkKind.Run, NodeKind.FanOut) => new() { Steps = attempt == 1 ? 1 : 0 },
        (WorkKind.Item, _) when !run.NodeOf(work).StartsChildren => new() { TaskExecutions = 1 },
        _ => default,
    };

    private Usage SpentUnder(BudgetGrant grant) => grant.Run == Guid.AllBitsSet ? _used.Plus(SpentElsewhere) : _used;
}
