using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.TestSupport.History;

/// <summary>Replays one run's history and fails at the first entry that may not follow those before it.</summary>
internal sealed class HistoryRules : RunReplay
{
    private readonly Definition _definition;
    private readonly StepReplay[] _steps;
    private readonly HashSet<int> _undone = [];
    private bool _paused;
    private (int Node, StepReplay Replay)? _rollback;

    /// <param name="definition">The run's snapshot.</param>
    /// <param name="kept">For a fork, what it keeps of its source.</param>
    public HistoryRules(Definition definition, IReadOnlyDictionary<int, ReplayState>? kept = null)
    {
        _definition = definition;
        _steps = [.. definition.Nodes.Select((node, index) => new StepReplay(node, kept?.GetValueOrDefault(index) ?? ReplayState.Idle))];
    }

    public bool OwesCallback => _steps.Any(step => step.CallsOwed > 0);

    private IEnumerable<StepReplay> Graph => _steps.Where(step => step.Node.IsInGraph);

    /// <summary>Checks a whole history, as read from a database.</summary>
    public static void Check(
        Definition definition, IEnumerable<(int Sequence, HistoryRecord Entry)> history, IReadOnlyDictionary<int, ReplayState>? kept = null)
    {
        var rules = new HistoryRules(definition, kept);
        rules.AddAll(history);
    }

    public ReplayState StateOf(int node) => _steps[node].State;

    /// <summary>What a retry must run again, were it made now, and would if no branch had skipped it.</summary>
    public HashSet<int> OutdatedByRetry() => RerunRules.RunAgain(_definition, [], _undone, _ => false);

    /// <summary>What a fork from <paramref name="node"/> must keep, were it made now.</summary>
    public Dictionary<int, ReplayState> KeptByFork(int node)
    {
        var again = RunAgain([node], _undone);
        return _steps.Index().Where(step => step.Item.Node.IsInGraph && step.Item.HasPassed && !again.Contains(step.Index))
            .ToDictionary(step => step.Index, step => step.Item.State);
    }

    /// <summary>A run that times out under running attempts records nothing until they end, though it stops and its pause is over.</summary>
    public void NoteTimedOut()
    {
        if (Stage == Stage.Live)
        {
            Stop();
        }
    }

    protected override void AddToStep(string name, HistoryRecord entry)
    {
        var node = _definition.IndexOf(name) ?? throw new InvalidOperationException($"There is no step '{name}'.");
        Rule.Holds(!_paused || entry.Type is not ("step_started" or "step_resumed"), "a paused run starts nothing");
        Rule.Holds(!(entry.Attempt > _steps[node].Node.Retries + 1), "attempts never exceed retries + 1");
        if (entry.Type == "usage_reported")
        {
            Rule.Holds(_steps[node].IsBusy || _steps[node].CallsOwed > 0 || entry.Item is not null || _rollback?.Node == node, "only attempts spend");
        }
        else if (entry.Type.StartsWith("rollback_", StringComparison.Ordinal))
        {
            AddToRollback(node, entry);
        }
        else if (_steps[node].Node.IsCallback)
        {
            _steps[node].AddToCallback(entry);
        }
        else
        {
            AddToNode(node, entry);
        }
    }

    protected override void Stop() => (Stage, _paused) = (Stage.Stopping, false);

    protected override void End(string type)
    {
        NodeKind? callback = type switch { "run_completed" => NodeKind.OnCompleted, "run_failed" => NodeKind.OnFailed, _ => null };
        Rule.Holds(type != "run_completed" || Graph.All(step => step.HasPassed), "a run completes only when every step has passed");
        Rule.Holds(_rollback is null && _steps.All(step => !step.IsBusy), "a run ends only when nothing of it is under way");
        _paused = false;
        Array.Find(_steps, step => step.Node.Kind == callback)?.CallsOwed += 1;
    }

    protected override void Retry()
    {
        foreach (var node in RunAgain([], _undone))
        {
            _steps[node] = _steps[node].StartOver();
        }

        Array.ForEach(_steps, step => step.Retry());
        _undone.Clear();
    }

    protected override bool TryAddOwn(string type)
    {
        switch (type, Stage)
        {
            case ("run_paused" or "run_resumed", Stage.Live) when _paused == (type == "run_resumed"):
                _paused = !_paused;
                return true;
            case ("budget_exceeded", Stage.Live):
                Stop();
                return true;
            default:
                return (type, Stage) is ("signal_unexpected", Stage.Live) or ("request_replied" or "request_refused", Stage.Live or Stage.Stopping);
        }
    }

    private void AddToNode(int node, HistoryRecord entry)
    {
        var step = _steps[node];
        Rule.Holds(Stage is Stage.Live or Stage.Stopping, "no step changes once the rollback has begun or the run has ended");
        if (entry.Type is "step_started" or "step_resumed" or "step_waiting" or "step_sleeping" or "step_fanned_out"
            or "child_started" or "loop_repeated")
        {
            Rule.Holds(Stage == Stage.Live, "a stopping run starts nothing");
            Rule.Holds(step.Node.After.All(before => _steps[before].HasPassed), "a step starts only after all it depends on has passed");
        }

        Rule.Holds(
            entry.Type != "step_kept" || step.Node.Transactional || step.Node.HasRollback || step.Node.StartsChildren,
            "only a step with effects keeps its result");
        if (entry.Type == "step_skipped" && step.State == ReplayState.Idle)
        {
            var isDecided = _steps.Take(node).Any(head => node < head.Node.BranchEnd && head.State == ReplayState.Completed);
            Rule.Holds(isDecided, "only a decided branch skips a step");
        }

        step.Add(entry);
        if (entry.Type == "loop_repeated")
        {
            var start = _steps[step.Node.LoopStart];
            Rule.Holds(++start.Repeats < step.Node.MaxPasses, "a loop makes no more passes than it may");
            Reset(Enumerable.Range(step.Node.LoopStart + 1, node - step.Node.LoopStart));
        }
        else if (step is { State: ReplayState.Failed, Node.IsTried: true } && Stage == Stage.Live)
        {
            step.Pass();
        }
        else if (step.State is ReplayState.Failed or ReplayState.Cancelled)
        {
            // A retry gives a loop that ran out of passes a fresh allowance.
            if (step.Node.Kind == NodeKind.LoopEnd && entry.Detail?.Contains("the most allowed", StringComparison.Ordinal) == true)
            {
                _steps[step.Node.LoopStart].Repeats = 0;
            }

            Stop();
        }
    }

    private void AddToRollback(int node, HistoryRecord entry)
    {
        Rule.Holds(Stage != Stage.Ended && _steps[node].Node.HasRollback, "only a run that is ending rolls back, and only what can be undone");
        Rule.Holds(_steps.All(step => !step.IsBusy), "a rollback begins only after running attempts have ended");
        Stop();
        Stage = Stage.RollingBack;
        _rollback ??= (node, new(_steps[node].Node with { Kind = NodeKind.Step }, ReplayState.Idle));
        Rule.Holds(_rollback.Value.Node == node, "rollbacks run one at a time");
        _rollback.Value.Replay.Add(entry with { Type = $"step_{entry.Type["rollback_".Length..]}" });
        if (entry.Type == "rollback_completed")
        {
            _undone.Add(node);
        }

        Array.Find(_steps, step => step.Node.Kind == NodeKind.OnRollbackFailed)?.CallsOwed += entry.Type == "rollback_failed" ? 1 : 0;
        _rollback = entry.Type is "rollback_completed" or "rollback_failed" ? null : _rollback;
    }

    private HashSet<int> RunAgain(int[] from, HashSet<int> undone) =>
        RerunRules.RunAgain(_definition, from, undone, node => _steps[node].State == ReplayState.Bypassed);

    private void Reset(IEnumerable<int> nodes)
    {
        foreach (var node in nodes)
        {
            _steps[node] = new(_steps[node].Node, ReplayState.Idle);
        }
    }
}
