using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Keeps its own record of the key and the child that each piece of work has been given, and holds retries to it.</summary>
internal sealed class KeyRules
{
    // For each node, how often each loop around it has gone round, by the loop's last node.
    private readonly Dictionary<int, SortedDictionary<int, int>> _passes = [];
    private readonly Dictionary<Piece, string> _keys = [];
    private readonly Dictionary<Piece, string> _children = [];
    private readonly HashSet<string> _given = [];
    private readonly HashSet<Piece> _completed = [];
    private readonly HashSet<int> _undone = [];

    /// <summary>Called before <paramref name="history"/> has the event's entries.</summary>
    public void Accept(Transition run, RunEvent happened, Work? reported, HistoryRules history)
    {
        if (happened is RunEvent.Claimed claimed && run.Find(claimed.Work) is { IsLeased: true, IsMessage: false } work
            && work.RunsStepOf(run.NodeOf(work)) && work.Kind != WorkKind.Rollback)
        {
            var key = run.State.KeyOf(Guid.Empty, work);
            if (_keys.TryAdd(PieceOf(work), key))
            {
                Rule.Holds(_given.Add(key), "no two pieces of work share a key, and one that was rolled back gets a new one");
            }

            Rule.Holds(_keys[PieceOf(work)] == key, "work that was not rolled back keeps its key");
        }

        if (happened is RunEvent.Reported { Outcome: Outcome.Completed } && reported is { Kind: WorkKind.Rollback })
        {
            Rule.Holds(_given.Add(run.State.KeyOf(Guid.Empty, reported)), "each rollback has a key of its own");
            _undone.Add(reported.Node);
        }
        else if (happened is RunEvent.Reported { Outcome: Outcome.Completed } && reported is { IsMessage: false })
        {
            _completed.Add(PieceOf(reported));
        }

        foreach (var entry in run.History)
        {
            Add(run, entry, reported, history);
        }
    }

    private void Add(Transition run, HistoryRecord entry, Work? reported, HistoryRules history)
    {
        switch (entry.Type)
        {
            case "child_started":
                _children.TryAdd(PieceOf(reported!), entry.Detail!);
                Rule.Holds(_children[PieceOf(reported!)] == entry.Detail, "a retry starts no second child");
                break;
            case "loop_repeated":
                for (var node = run.NodeOf(reported!).LoopStart + 1; node <= reported!.Node; node++)
                {
                    var rounds = _passes.GetValueOrDefault(node) ?? (_passes[node] = []);
                    rounds.Keys.Where(end => end < reported.Node).ToList().ForEach(inner => rounds.Remove(inner));
                    rounds[reported.Node] = rounds.GetValueOrDefault(reported.Node) + 1;
                }

                break;
            case "run_retried":
                _completed.Where(piece => _undone.Contains(piece.Node)).ToList().ForEach(piece => _ = _keys.Remove(piece) & _completed.Remove(piece));
                history.OutdatedByRetry().ToList().ForEach(node => _passes.Remove(node));
                _undone.Clear();
                break;
        }
    }

    private Piece PieceOf(Work work) => new(work.Node, string.Concat(_passes.GetValueOrDefault(work.Node) ?? []), work.Kind, work.Item);

    private sealed record Piece(int Node, string Pass, WorkKind Kind, int Item);
}
