using Delphi.Authoring.Methods;
using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.UnitTests.Authoring.Methods;

/// <summary>Takes a random program through a random order of results, signals, lost attempts, cancellations and retries.</summary>
internal sealed class MethodSimulation
{
    private const int MaxMoves = 20_000;

    private readonly Random _random;
    private readonly List<(Work Work, Outcome Outcome)> _attempts = [];
    private readonly HashSet<string> _doneOnce = [];
    private long _leases;
    private int _retries;

    public MethodSimulation(int seed, bool keepsMethod) => (_random, Run) = (new(seed), new(seed, keepsMethod, Effects.Add));

    public StoredMethodRun Run { get; }

    /// <summary>Each step and rollback that ran, with its input and its idempotency key.</summary>
    public List<string> Effects { get; } = [];

    private List<Work> Work => Run.State.Work;

    public void RunToEnd()
    {
        for (var move = 0; Run.State.Phase != RunPhase.Ended || TryRetry(); move++)
        {
            Assert.True(move < MaxMoves, "The run does not end.");
            Run.Now += TimeSpan.FromMilliseconds(1);
            Action next = _random.Next(1000) switch
            {
                < 400 => Claim,
                < 800 => Report,
                < 998 => Interfere,
                _ => () => Run.Apply(new RunEvent.Cancelled(_random.Next(2) == 0, Reason: null, Actor: null, Force: _random.Next(4) == 0)),
            };
            next();
        }
    }

    private bool TryRetry() => Run.State.Status != RunStatus.Completed && _retries++ < 3 && Run.Apply(new RunEvent.Retried(null, [])).IsAccepted;

    private T? Pick<T>(List<T> items) => items is [] ? default : items[_random.Next(items.Count)];

    private void Claim()
    {
        if (Pick(Work.FindAll(work => work is { IsAttempted: true, IsLeased: false } && work.DueAt <= Run.Now)) is { } ready
            && Run.Apply(new RunEvent.Claimed(ready.Id, ++_leases)).IsAccepted)
        {
            var work = Work.Single(work => work.Lease == _leases);
            _attempts.Add((work, work.IsMessage ? new Outcome.Completed("null") : Attempt(work, Run.Method())));
        }
    }

    private Outcome Attempt(Work work, MethodInstance method)
    {
        if (work.Call is not { } call)
        {
            var turn = TurnTaker.Take(method, Run.State);
            Assert.False(turn is Outcome.Stranded, $"{turn}");
            return turn;
        }

        // A method that is ahead of its run may have left the call behind, and then only another process would make it.
        if ((call.Undoes > 0 ? method.Calls.FindEvenIfEnded(call.Key) : method.Calls.Find(call.Key)) is not { Code: { } code })
        {
            Assert.True(method.Position > Run.State.Method!.Seen, $"The method lacks '{call.Key}'.");
            return Attempt(work, Run.Replay());
        }

        return call.Spec.Kind == NodeKind.Child ? new Outcome.ResumeChild(new(_random.Next(), 0, 0, new byte[8]), null) : RunStep(work, method, code);
    }

    private Outcome RunStep(Work work, MethodInstance method, NodeCode code)
    {
        Effects.Add($"{work.Call!.Key} under {Run.State.KeyOf(StoredMethodRun.Id, work)}");
        try
        {
            if (work.Call.Undoes > 0)
            {
                var output = PayloadSerializer.Parse(method.Journal.Undoable().First(entry => entry.Number == work.Call.Undoes).Value!).GetInt32();
                Assert.True(code.Rollback!(null, output, null!).IsCompletedSuccessfully);
                return new Outcome.Completed("null");
            }

            return new Outcome.Completed($"{code.Run(null, null!).GetAwaiter().GetResult()}");
        }
        catch (NonRetryableException error)
        {
            return new Outcome.Failed(error.Message, Retry: false);
        }
    }

    private void Report()
    {
        if (Pick(_attempts) is not ({ } work, var outcome))
        {
            return;
        }

        _attempts.RemoveAll(attempt => attempt.Work == work);
        outcome = _random.Next(25) > 0 || work.Kind == WorkKind.Rollback ? outcome : new Outcome.Failed("Lost.", Retry: _random.Next(3) > 0);
        var seen = Run.State.Method!.Seen;
        Assert.True(Run.Apply(new RunEvent.Reported(work.Id, work.Lease, outcome)).IsAccepted);
        if (work.Kind == WorkKind.Turn && Run.State.Method!.LastTurn != work.Lease && seen == Run.State.Method.Seen)
        {
            Run.NoteTurnLost();
        }

        // No key makes these safe to repeat.
        if (outcome is Outcome.Completed && (work.Kind == WorkKind.Rollback || work.Call?.Spec is { Transactional: true } or { HasRollback: true }))
        {
            Assert.True(_doneOnce.Add(Run.State.KeyOf(StoredMethodRun.Id, work)), $"'{work.Call!.Key}' was done twice.");
        }
    }

    private void Interfere()
    {
        var (wait, value) = (Pick(Work.FindAll(work => !work.IsAttempted)), $"{_random.Next(100)}");
        if (wait is { DueAt: { } due } && (wait.Kind == WorkKind.Sleep || _random.Next(2) == 0))
        {
            Run.Now = due > Run.Now ? due : Run.Now;
            Run.Apply(new RunEvent.TimePassed());
        }
        else if (wait is not null && wait.Call!.Spec.Signals is not ["never"])
        {
            Run.Apply(wait.Kind switch
            {
                WorkKind.AwaitChild => new RunEvent.ChildEnded(wait.Child!.Value, _random.Next(10) > 0 ? value : null, "It failed."),
                WorkKind.AwaitHuman => new RunEvent.CallAnswered(wait.Call.Key, value, Actor: null),
                _ => new RunEvent.Signalled(wait.Call.Spec.Signals![0], value, Key: null, Actor: null),
            });
        }
    }
}
