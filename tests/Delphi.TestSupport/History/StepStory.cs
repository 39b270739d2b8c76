using System.Globalization;

namespace Delphi.TestSupport.History;

/// <summary>Where a step stands according to history alone.</summary>
internal enum Mark
{
    Idle,
    Running,
    Requeued,
    Waiting,
    Spread,

    /// <summary>A fan-out that a retry will take up where it stopped.</summary>
    Shelved,
    Completed,
    Bypassed,
    TimedOut,
    Failed,
    Cancelled,
}

/// <summary>The legal moves of one step in one pass, or of one of its items.</summary>
internal sealed class StepStory(NodeSpec node, Mark mark)
{
    private StepStory[]? _items;
    private int _attempt;
    private int _callsRunning;

    public NodeSpec Node => node;

    public Mark Mark { get; private set; } = mark;

    /// <summary>For a loop's start, how often the loop has gone round again.</summary>
    public int Repeats { get; set; }

    /// <summary>For a callback, the endings that it has yet to answer. A retried run can end again before it has answered the first.</summary>
    public int CallsOwed { get; set; }

    public bool HasPassed => Mark is Mark.Completed or Mark.Bypassed or Mark.TimedOut;

    public bool IsBusy => Mark is Mark.Running or Mark.Requeued or Mark.Waiting or Mark.Spread;

    private bool AwaitsSignal => node.Kind is NodeKind.Signal or NodeKind.FirstSignal;

    public void Add(HistoryRecord entry)
    {
        Mark = Mark == Mark.Shelved ? Mark.Spread : Mark;
        if (entry.Item is { } item)
        {
            AddToItem(item, entry);
            return;
        }

        var (before, next) = (Mark, Next(entry.Type));
        Rule.Holds(next is not null, $"{entry.Type} may not happen to a step that is {before}");
        Mark = next.Value;
        if (Mark == Mark.Running)
        {
            _attempt = before == Mark.Requeued ? _attempt + 1 : 1;
        }

        Rule.Holds(entry.Attempt is null || entry.Attempt == _attempt, "attempts are numbered in order, and a released one does not count");
        _attempt -= entry.Type is "step_released" or "step_deferred" ? 1 : 0;
        if (entry.Type == "step_fanned_out")
        {
            var count = int.Parse(entry.Detail!.Split(' ')[0], CultureInfo.InvariantCulture);
            _items = [.. Enumerable.Range(0, count).Select(_ => new StepStory(node with { Kind = NodeKind.Step }, Mark.Idle))];
        }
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
            Mark = _items is null ? Mark.Idle : Mark.Shelved;
            foreach (var item in (_items ?? []).Where(item => item.Mark != Mark.Completed))
            {
                item.Mark = Mark.Idle;
            }
        }
    }

    private Mark? Next(string type) => (type, Mark) switch
    {
        ("step_started", Mark.Idle or Mark.Requeued) when !AwaitsSignal && _items is null => Mark.Running,
        ("step_started", Mark.Completed) when node.Kind == NodeKind.SignalHandler => Mark.Running,
        ("step_resumed", Mark.Waiting or Mark.Requeued) when AwaitsSignal => Mark.Running,
        ("step_resumed", Mark.Spread or Mark.Requeued) when _items?.All(item => item.HasPassed || (node.CollectsErrors && !item.IsBusy)) == true =>
            Mark.Running,
        ("step_retrying" or "step_released" or "step_deferred", Mark.Running) => Mark.Requeued,
        ("step_waiting", Mark.Idle) when AwaitsSignal => Mark.Waiting,
        ("step_waiting", Mark.Running) when node.Kind == NodeKind.Human => Mark.Waiting,
        ("step_answered", Mark.Waiting) when node.Kind == NodeKind.Human => Mark.Waiting,
        ("step_sleeping", Mark.Running) when node.Kind == NodeKind.Sleep => Mark.Waiting,
        ("child_started", Mark.Running) when node.Kind == NodeKind.Child => Mark.Waiting,
        ("step_fanned_out", Mark.Running) when node.Kind == NodeKind.FanOut => Mark.Spread,
        ("loop_repeated", Mark.Running) when node.Kind == NodeKind.LoopEnd => Mark.Idle,
        ("step_kept", Mark.Idle) => Mark.Completed,
        ("step_completed", Mark.Running) => Mark.Completed,
        ("step_completed", Mark.Waiting) when !AwaitsSignal => Mark.Completed,
        ("step_failed", Mark.Running or Mark.Spread) => Mark.Failed,
        ("step_failed", Mark.Waiting) when node.Kind == NodeKind.Child => Mark.Failed,
        ("step_skipped", Mark.Idle) => Mark.Bypassed,
        ("step_skipped", Mark.Waiting) when node.WaitTimeout is not null => Mark.TimedOut,
        ("step_cancelled", Mark.Idle or Mark.Running or Mark.Requeued or Mark.Waiting or Mark.Spread) => Mark.Cancelled,
        ("step_cancelled", Mark.Completed) when node.Kind == NodeKind.SignalHandler => Mark.Cancelled,
        _ => null,
    };

    private void AddToItem(int item, HistoryRecord entry)
    {
        Rule.Holds(Mark is Mark.Spread or Mark.Failed && item < _items?.Length, "an item belongs to a fan-out that is under way");
        _items![item].Add(entry with { Item = null });
        Rule.Holds(_items.Count(other => other.IsBusy) <= node.Concurrency, "a fan-out's window is never exceeded");
        if (entry.Type == "step_failed" && !node.CollectsErrors)
        {
            Mark = Mark.Failed;
        }
    }
}
