using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Rerunning;

/// <summary>A step, or an item of a fan-out, in one pass of the loops around it. Passes count from 0 whenever a loop starts.</summary>
internal readonly record struct WorkPlace(int Pass, int? Item);

/// <summary>What a run's steps have begun and finished under their present idempotency keys, as its history tells it.</summary>
internal sealed class PastWork
{
    private readonly Definition _definition;
    private readonly int[] _passes;
    private readonly int[] _highestPasses;
    private readonly Dictionary<int, PassNumbers> _innerPasses;
    private readonly Dictionary<WorkPlace, bool>[] _hasCompleted;
    private readonly Dictionary<int, (Guid Id, bool IsOutdated)>[] _children;
    private readonly HashSet<int> _undone = [];
    private readonly HashSet<int> _failedTries = [];
    private readonly Dictionary<int, Guid> _outputsFrom = [];

    public PastWork(Definition definition, IEnumerable<HistoryRecord> history)
    {
        (_definition, _passes, _highestPasses) = (definition, new int[definition.Nodes.Length], new int[definition.Nodes.Length]);
        _innerPasses = InnerLoops.Ends(definition).ToDictionary(end => end, _ => new PassNumbers { Known = [] });
        _hasCompleted = Array.ConvertAll(definition.Nodes, _ => new Dictionary<WorkPlace, bool>());
        _children = Array.ConvertAll(definition.Nodes, _ => new Dictionary<int, (Guid, bool)>());
        foreach (var entry in history)
        {
            Add(entry);
        }
    }

    /// <summary>By each inner loop's last node.</summary>
    public IReadOnlyDictionary<int, PassNumbers> InnerPasses => _innerPasses;

    /// <summary>The pass that a node has reached.</summary>
    public int PassOf(int node) => _passes[node];

    /// <summary>Since its loops last started.</summary>
    public int HighestPassOf(int node) => _highestPasses[node];

    public IEnumerable<WorkPlace> Completed(int node) => _hasCompleted[node].Where(work => work.Value).Select(work => work.Key);

    public IEnumerable<WorkPlace> Unfinished(int node) => _hasCompleted[node].Where(work => !work.Value).Select(work => work.Key);

    /// <summary>The child that a node started in each pass, and whether what its input was made from has since been reset.</summary>
    public IReadOnlyDictionary<int, (Guid Id, bool IsOutdated)> Children(int node) => _children[node];

    /// <summary>Whether the output that is stored for a node is that child's.</summary>
    public bool HasOutputOf(int node, Guid child) => !MayHoldError(node) && _outputsFrom.GetValueOrDefault(node) == child;

    /// <summary>Whether a step that is tried has failed since it last completed, so that its error may have replaced that output.</summary>
    public bool MayHoldError(int node) => _failedTries.Contains(node);

    /// <summary>Whether running a node from its first pass again could hand out a key whose work has been rolled back.</summary>
    public bool NeedsNewKeys(int node) => _definition.Nodes[node].HasRollback && (_undone.Contains(node) || _passes[node] > 0);

    private void Add(HistoryRecord entry)
    {
        if (entry.Type == "run_retried")
        {
            // A retry by release 1 has no detail, and its inner loops count their passes afresh.
            var outdated = Reruns.OutdatedByRetry(_definition, _undone, hasNewInput: entry.Detail == Reruns.NewInput);
            StartOver(outdated, keepsInnerPasses: entry.Detail is not null);
        }
        else if (entry.Step is not null && _definition.IndexOf(entry.Step) is { } node)
        {
            AddToStep(node, entry);
        }
    }

    private void AddToStep(int node, HistoryRecord entry)
    {
        switch (entry.Type)
        {
            case "step_started":
                _hasCompleted[node].TryAdd(new(_passes[node], entry.Item), false);
                break;
            case "step_completed":
                _hasCompleted[node][new(_passes[node], entry.Item)] = true;
                _outputsFrom[node] = _children[node].GetValueOrDefault(_passes[node]).Id;
                _failedTries.Remove(node);
                break;
            case "step_failed" when _definition.Nodes[node].IsTried:
                _failedTries.Add(node);
                break;
            case "child_started" when entry.Item is null:
                _children[node][_passes[node]] = (Guid.Parse(entry.Detail!), IsOutdated: false);
                break;
            case "rollback_completed":
                _undone.Add(node);
                break;
            case "loop_repeated":
                foreach (var (member, change) in InnerLoops.Repeat(_definition, _innerPasses, node))
                {
                    _passes[member] += change;
                    _highestPasses[member] = Math.Max(_highestPasses[member], _passes[member]);
                }

                break;
        }
    }

    private void StartOver(HashSet<int> outdated, bool keepsInnerPasses)
    {
        foreach (var node in outdated)
        {
            if (NeedsNewKeys(node))
            {
                _hasCompleted[node].Clear();
            }

            if (_innerPasses.TryGetValue(node, out var numbers))
            {
                _innerPasses[node] = new() { Known = keepsInnerPasses ? numbers.Known : [] };
            }

            (_passes[node], _highestPasses[node]) = (0, 0);
            _children[node] = _children[node].ToDictionary(child => child.Key, child => (child.Value.Id, IsOutdated: true));
        }

        _undone.Clear();
    }
}
