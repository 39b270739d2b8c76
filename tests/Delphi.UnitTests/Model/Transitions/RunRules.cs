using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>What must hold of a run after each event that it accepts.</summary>
internal sealed class RunRules(Definition definition, IReadOnlyDictionary<int, ReplayState>? kept)
{
    private readonly SagaRules _saga = new();
    private readonly SignalRules _signals = new();
    private readonly Dictionary<PayloadKey, string> _payloads = [];
    private readonly HashSet<(int Node, long Item)> _itemResults = [];
    private readonly KeyRules _keys = new();
    private DateTime? _deadline;
    private DateTime _notBefore;
    private int _parentOwed;

    public HistoryRules History { get; } = new(definition, kept);

    public BudgetRules Budgets { get; } = new();

    public List<HistoryRecord> Entries { get; } = [];

    public HashSet<string> Seen { get; } = [];

    public void Accept(Transition run, RunEvent happened, List<Work> before)
    {
        var reported = happened is RunEvent.Reported report ? before.Find(work => work.Id == report.Work) : null;
        _keys.Accept(run, happened, reported, History);
        run.History.ForEach(History.Add);
        Entries.AddRange(run.History);
        if (happened is RunEvent.TimePassed && run.Now >= _deadline)
        {
            History.NoteTimedOut();
        }

        Seen.UnionWith(run.History.Select(entry => entry.Type));
        Rule.Holds(Entries.Count == run.State.Sequence, "history is gapless");

        CheckResults(run, happened, reported);
        CheckSteps(run);
        CheckTime(run, happened);
        CheckPlaces(run);
        _saga.Accept(run, happened, reported, _payloads);
        _signals.Accept(run, happened, reported, before);
        Budgets.Accept(run, happened, before);

        _parentOwed += run.State.Parent is null ? 0 : run.History.Count(entry => entry.Type is "run_completed" or "run_failed" or "run_cancelled");
        _parentOwed -= reported?.Kind == WorkKind.TellParent && happened is RunEvent.Reported { Outcome: Outcome.Completed } ? 1 : 0;
        Rule.Holds(run.State.Work.Count(work => work.Kind == WorkKind.TellParent) == _parentOwed, "a parent is told of each ending");
    }

    public void CheckQuiescent(RunState state)
    {
        Rule.Holds(state.Status.HasEnded() && state.Work.Count == 0, "a run that is driven to quiescence ends, with no work left");
        Rule.Holds(!History.OwesCallback, "every ending's callback has run");
        Rule.Holds(
            state.Steps.All(step => step.IsPassed() || step is StepStatus.Pending or StepStatus.Failed or StepStatus.Cancelled),
            "no callback or handler is left under way");
    }

    private void CheckResults(Transition run, RunEvent happened, Work? reported)
    {
        switch (happened)
        {
            case RunEvent.Reported { Outcome: Outcome.Spread } when run.History.Exists(entry => entry.Type == "step_fanned_out")
                && run.State.FanOuts![reported!.Node].Done == 0:
                _itemResults.RemoveWhere(result => result.Node == reported.Node);
                break;
            case RunEvent.Reported { Outcome: Outcome.Completed completed } when reported is { IsMessage: false }:
                Rule.Holds(
                    reported.Kind is WorkKind.Item or WorkKind.Rollback || run.Payloads[PayloadKey.OutputOf(reported.Node)]
                        == (run.NodeOf(reported).IsTried ? $"{{\"output\":{completed.Output}}}" : completed.Output),
                    "a result is stored as it was reported");
                break;
        }

        foreach (var (key, value) in run.Payloads)
        {
            _payloads[key] = value;
            Rule.Holds(key.Kind != PayloadKind.ItemOutput || _itemResults.Add((key.Node, key.Item)), "an item has at most one result");
        }

        foreach (var (node, progress) in run.State.FanOuts ?? [])
        {
            var items = run.State.Work.FindAll(work => work.Kind is WorkKind.Item or WorkKind.AwaitChild && work.Node == node);
            Rule.Holds(items.Count <= definition.Nodes[node].Concurrency, "a fan-out's window is never exceeded");
            Rule.Holds(items.TrueForAll(item => !_itemResults.Contains((node, item.Item))), "an item with a result does not run again");
            Rule.Holds(
                !run.State.Work.Exists(work => work.Kind == WorkKind.Resume && work.Node == node)
                    || Enumerable.Range(0, progress.Total).All(item => _itemResults.Contains((node, item))),
                "a fan-out gathers only when every item has a result");
        }
    }

    private void CheckSteps(Transition run)
    {
        var state = run.State;
        foreach (var (node, status) in state.Steps.Index().Where(step => definition.Nodes[step.Index].IsInGraph))
        {
            var replayed = History.StateOf(node);
            Rule.Holds(
                (status == StepStatus.Completed) == (replayed == ReplayState.Completed)
                    && (status == StepStatus.Skipped) == (replayed is ReplayState.Bypassed or ReplayState.TimedOut),
                "the steps that stand are those that history, retries and forks leave standing");
            Rule.Holds(
                (status == StepStatus.WaitingOperator)
                    == state.Work.Exists(work => work is { Kind: WorkKind.Run, AwaitsOperator: true } && work.Node == node),
                "a step shows that it waits for an operator exactly while it does");
            Rule.Holds(state.Attempts[node] <= definition.Nodes[node].Retries + 1, "attempts never exceed retries + 1");
            Rule.Holds(
                state.Phase != RunPhase.Ended || status.IsPassed() || status is StepStatus.Failed or StepStatus.Cancelled,
                "no step of an ended run is left unfinished");
            Rule.Holds(
                state.Phase != RunPhase.Active || status != StepStatus.Pending
                    || definition.Nodes[node].After.Any(other => !state.Steps[other].IsPassed()),
                "a step is started as soon as it is ready");
        }

        Rule.Holds(
            !state.Paused || state.Work.TrueForAll(work => work is not { IsAttempted: true, IsLeased: false, IsMessage: false }
                || QueueRow.Of(work, definition, state) is null),
            "a paused run offers no step to workers");
    }

    private static void CheckPlaces(Transition run)
    {
        var (state, places) = (run.State, Place.AllOf(run.State)?.Keys.ToLookup(place => place.Work));
        foreach (var work in state.Work.Where(work => work is { IsAttempted: true, IsMessage: false }))
        {
            var (asked, needed) = (places?[work.Id].Count() ?? 0, work.RunsStepOf(run.NodeOf(work)) ? run.NodeOf(work).Limits?.Length ?? 0 : 0);
            Rule.Holds(!work.IsLeased || (asked, work.Ticket?.Held ?? 0) == (needed, needed), "a step runs only with all its places");
            Rule.Holds(work.IsLeased || asked == 0 || (work.DueAt <= run.Now && !state.Paused), "a step that is not ready wants no place");
        }

        var hasKey = state.Work.Exists(work => work is { Limits: [{ IsSingleton: true }], Ticket.Held: 1 });
        Rule.Holds(
            state.Phase != RunPhase.Active || hasKey == (state.Gates ?? []).Any(gate => gate.IsSingleton), "a singleton runs only with its key");
        Rule.Holds(state.Phase != RunPhase.Ended || !hasKey, "a run that has ended gives its key up");
    }

    private void CheckTime(Transition run, RunEvent happened)
    {
        var state = run.State;
        _notBefore = happened switch { RunEvent.Started started => run.Now + started.Delay, RunEvent.Retried => run.Now, _ => _notBefore };
        Rule.Holds(state.Phase != RunPhase.Active || run.Now >= _notBefore, "a delayed run does not start early");

        _deadline = state.Phase switch { RunPhase.Active => _deadline ?? run.Now + state.Timeout, RunPhase.Stopping => _deadline, _ => null };
        Rule.Holds(
            !(run.Now >= _deadline) || (state.Phase == RunPhase.Stopping
                && state.Work.TrueForAll(work => !work.IsLeased || work.IsMessage || run.NodeOf(work).IsCallback || work.Interrupted)),
            "past its timeout a run interrupts the attempts that it is still waiting for");
    }
}
