using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Rerunning;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Claims a run's work and reports on it as workers do, and as late, repeating and dying ones do.</summary>
internal sealed class SimulatedWorker(SimulatedRun run, Random random, Features features)
{
    private readonly List<(int Work, long Lease)> _held = [];
    private readonly List<(int Work, long Lease)> _spent = [];
    private readonly HashSet<long> _roused = [];
    private long _serial;

    public int FailurePercent { get; set; }

    private Transition Open => run.Open;

    public void Claim()
    {
        if (Open.State.Work.Count == 0)
        {
            return;
        }

        // Any work is tried, ready or not: the queue and the decider must agree on which is.
        var (id, lease) = (Open.State.Work[random.Next(Open.State.Work.Count)].Id, ++_serial);
        var isReady = Open.Rows().TryGetValue(id, out var row) && row.Lane > Lane.Timers && row.DueAt <= Open.Now;
        Rule.Holds(run.Apply(new RunEvent.Claimed(id, lease)).IsAccepted == isReady, "exactly the work that the queue offers can be claimed");
        if (Open.Find(id)?.Lease == lease)
        {
            _held.Add((id, lease));
        }
        else if (isReady)
        {
            Rule.Holds(Open.State is { Budgets: not null, Ending: RunStatus.Failed }, "only a spent budget keeps ready work from its lease");
        }
    }

    public void Report()
    {
        if (PickHeld() is not { } work)
        {
            return;
        }

        var (outcome, lease) = (Attempt(work), work.Lease);
        Spend(work.Id, lease, new RunEvent.Reported(work.Id, lease, outcome, work.IsRecorded ? Usage() : default));
        if (outcome is Outcome.Deferred deferred && Open.State.Work.Contains(work))
        {
            Rule.Holds(
                work.DueAt == Open.Now + (_roused.Contains(lease) ? deferred.Delay ?? TimeSpan.Zero : deferred.Delay),
                "deferred work waits as long as it asked to, but not for a wake-up that came while it ran");
        }
    }

    public void Wake()
    {
        run.Apply(new RunEvent.Woken()).ThrowIfRefused();
        _roused.UnionWith(_held.Select(attempt => attempt.Lease));
        Rule.Holds(!Open.State.Work.Exists(work => work.AwaitsOperator), "a wake-up ends every wait for an operator");
    }

    public Usage Usage() =>
        features.HasFlag(Features.Budgets) && random.Next(3) == 0 ? new() { Tokens = random.Next(30), Cost = random.Next(30) / 100m } : default;

    public void Heartbeat()
    {
        if (PickHeld() is { IsRecorded: true } work)
        {
            Rule.Holds(run.Apply(new RunEvent.Heartbeat(work.Id, work.Lease, "1", Usage())).IsAccepted, "a lease's holder is heard");
        }
    }

    public void Expire()
    {
        if (PickHeld() is not { } work)
        {
            return;
        }

        var (attempt, isAlive) = ((work.Id, work.Lease), random.Next(2) == 0);
        var (isDue, isOverdue) = (work.DueAt <= Open.Now, work.TimesOutAt <= Open.Now || work.HeartbeatBy <= Open.Now);
        Rule.Holds(run.Apply(new RunEvent.RowDue(work.Id, isAlive)).IsAccepted == isDue, "a lease expires when it is due, and no sooner");
        if (isDue && (isOverdue || !isAlive))
        {
            _held.Remove(attempt);
            _spent.Add(attempt);
        }
    }

    public void SendStale()
    {
        var (work, lease) = _spent.Count == 0 || random.Next(10) == 0 ? (0, 0) : _spent[^random.Next(1, Math.Min(_spent.Count, 4) + 1)];
        RunEvent late = random.Next(3) switch
        {
            0 => new RunEvent.Heartbeat(work, lease, "1"),
            1 => new RunEvent.Reported(work, lease, new Outcome.Failed("late"), Usage()),
            _ => new RunEvent.Reported(work, lease, new Outcome.Completed("0")),
        };
        Rule.Holds(!run.Apply(late).IsAccepted, "a stale token is refused");
    }

    // A list that is made anew mostly has its old length.
    private int ItemsOf(Work spread) =>
        Open.State.FanOuts?.GetValueOrDefault(spread.Node) is { } kept && random.Next(8) > 0 ? kept.Total : random.Next(6);

    private Work? PickHeld()
    {
        Rule.Holds(
            _held.Order().SequenceEqual(Open.State.Work.Where(work => work.IsLeased).Select(work => (work.Id, work.Lease)).Order()),
            "a lease lasts until it is reported on or expires");
        return _held.Count == 0 ? null : Open.Find(_held[random.Next(_held.Count)].Work);
    }

    private void Spend(int work, long lease, RunEvent report)
    {
        Rule.Holds(run.Apply(report).IsAccepted, "a lease's holder is heard");
        _held.Remove((work, lease));
        _spent.Add((work, lease));
    }

    private Outcome Attempt(Work work)
    {
        if (random.Next(100) < FailurePercent)
        {
            return random.Next(5) switch { 0 => new Outcome.Released(), var kind => new Outcome.Failed("boom", Retry: kind > 1) };
        }

        if (features.HasFlag(Features.Deferrals) && work.IsRecorded && random.Next(6) == 0)
        {
            return new Outcome.Deferred(random.Next(2) == 0 ? TimeSpan.FromSeconds(random.Next(1, 20)) : null, "wait");
        }

        if (work.FindsKeys)
        {
            return new Outcome.Keyed([.. Open.NodeOf(work).Limits!.Select(limit => limit.WithKey("key"))]);
        }

        var output = $"{++_serial}";
        if (work.Kind is not (WorkKind.Run or WorkKind.Item))
        {
            return new Outcome.Completed(output);
        }

        var node = Open.NodeOf(work);
        return node.Kind switch
        {
            NodeKind.Branch => new Outcome.Completed(random.Next(2) == 0 ? "true" : "false"),
            NodeKind.LoopEnd when random.Next(5) < 2 => new Outcome.LoopAgain(output),
            NodeKind.FanOut when work.Kind == WorkKind.Run => new Outcome.Spread([.. Enumerable.Repeat("0", ItemsOf(work))]),
            NodeKind.Sleep when random.Next(2) == 0 => new Outcome.SleepFor(TimeSpan.FromSeconds(random.Next(-5, 60))),
            NodeKind.Sleep => new Outcome.SleepUntil(Open.Now.AddSeconds(random.Next(-5, 60))),
            NodeKind.Human => new Outcome.Ask("?"),
            NodeKind.Signal => new Outcome.AwaitSignal(TimeSpan.FromSeconds(random.Next(-5, 60))),
            _ when node is { Kind: NodeKind.Child } or { StartsChildren: true } =>
                (work.Child ?? KeptWork.ChildOf(Open.State, work.Node)?.Child) is { } kept
                ? new Outcome.ResumeChild(kept, NewInput: null)
                : new Outcome.StartChild(new(new((int)_serial, 0, 0, new byte[8]), Open.Definition, "0")),
            _ => new Outcome.Completed(output, node.HasRollback ? "0" : null),
        };
    }
}
