using System.Globalization;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.TestSupport.History;

/// <summary>Where a step stands according to history alone.</summary>
internal enum ReplayState
{
    Idle,
    Running,
    Requeued,
    Waiting,
    FannedOut,

    /// <summary>A fan-out that a retry will take up where it stopped.</summary>
    Resumable,
    Completed,
    Bypassed,
    TimedOut,
    Failed,
    Cancelled,
}

/// <summary>The legal moves of one step in one pass, or of one of its items.</summary>
internal sealed class StepReplay(NodeSpec node, ReplayState state)
{
    private StepReplay[]? _items;
    private StepReplay[]? _keptItems;
    private bool _hasBegunItem;
    private int _attempt;
    private int _callsRunning;

    public NodeSpec Node => node;

    public ReplayState State { get; private set; } = state;

    /// <summary>For a loop's start, how often the loop has gone round again.</summary>
    public int Repeats { get; set; }

    /// <summary>For a callback, the endings that it has yet to answer. A retried run can end again before it has answered the first.</summary>
    public int CallsOwed { get; set; }

    public bool HasPassed => State is ReplayState.Completed or ReplayState.Bypassed or ReplayState.TimedOut;

    public bool IsBusy => State is ReplayState.Running or ReplayState.Requeued or ReplayState.Waiting or ReplayState.FannedOut;

    private bool AwaitsSignal => node.Kind is NodeKind.Signal or NodeKind.FirstSignal;

    public void Add(HistoryRecord entry)
    {
        State = State == ReplayState.Resumable ? ReplayState.FannedOut : State;
        if (entry.Item is { } index)
        {
            AddToItem(index, entry);
            return;
        }

        var (before, next) = (State, Next(entry.Type));
        Rule.Holds(next is not null, $"{entry.Type} may not happen to a step that is {before}");
        State = next.Value;
        if (State == ReplayState.Running)
        {
            _attempt = before == ReplayState.Requeued ? _attempt + 1 : 1;
        }

        Rule.Holds(entry.Attempt is null || entry.Attempt == _attempt, "attempts are numbered in order, and a released one does not count");
        _attempt -= entry.Type is "step_released" or "step_deferred" ? 1 : 0;
        _attempt = entry.Type == "child_retrying" ? 0 : _attempt;
        if (entry.Type == "step_fanned_out")
        {
            var count = int.Parse(entry.Detail!.Split(' ')[0], CultureInfo.InvariantCulture);
            var item = node with { Kind = node.StartsChildren ? NodeKind.Child : NodeKind.Step };
            _items = _keptItems ?? [.. Enumerable.Range(0, count).Select(_ => new StepReplay(item, ReplayState.Idle))];
        }
    }

    /// <summary>Takes a failure as its result.</summary>
    public void Pass() => State = ReplayState.Completed;

    /// <summary>What it is once a retry has found it outdated. It begins afresh, except that children are not started again.</summary>
    public StepReplay StartOver()
    {
        var keeps = node.StartsChildren && _hasBegunItem && !HasPassed;
        Retry();
        return new(node, ReplayState.Idle) { _keptItems = keeps ? _items ?? _keptItems : null, _hasBegunItem = keeps };
    }

    public void AddToCallback(HistoryRecord entry)
    {
        _callsRunning += entry.Type == "step_started" ? 1 : -1;
        CallsOwed -= entry.Type is "step_completed" or "step_failed" ? 1 : 0;
        Rule.Holds(_callsRunning >= 0 && _callsRunning <= CallsOwed, "a callback runs once for each ending");
    }

    /// <summary>What was cut off or failed begins afresh. A fan-out keeps the results it has.</summary>
    public void Retry()
    {
        if (!HasPassed)
        {
            State = _items is null ? ReplayState.Idle : ReplayState.Resumable;
            foreach (var item in (_items ?? []).Where(item => item.State != ReplayState.Completed))
            {
                item.State = ReplayState.Idle;
            }
        }
    }

    private ReplayState? Next(string type) => (type, State) switch
    {
        ("step_started", ReplayState.Idle or ReplayState.Requeued) when (!AwaitsSignal || node.ComputesTimeout) && _items is null =>
            ReplayState.Running,
        ("step_started", ReplayState.Completed) when node.Kind == NodeKind.SignalHandler => ReplayState.Running,
        ("step_resumed", ReplayState.Waiting or ReplayState.Requeued) when AwaitsSignal => ReplayState.Running,
        ("step_resumed", ReplayState.FannedOut or ReplayState.Requeued)
            when _items?.All(item => item.HasPassed || (node.CollectsErrors && !item.IsBusy)) == true =>
            ReplayState.Running,
        ("step_retrying" or "step_released" or "step_deferred", ReplayState.Running) => ReplayState.Requeued,
        ("step_waiting", ReplayState.Idle) when AwaitsSignal => ReplayState.Waiting,
        ("step_waiting", ReplayState.Running) when node.Kind == NodeKind.Human || node.ComputesTimeout => ReplayState.Waiting,
        ("step_answered", ReplayState.Waiting) when node.Kind == NodeKind.Human => ReplayState.Waiting,
        ("step_sleeping", ReplayState.Running) when node.Kind == NodeKind.Sleep => ReplayState.Waiting,
        ("child_started", ReplayState.Running) when node.Kind == NodeKind.Child => ReplayState.Waiting,
        ("child_retrying", ReplayState.Waiting) when node.ChildRetries > 0 => ReplayState.Requeued,
        ("step_fanned_out", ReplayState.Running) when node.Kind == NodeKind.FanOut => ReplayState.FannedOut,
        ("loop_repeated", ReplayState.Running) when node.Kind == NodeKind.LoopEnd => ReplayState.Idle,
        ("step_kept", ReplayState.Idle) => ReplayState.Completed,
        ("step_completed", ReplayState.Running) => ReplayState.Completed,
        ("step_completed", ReplayState.Waiting) when !AwaitsSignal => ReplayState.Completed,
        ("step_failed", ReplayState.Running or ReplayState.FannedOut) => ReplayState.Failed,
        ("step_failed", ReplayState.Waiting) when node.Kind == NodeKind.Child => ReplayState.Failed,
        ("step_skipped", ReplayState.Idle) => ReplayState.Bypassed,
        ("step_skipped", ReplayState.Waiting) when node.WaitTimeout is not null || node.ComputesTimeout => ReplayState.TimedOut,
        ("step_cancelled", ReplayState.Idle or ReplayState.Running or ReplayState.Requeued or ReplayState.Waiting or ReplayState.FannedOut) =>
            ReplayState.Cancelled,
        ("step_cancelled", ReplayState.Completed) when node.Kind == NodeKind.SignalHandler => ReplayState.Cancelled,
        _ => null,
    };

    private void AddToItem(int item, HistoryRecord entry)
    {
        Rule.Holds(State is ReplayState.FannedOut or ReplayState.Failed && item < _items?.Length, "an item belongs to a fan-out that is under way");
        _hasBegunItem = true;
        _items![item].Add(entry with { Item = null });
        Rule.Holds(_items.Count(other => other.IsBusy) <= node.Concurrency, "a fan-out's window is never exceeded");
        if (entry.Type == "step_failed" && !node.CollectsErrors)
        {
            State = ReplayState.Failed;
        }
    }
}
