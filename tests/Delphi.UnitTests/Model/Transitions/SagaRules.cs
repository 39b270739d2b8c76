using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Keeps its own list of what must be undone, and holds a run's rollbacks to it.</summary>
internal sealed class SagaRules
{
    // A fan-out's items are undone together, in the place of the one that completed last.
    private readonly List<(int Node, List<string> Outputs)> _owed = [];
    private readonly Dictionary<int, List<string>> _itemsOfPass = [];
    private List<int> _waitingForPlaces = [];
    private bool _cancelAskedForRollback;

    public void Accept(Transition run, RunEvent happened, Work? reported, Dictionary<PayloadKey, string> payloads)
    {
        switch (happened)
        {
            case RunEvent.Reported { Outcome: Outcome.Spread }:
                _itemsOfPass[reported!.Node] = [];
                break;
            case RunEvent.Reported { Outcome: Outcome.Completed { Input: not null } completed }:
                var outputs = reported!.Kind == WorkKind.Item ? _itemsOfPass[reported.Node] : [];
                outputs.Add(completed.Output);
                _owed.RemoveAll(entry => entry.Outputs == outputs);
                _owed.Add((reported.Node, outputs));
                break;
            case RunEvent.PlaceRead read when run.History.Exists(entry => entry.Type == "cancel_requested"):
                // A run that never had the key must not undo anything beside the one that has it.
                _cancelAskedForRollback = !_waitingForPlaces.Contains(read.Work);
                break;
            case RunEvent.Cancelled or RunEvent.Retried:
                _cancelAskedForRollback = happened is RunEvent.Cancelled cancel && (cancel.Rollback || _cancelAskedForRollback);
                break;
        }

        if (run.History.Exists(entry => entry.Type is "rollback_completed" or "rollback_failed"))
        {
            _owed[^1].Outputs.RemoveAt(_owed[^1].Outputs.Count - 1);
            _owed.RemoveAll(entry => entry.Outputs.Count == 0);
        }

        _waitingForPlaces = [.. run.State.Work.Where(work => work.LacksPlaces).Select(work => work.Id)];
        var wanted = run.State.Ending == RunStatus.Failed || _cancelAskedForRollback;
        if (run.State.Work.Find(work => work.Kind == WorkKind.Rollback) is { } rollback)
        {
            Rule.Holds(wanted && _owed.Count > 0, "only what is owed is rolled back, and only when that is wanted");
            Rule.Holds(
                run.State.Work.TrueForAll(work => work == rollback || work.IsMessage || work.Kind == WorkKind.Gate
                    || (work.Node != Work.NoNode && run.NodeOf(work).IsCallback)),
                "a rollback runs alone, after running attempts have ended");
            Rule.Holds(
                rollback.Node == _owed[^1].Node
                    && payloads[new(rollback.Node, PayloadKind.Undo, rollback.Item)]
                        .EndsWith($":{_owed[^1].Outputs[^1]}}}", StringComparison.Ordinal),
                "rollbacks run once each, in reverse order of completion, given their own output");
        }

        Rule.Holds(run.State.Phase != RunPhase.Ended || !wanted || _owed.Count == 0, "a run that rolls back leaves nothing out");
    }
}
