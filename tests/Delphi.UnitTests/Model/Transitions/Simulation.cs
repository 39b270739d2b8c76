using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Rerunning;
using Delphi.TestSupport.History;

namespace Delphi.UnitTests.Model.Transitions;

/// <summary>Drives one random workflow through a random order of events, and then to its end. All of it follows from the seed.</summary>
internal sealed class Simulation(Features features, int seed)
{
    private const int MostCalmTransitions = 50_000;

    private static readonly string[] SignalNames = [.. RandomWorkflow.Awaited.Concat(RandomWorkflow.Handled).Select(signal => signal.Name)];

    private readonly Random _random = new(seed);
    private readonly List<string> _log = [];
    private readonly Queue<SimulatedRun> _runs = [];
    private readonly LimitOptions _limits = new() { MaxPendingSignals = 6, MaxPayloadBytes = seed % 10 == 0 ? 40 : 4096 };
    private DateTime _now = new(2030, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private int _forksLeft = 2;

    /// <summary>The types of history entry that came up.</summary>
    public HashSet<string> Seen { get; } = [];

    public void Run()
    {
        NewRun? first = null;
        try
        {
            first = new RandomWorkflow(_random, features).Next();
            Create(new(first, _limits, seed, _log), new RunEvent.Started(first.Delay));
            while (_runs.TryDequeue(out var run))
            {
                Drive(run);
            }
        }
        catch (Exception error)
        {
            var nodes = (first?.Definition.Nodes ?? [])
                .Select((node, index) => $"{index} {node.Name} {node.Kind} after {string.Join(',', node.After)}");
            Assert.Fail($"Seed {seed}: {error}\n\n{string.Join('\n', nodes)}\n\n{string.Join('\n', _log.TakeLast(60))}");
        }
    }

    private bool Create(SimulatedRun run, RunEvent start)
    {
        run.Begin(_now);
        var isAccepted = run.Apply(start).IsAccepted;
        if (isAccepted)
        {
            run.Commit();
            _runs.Enqueue(run);
        }

        return isAccepted;
    }

    private void Drive(SimulatedRun run)
    {
        var worker = new SimulatedWorker(run, _random, features) { FailurePercent = _random.GetItems([0, 5, 15, 40], 1)[0] };
        var operatorPercent = _random.GetItems([1, 3, 10], 1)[0];
        for (var left = _random.Next(20, 120); left > 0; left--)
        {
            Transact(run, worker, run.Open.State.Status.HasEnded() ? 30 : operatorPercent);
        }

        worker.FailurePercent = Math.Min(worker.FailurePercent, 5);
        for (var i = 0; run.Open.State.Work.Count > 0; i++)
        {
            Rule.Holds(i < MostCalmTransitions, "a run that is left alone comes to rest");
            Transact(run, worker, operatorPercent: 0);
        }

        run.Rules.CheckQuiescent(run.Open.State);
        Rule.Holds(run.Queue.Count == 0, "an ended run leaves no queue rows");
        Seen.UnionWith(run.Rules.Seen);
    }

    private void Transact(SimulatedRun run, SimulatedWorker worker, int operatorPercent)
    {
        _now = _now.AddMilliseconds(_random.Next(12) == 0 ? _random.Next(45_000) : _random.Next(500));
        if (run.Permit == PermitPlace.Waiting && _random.Next(3) == 0)
        {
            run.Permit = PermitPlace.Held;
        }

        run.Begin(_now);
        run.Apply(new RunEvent.TimePassed());
        if (run.Permit == PermitPlace.Held && run.Open.State.Work.Find(work => work.Kind == WorkKind.AwaitPermit) is { } granted)
        {
            run.Apply(new RunEvent.RowDue(granted.Id));
        }

        WakeLimitedWork(run, mayReplace: operatorPercent > 0);

        if (run.Open.State.Paused && (operatorPercent == 0 || _random.Next(6) == 0))
        {
            run.Apply(new RunEvent.Resumed(null));
        }

        for (var events = _random.Next(2) == 0 ? 1 : _random.Next(2, 8); events > 0; events--)
        {
            Action act = _random.Next(100) < operatorPercent ? () => Operate(run) : _random.Next(20) switch
            {
                < 8 => worker.Claim,
                < 14 => worker.Report,
                14 => worker.Heartbeat,
                15 => worker.Expire,
                16 => worker.SendStale,
                17 when features.HasFlag(Features.Deferrals) => worker.Wake,
                18 when features.HasFlag(Features.Budgets) && _random.Next(4) == 0 => () => run.SpendElsewhere(worker.Usage()),
                _ => () => Reply(run),
            };
            act();
        }

        run.Commit();
    }

    /// <summary>Stands in for other runs, which give up places and want this one's key.</summary>
    private void WakeLimitedWork(SimulatedRun run, bool mayReplace)
    {
        foreach (var work in run.Open.State.Work.FindAll(work => work.Limits is not null && !work.IsLeased))
        {
            if (work.IsParked && run.Open.State.Work.Contains(work) && _random.Next(2) == 0)
            {
                var isReplaced = mayReplace && work.Limits![0].Kind > LimitKind.Throttle && _random.Next(work.LacksPlaces ? 8 : 40) == 0;
                run.Apply(new RunEvent.PlaceRead(work.Id, !work.LacksPlaces || _random.Next(4) > 0, isReplaced ? Guid.AllBitsSet : null));
            }
            else if (work.Ticket is null)
            {
                run.Apply(new RunEvent.RowDue(work.Id));
            }
        }
    }

    /// <summary>Sends what a step may be waiting for, whether or not it is.</summary>
    private void Reply(SimulatedRun run)
    {
        var (state, nodes) = (run.Open.State, run.New.Definition.Nodes);
        var node = _random.Next(nodes.Length);
        var wait = state.Work.Count == 0 ? null : state.Work[_random.Next(state.Work.Count)];
        switch (wait?.Kind)
        {
            case WorkKind.AwaitHuman:
                Rule.Holds(run.Apply(new RunEvent.Answered(wait.Node, "1", null)).IsAccepted, "a question takes an answer");
                Rule.Holds(!run.Apply(new RunEvent.Answered(wait.Node, "2", null)).IsAccepted, "a second answer is refused");
                break;
            case WorkKind.AwaitChild:
                var ended = new RunEvent.ChildEnded(wait.Child!.Value, _random.Next(5) == 0 ? null : "1", "boom", _random.Next(4) > 0);
                Rule.Holds(run.Apply(ended).IsAccepted && !run.Apply(ended).IsAccepted, "a child's ending is taken once");
                break;
            case WorkKind.AwaitSignal:
                // The inbox may be full of signals that nothing takes, and then only cancelling ends the run.
                if (run.Apply(new RunEvent.Signalled(_random.GetItems(nodes[wait.Node].Signals!, 1)[0], "1", null, null)).IsOverLimit)
                {
                    run.Apply(new RunEvent.Cancelled(true, null, null));
                }

                break;
            case var _ when nodes[node].Kind == NodeKind.Human:
                var isAsking = state.Steps[node] == StepStatus.WaitingHuman;
                Rule.Holds(run.Apply(new RunEvent.Answered(node, "1", null)).IsAccepted == isAsking, "only an open question takes an answer");
                break;
            case var _ when features.HasFlag(Features.Waits) && _random.Next(4) == 0:
                run.Apply(new RunEvent.Signalled(SignalNames[_random.Next(SignalNames.Length)], $"{_log.Count}", null, null));
                break;
        }
    }

    private void Operate(SimulatedRun run)
    {
        switch (_random.Next(8))
        {
            case 0 or 1:
                run.Apply(new RunEvent.Cancelled(Rollback: _random.Next(2) == 0, null, null));
                break;
            case 2:
                run.Apply(new RunEvent.Paused(null));
                break;
            case 3:
                run.Apply(new RunEvent.Resumed(null));
                break;
            case 4:
                Fork(run);
                break;
            default:
                var mayRetry = run.Open.State is { Status: RunStatus.Failed or RunStatus.Cancelled, Saga: null or { AnyFailed: false } };
                var retried = new RunEvent.Retried(null, Reruns.NeedsHistory(run.Open, hasNewInput: false) ? [.. run.Rules.Entries] : []);
                var mayBeRefused = run.Open.State.Saga is { Undone.Count: > 0 } && (BeganInsideLoop(run) || HasChildrenInLoop(run));
                var isRetried = run.Apply(retried).IsAccepted;
                Rule.Holds(isRetried == mayRetry || (mayBeRefused && !isRetried), "only a failed or cancelled run is retried");
                break;
        }
    }

    private static bool HasChildrenInLoop(SimulatedRun run) => run.New.Definition.Nodes.Index().Any(end => end.Item.Kind == NodeKind.LoopEnd
        && run.New.Definition.Nodes[end.Item.LoopStart..end.Index].Any(node => node.StartsChildren));

    // Only a fork can run a step of a loop before that loop's first node.
    private static bool BeganInsideLoop(SimulatedRun run)
    {
        var definition = run.New.Definition;
        var started = run.Rules.Entries.Where(entry => entry.Type == "step_started").Select(entry => definition.IndexOf(entry.Step!)).ToList();
        return definition.Nodes.Index().Any(end => end.Item.Kind == NodeKind.LoopEnd
            && started.Find(node => node >= end.Item.LoopStart && node <= end.Index) > end.Item.LoopStart);
    }

    private void Fork(SimulatedRun source)
    {
        var (state, node) = (source.Open.State, _random.Next(source.New.Definition.Nodes.Count(node => node.IsInGraph)));
        if (_forksLeft == 0 || _random.Next(2) == 0)
        {
            return;
        }

        var before = state.ToJson();
        var fork = new SimulatedRun(source.New with { Parent = null }, _limits, seed, _log, source.Rules.History.KeptByFork(node));
        var mayFork = state.Phase is not (RunPhase.Stopping or RunPhase.RollingBack) && source.Rules.History.StateOf(node) != ReplayState.Bypassed;
        Rule.Holds(Create(fork, new RunEvent.Forked(Guid.Empty, state, node, null)) == mayFork, "a run can be forked unless it is ending");
        Rule.Holds(state.ToJson() == before, "a fork leaves its source alone");
        _forksLeft -= mayFork ? 1 : 0;
    }
}
